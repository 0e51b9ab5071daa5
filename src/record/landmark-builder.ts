// Turns the windows of a reduced recording into chunks of a .mmut file.
import { KeyTable } from '../support/key-table.js';
import { LIMITS } from '../support/limits.js';
import {
  type AccessTotals,
  FETCH,
  KIND_BITS,
  KIND_MASK,
  MODIFY,
  type PlacedEvent,
  READ,
  type TraceEvent,
  WRITE,
} from '../trace/model.js';
import { OFFSET_MASK } from '../trace/native/details.js';
import { type NewChunk, reducedChunk } from '../trace/native/writer.js';
import type { Message } from './protocol.js';

const PAGE_BITS = 12;
const PAGE_SIZE = 1 << PAGE_BITS;
/** A window's message has its totals, and then for each landmark an address and `number << 2 | kind`. */
const [TOTALS_WORDS, LANDMARK_WORDS] = [8, 4];

const noTotals = (): AccessTotals => ({ read: 0, write: 0, fetch: 0, storedBytes: 0 });

/** Our own bound on the accesses of one of valgrind's blocks. */
const MOST_IN_A_BLOCK = 1024;

/** Part of a window says too little, so one that `skip` or `limit` falls in is left out or kept whole. */
export class LandmarkBuilder {
  /** Both count the program's accesses, and not the landmarks. */
  accesses = 0;
  skipped = 0;
  isPastLimit = false;
  private readonly pages = new KeyTable();
  private readonly codes = new Int32Array(LIMITS.chunkAccesses);
  private readonly offsets = new Uint16Array(LIMITS.chunkAccesses);
  private readonly skips = new Uint32Array(LIMITS.chunkAccesses);
  private count = 0;
  private totals = noTotals();
  private events: PlacedEvent[] = [];
  private pagesWritten = 0;
  private pid = 0;

  constructor(
    private readonly part: { skip: number; limit: number },
    private readonly emit: (chunk: NewChunk) => void,
  ) {}

  addEvent(event: TraceEvent): void {
    if (this.isPastLimit) return;
    if (event.type === 'switch') this.pid = event.pid;
    if (this.events.push({ at: this.count, event }) === LIMITS.chunkEvents) this.flush();
  }

  addWindow(message: Message): void {
    const { words } = message;
    const [accesses, fetch, write, storedBytes] = [0, 1, 2, 3].map((field) => message.number(field));
    const landmarks = (words.length - TOTALS_WORDS) / LANDMARK_WORDS;
    if (!this.admit(accesses, landmarks)) return;
    let next = 0;
    for (let at = TOTALS_WORDS; at < words.length; at += LANDMARK_WORDS) {
      const number = words[at + 2] >>> KIND_BITS;
      this.keep(words[at + 2] & KIND_MASK, words[at + 1], words[at], number - next);
      next = number + 1;
    }
    // An instruction that a signal ended counts whole, though its last accesses were never checked.
    this.skips[this.count - 1] += accesses - next;
    this.addTotals({ read: accesses - fetch - write, write, fetch, storedBytes });
  }

  /** A record that stands between windows, as an invalid one does. All of it is kept. */
  addRecord(recordKind: number, addressHigh: number, addressLow: number, size: number): void {
    const kind = recordKind === MODIFY ? WRITE : recordKind;
    const [read, write, fetch] = [READ, WRITE, FETCH].map((each) => Number(kind === each));
    let [high, low] = [addressHigh, addressLow];
    for (let left = size; left > 0; ) {
      const part = Math.min(left, PAGE_SIZE - (low & OFFSET_MASK));
      if (this.admit(1, 1)) {
        this.keep(kind, high, low, 0);
        this.addTotals({ read, write, fetch, storedBytes: write * part });
      }
      left -= part;
      low = (low + part) | 0;
      if (low === 0) high = (high + 1) | 0;
    }
  }

  flush(): void {
    const { count, pages, events, totals } = this;
    if (count === 0 && events.length === 0) return;
    this.emit(
      reducedChunk({
        codes: this.codes.subarray(0, count),
        offsets: this.offsets.subarray(0, count),
        skips: this.skips.subarray(0, count),
        newPages: pages.columnsFrom(this.pagesWritten),
        footprint: pages.count,
        totals,
        events,
      }),
    );
    this.pagesWritten = pages.count;
    this.count = 0;
    this.totals = noTotals();
    this.events = [];
  }

  /** Counts the accesses, and makes room for their landmarks if they are in the part that is wanted. */
  private admit(accesses: number, landmarks: number): boolean {
    if (this.skipped < this.part.skip) {
      this.skipped += accesses;
      return false;
    }
    // The tool ends a window at `skip + limit`, so the rest of the last block that was skipped comes off the limit.
    const overshoot = Math.min(this.skipped - this.part.skip, MOST_IN_A_BLOCK);
    this.isPastLimit = this.accesses > 0 && this.accesses + overshoot >= this.part.limit;
    if (this.isPastLimit) return false;
    if (this.count + landmarks > LIMITS.chunkAccesses) this.flush();
    this.accesses += accesses;
    return true;
  }

  private keep(kind: number, high: number, low: number, skip: number): void {
    const page = this.pages.intern(this.pid, high >>> PAGE_BITS, (low >>> PAGE_BITS) | (high << (32 - PAGE_BITS)));
    this.codes[this.count] = (page << KIND_BITS) | kind;
    this.offsets[this.count] = low & OFFSET_MASK;
    this.skips[this.count++] = skip;
  }

  private addTotals({ read, write, fetch, storedBytes }: AccessTotals): void {
    this.totals.read += read;
    this.totals.write += write;
    this.totals.fetch += fetch;
    this.totals.storedBytes += storedBytes;
  }
}
