import { NONE } from '../support/arrays.js';
import { KeyTable } from '../support/key-table.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { highAfterShift, lowAfterShift, TWO_TO_32 } from '../support/wide.js';
import {
  type AccessBatch,
  type AccessDetails,
  CONTINUES,
  FETCH,
  FROM_MODIFY,
  KIND_BITS,
  KIND_MASK,
  MODIFY,
  type Paging,
  type PlacedEvent,
  READ,
  type RecordBatch,
  type Unit,
  WRITE,
} from './model.js';

// A direct-mapped cache in front of the table of ids: a page's address (low, high), its process, and its code.
const RECENT_BITS = 10;
const RECENT_WORDS = 4;

function bucketOf(pageAddress: number): number {
  return (Math.imul(pageAddress, 0x9e3779b1) >>> (32 - RECENT_BITS)) * RECENT_WORDS;
}

/** Turns records into accesses: splits them at page ends, and gives each process's pages dense ids. */
export class Pager {
  private readonly pages = new KeyTable();
  private readonly codes: Int32Array;
  private readonly details: AccessDetails;
  private readonly byKind = new Int32Array(3);
  private readonly pageBits: number;
  private readonly pageSize: number;
  private readonly split: boolean;
  private readonly sizesAreBytes: boolean;
  private readonly recentPages = new Int32Array(RECENT_WORDS << RECENT_BITS).fill(-1);
  private events: PlacedEvent[] = [];
  private count = 0;
  private storedBytes = 0;
  private pagesAnnounced = 0;
  private pid = 0;

  constructor(
    private readonly paging: Paging,
    unit: Unit,
    private readonly capacity: number,
  ) {
    this.sizesAreBytes = unit === 'address';
    this.pageBits = this.sizesAreBytes ? paging.pageBits : 0;
    this.pageSize = 2 ** this.pageBits;
    this.split = paging.split || !this.sizesAreBytes;
    this.codes = new Int32Array(capacity);
    this.details = {
      offsets: new Float64Array(capacity),
      sizes: new Uint32Array(capacity),
      marks: new Uint8Array(capacity),
    };
  }

  /** Yields a batch each time that one fills. */
  *add(records: RecordBatch): Generator<AccessBatch> {
    let next = 0;
    for (const { at, event } of records.events) {
      if (at > next) yield* this.addRange(records, next, at);
      next = at;
      if (event.type === 'switch') this.pid = event.pid;
      this.events.push({ at: this.count, event });
      if (this.events.length === LIMITS.chunkEvents) yield this.takeBatch();
    }
    yield* this.addRange(records, next, records.count);
  }

  *finish(): Generator<AccessBatch> {
    if (this.count > 0 || this.events.length > 0) yield this.takeBatch();
  }

  private *addRange(records: RecordBatch, from: number, to: number): Generator<AccessBatch> {
    for (let next = from; next < to; ) {
      next = this.addSingles(records, next, to);
      if (this.count === this.capacity) yield this.takeBatch();
      else if (next < to) {
        const kind = records.kind[next];
        if (kind === MODIFY && this.paging.modifyTwice) yield* this.addPieces(records, next, READ);
        yield* this.addPieces(records, next++, kind);
      }
    }
  }

  /** Returns at a record that makes several accesses, or when the batch is full. */
  private addSingles(records: RecordBatch, from: number, to: number): number {
    let next = from;
    for (let misses = 0; next < to && this.count < this.capacity; next++) {
      // While the cache keeps missing, it is asked only now and then.
      if (this.pageBits < 31 && (misses < 4 || (misses & 15) === 0)) {
        const stop = this.addRecent(records, next, to);
        if (stop > next + 1) misses = 0;
        next = stop;
        if (next === to || this.count === this.capacity) break;
      }
      misses++;
      if (!this.addWhole(records, next)) break;
    }
    return next;
  }

  /** The common case: a record within one page that was seen lately. It calls nothing, which keeps its arrays in registers. */
  private addRecent(records: RecordBatch, from: number, to: number): number {
    const { codes, recentPages, pid, sizesAreBytes } = this;
    const { offsets, sizes, marks } = this.details;
    const { kind: kinds, high: highs, low: lows, size: recordSizes } = records;
    const droppedKind = this.paging.fetch ? NONE : FETCH;
    const offsetMask = ~(-1 << this.pageBits);
    const end = Math.min(to, from + this.capacity - this.count) | 0;
    let count = this.count | 0;
    let writes = 0;
    let fetches = 0;
    let storedBytes = 0;
    let next = from | 0;
    for (; next < end; next++) {
      const kind = kinds[next];
      if (kind === droppedKind) continue;
      const size = recordSizes[next];
      const address = lows[next];
      const offset = address & offsetMask;
      const bucket = bucketOf(address ^ offset);
      const differs =
        (recentPages[bucket] ^ address ^ offset) |
        (recentPages[bucket + 1] ^ highs[next]) |
        (recentPages[bucket + 2] ^ pid);
      if (differs !== 0 || kind === MODIFY || size > offsetMask - offset + 1) break;
      if (sizesAreBytes) {
        offsets[count] = offset;
        // The kinds are 0, 1 and 2, so they can be counted without a branch that would often be mispredicted.
        storedBytes += size & -(kind & WRITE);
      }
      writes = (writes + (kind & WRITE)) | 0;
      fetches = (fetches + (kind >> 1)) | 0;
      sizes[count] = size;
      marks[count] = 0;
      codes[count++] = recentPages[bucket + 3] | kind;
    }
    this.byKind[READ] += count - this.count - writes - fetches;
    this.byKind[WRITE] += writes;
    this.byKind[FETCH] += fetches;
    this.storedBytes += storedBytes;
    this.count = count;
    return next;
  }

  /** A record that makes at most one access. False if it makes more. */
  private addWhole(records: RecordBatch, index: number): boolean {
    const { pageBits, paging, recentPages } = this;
    const kind = records.kind[index];
    const high = records.high[index];
    const low = records.low[index];
    const size = records.size[index];
    if (kind === FETCH && !paging.fetch) return true;
    const offset = this.offsetOf(high, low);
    if ((kind === MODIFY && paging.modifyTwice) || (this.split && offset + size > this.pageSize)) return false;
    this.push(kind, highAfterShift(high, pageBits), lowAfterShift(high, low, pageBits), offset, size, 0);
    const bucket = bucketOf(low ^ offset);
    recentPages[bucket] = low ^ offset;
    recentPages[bucket + 1] = high;
    recentPages[bucket + 2] = this.pid;
    recentPages[bucket + 3] = this.codes[this.count - 1] & ~KIND_MASK;
    return true;
  }

  private *addPieces(records: RecordBatch, index: number, kind: number): Generator<AccessBatch> {
    let high = highAfterShift(records.high[index], this.pageBits);
    let low = lowAfterShift(records.high[index], records.low[index], this.pageBits);
    let offset = this.offsetOf(records.high[index], records.low[index]);
    let left = records.size[index];
    if (this.split) checkLimit('pages in one record', Math.ceil(left / this.pageSize), LIMITS.pages);
    for (let marks = 0; marks === 0 || left > 0; marks = CONTINUES) {
      const size = this.split ? Math.min(left, this.pageSize - offset) : left;
      this.push(kind, high, low, offset, size, marks);
      if (this.count === this.capacity) yield this.takeBatch();
      left -= size;
      offset = 0;
      low = (low + 1) | 0;
      if (low === 0) high = (high + 1) | 0;
    }
  }

  private offsetOf(high: number, low: number): number {
    const { pageBits } = this;
    if (pageBits < 32) return low & ~(-1 << pageBits);
    return (high & ~(-1 << (pageBits - 32))) * TWO_TO_32 + (low >>> 0);
  }

  private push(recordKind: number, high: number, low: number, offset: number, size: number, marks: number): void {
    const kind = recordKind === MODIFY ? WRITE : recordKind;
    const at = this.count++;
    const { details } = this;
    this.codes[at] = (this.pages.intern(this.pid, high, low) << KIND_BITS) | kind;
    details.offsets[at] = offset;
    details.sizes[at] = size;
    details.marks[at] = recordKind === MODIFY ? marks | FROM_MODIFY : marks;
    this.byKind[kind]++;
    if (kind === WRITE && this.sizesAreBytes) this.storedBytes += size;
  }

  private takeBatch(): AccessBatch {
    const [read, write, fetch] = this.byKind;
    const batch: AccessBatch = {
      codes: this.codes.subarray(0, this.count),
      newPages: this.pages.columnsFrom(this.pagesAnnounced),
      footprint: this.pages.count,
      events: this.events,
      totals: { read, write, fetch, storedBytes: this.storedBytes },
      details: () => this.details,
    };
    this.pagesAnnounced = this.pages.count;
    this.events = [];
    this.count = 0;
    this.storedBytes = 0;
    this.byKind.fill(0);
    return batch;
  }
}

export async function* pageRecords(
  records: AsyncIterable<RecordBatch>,
  paging: Paging,
  unit: Unit,
  capacity: number,
): AsyncGenerator<AccessBatch> {
  const pager = new Pager(paging, unit, capacity);
  for await (const batch of records) yield* pager.add(batch);
  yield* pager.finish();
}
