// Makes the accesses of a larger page size, or those without fetches, from stored ones, without going back to records.
import { withRoom } from '../support/arrays.js';
import { KeyTable } from '../support/key-table.js';
import { highAfterShift, lowAfterShift } from '../support/wide.js';
import { joinsOf } from './accesses.js';
import { LEFT_OUT, mapCodes, UNKNOWN, unlistedPage } from './map-codes.js';
import {
  type AccessBatch,
  type AccessDetails,
  type Codes,
  FETCH,
  KIND_BITS,
  KIND_MASK,
  type Paging,
  WRITE,
} from './model.js';

export class Repager {
  private readonly storedPages = new KeyTable();
  private readonly pages = new KeyTable();
  /** For each stored code: the new one. */
  private newCodes = new Int32Array(0);
  private codes = new Int32Array(0);
  private details: AccessDetails = {
    offsets: new Float64Array(0),
    sizes: new Uint32Array(0),
    marks: new Uint8Array(0),
  };
  /** The last access of the batch before. */
  private lastCode = UNKNOWN;

  /** Pages become `2 ** shift` times as large as those of `storedBits`. */
  constructor(
    private readonly storedBits: number,
    private readonly shift: number,
    private readonly paging: Pick<Paging, 'fetch' | 'split'>,
  ) {}

  /** A record that began in the batch before may go on here. Its bytes belong to that batch, so they come first and alone. */
  *repage(stored: AccessBatch): Generator<AccessBatch> {
    this.adopt(stored);
    const known = this.pages.count;
    const merged = this.mergedIn(stored);
    const totals = { ...stored.totals, fetch: this.paging.fetch ? stored.totals.fetch : 0 };
    let tailBytes = 0;
    for (const [index, place] of merged.entries()) {
      const kind = stored.codes[place] & KIND_MASK;
      totals[kind === FETCH ? 'fetch' : kind === WRITE ? 'write' : 'read']--;
      if (place === index && kind === WRITE) tailBytes += stored.details().sizes[place];
    }
    totals.storedBytes -= tailBytes;
    if (tailBytes > 0) yield this.tail(tailBytes);

    let [from, count, nextMerged] = [0, 0, 0];
    const convertUpTo = (to: number): void => {
      for (; nextMerged < merged.length && merged[nextMerged] < to; from = merged[nextMerged++] + 1)
        count = this.convert(stored.codes, from, merged[nextMerged], count);
      count = this.convert(stored.codes, from, to, count);
      from = Math.max(from, to);
    };
    const events = stored.events.map(({ at, event }) => {
      convertUpTo(at);
      return { at: count, event };
    });
    convertUpTo(stored.codes.length);
    this.lastCode = stored.codes.at(-1) ?? this.lastCode;
    yield {
      codes: this.codes.subarray(0, count),
      newPages: this.pages.columnsFrom(known),
      footprint: this.pages.count,
      originalPlaces: stored.originalPlaces,
      events,
      totals,
      details: () => this.detailsOf(stored, merged),
      mayGoOn: this.shift > 0 || !this.paging.split,
    };
  }

  private tail(storedBytes: number): AccessBatch {
    const { pages, details } = this;
    const totals = { read: 0, write: 0, fetch: 0, storedBytes };
    return {
      codes: new Int32Array(0),
      newPages: pages.columnsFrom(pages.count),
      footprint: pages.count,
      events: [],
      totals,
      details: () => details,
      isTail: true,
    };
  }

  private adopt({ newPages, codes }: AccessBatch): void {
    const known = this.storedPages.count << KIND_BITS;
    this.storedPages.append(newPages);
    const end = this.storedPages.count << KIND_BITS;
    this.newCodes = withRoom(this.newCodes, end).fill(UNKNOWN, known);
    if (!this.paging.fetch)
      for (let code = known + FETCH; code < end; code += 1 << KIND_BITS) this.newCodes[code] = LEFT_OUT;
    this.codes = withRoom(this.codes, codes.length);
  }

  /** The places of the accesses that become one with the access before. */
  private mergedIn(stored: AccessBatch): Int32Array {
    const { codes } = stored;
    if (this.shift === 0 && this.paging.split) return new Int32Array(0);
    const startsPage = (code: number): boolean => this.storedPages.low[code >> KIND_BITS] % 2 ** this.shift === 0;
    return (stored.joins?.() ?? joinsOf(stored.details(), codes.length)).filter(
      (place) =>
        (place > 0 || this.lastCode !== UNKNOWN) &&
        this.newCodes[codes[place]] !== LEFT_OUT &&
        !(this.paging.split && startsPage(codes[place])),
    );
  }

  /** Returns the new count. */
  private convert(stored: Codes, from: number, to: number, count: number): number {
    return mapCodes(stored.subarray(from, to), this.newCodes, (code) => this.name(code), this.codes, count);
  }

  private name(storedCode: number): number {
    const page = storedCode >>> KIND_BITS;
    const { owner, high, low, count } = this.storedPages;
    if (page >= count) throw unlistedPage();
    const id = this.pages.intern(
      owner[page],
      highAfterShift(high[page], this.shift),
      lowAfterShift(high[page], low[page], this.shift),
    );
    this.newCodes[storedCode] = (id << KIND_BITS) | (storedCode & KIND_MASK);
    return this.newCodes[storedCode];
  }

  private detailsOf(stored: AccessBatch, merged: Int32Array): AccessDetails {
    const small = stored.details();
    const { length } = stored.codes;
    const [offsets, sizes, marks] = [
      withRoom(this.details.offsets, length),
      withRoom(this.details.sizes, length),
      withRoom(this.details.marks, length),
    ];
    for (let at = 0, count = 0, nextMerged = 0; at < length; at++) {
      if (merged[nextMerged] === at) {
        nextMerged++;
        if (count > 0) sizes[count - 1] += small.sizes[at];
      } else if (this.newCodes[stored.codes[at]] !== LEFT_OUT) {
        const within = (this.storedPages.low[stored.codes[at] >> KIND_BITS] >>> 0) % 2 ** this.shift;
        offsets[count] = within * 2 ** this.storedBits + small.offsets[at];
        sizes[count] = small.sizes[at];
        marks[count++] = small.marks[at];
      }
    }
    this.details = { offsets, sizes, marks };
    return this.details;
  }
}
