import { OrderedMap } from '@js-sdsl/ordered-map';
import type { DataPage } from '../support/ids.js';
import { Intervals } from '../support/intervals.js';
import { compareBigInts, larger, smaller } from '../support/wide.js';
import type { Account } from './ledger.js';

/** Past any page number times any page size. */
export const END_OF_MEMORY = 1n << 128n;

/** A file, or a piece of shared anonymous memory: pages that mappings reach by offset. */
export class Store {
  /** Those that map it, in any process. */
  readonly ranges = new Intervals<Range>((range) => this.pagesOf(range));
  /** All of them, so that they can go together. */
  readonly dataPages: DataPage[] = [];
  /** A file's length in bytes; where the trace does not say, the end of its farthest mapping. */
  size = 0n;
  /** The pages written since `takeWritten`, with repeats. It stops growing once a look at all pages is no dearer. */
  private written: DataPage[] = [];
  private isListFull = false;

  /** `file` is absent for shared memory that has no name, and for the file that a trace without mappings is taken to have. */
  constructor(
    readonly id: number,
    readonly isFile: boolean,
    private readonly pageShift: bigint,
    readonly file?: string,
  ) {}

  noteWrite(dataPage: DataPage): void {
    this.isListFull ||= this.written.length >= this.dataPages.length;
    if (!this.isListFull) this.written.push(dataPage);
  }

  /** Has each page that became dirty since the last call, if a write to a clean page faults. */
  takeWritten(): readonly DataPage[] {
    const pages = this.isListFull ? this.dataPages : this.written;
    [this.written, this.isListFull] = [[], false];
    return pages;
  }

  /** Which of its pages a range maps. */
  pagesOf({ start, end, mapping: { offset } }: Range): [first: bigint, last: bigint] {
    const shift = this.pageShift;
    return [(start >> shift) + (offset >> shift), ((end - 1n) >> shift) + (offset >> shift)];
  }
}

/** Neighbouring mappings that Linux would join into one, with the state of their swap readahead. */
export class Area {
  lastFault = 0;
  window = 0;
  /** Linux starts as if four pages that it read ahead had been used. */
  hits = 4;
}

/** What `madvise` has said of the order of accesses. */
export type Pattern = 'normal' | 'sequential' | 'random';

/** What a range of addresses is. It never changes, so the parts of a split range share it. */
export interface Mapping {
  id: number;
  rights: number;
  shared: boolean;
  /** Stands for all of memory until a trace maps something. */
  implicit: boolean;
  store?: Store;
  /** Added to an address, this gives its offset in the store. */
  offset: bigint;
  account: Account;
  area: Area;
  pattern: Pattern;
  locked: boolean;
  /** What `madvise` has said of huge pages, or that the mapping asked for them itself. */
  huge?: 'advised' | 'refused' | 'explicit';
}

export const isSameArea = (a: Mapping, b: Mapping | undefined): boolean =>
  a === b ||
  (a.area === b?.area &&
    a.rights === b.rights &&
    a.pattern === b.pattern &&
    a.huge === b.huge &&
    a.locked === b.locked);

export interface Range {
  start: bigint;
  end: bigint;
  mapping: Mapping;
}

/** One process's mappings, as sorted ranges of bytes that do not overlap. */
export class RangeList {
  /** Grows with each change. */
  version = 0;
  /** The mapping of all of memory, if there is such a one. */
  whole?: Mapping;
  private readonly byEnd = new OrderedMap<bigint, Range>([], compareBigInts);

  /** `tally` counts the areas of all processes, as Linux would have them. */
  constructor(private readonly tally: { areas: number }) {}

  /** The first range that ends after the address. */
  after(address: bigint): Range | undefined {
    const next = this.byEnd.upperBound(address);
    return next.isAccessible() ? next.pointer[1] : undefined;
  }

  /** The last range that ends at the address or before it. */
  before(address: bigint): Range | undefined {
    const previous = this.byEnd.reverseLowerBound(address);
    return previous.isAccessible() ? previous.pointer[1] : undefined;
  }

  overlapping(start: bigint, end: bigint): Range[] {
    const found: Range[] = [];
    for (let range = this.after(start); range && range.start < end; range = this.after(range.end)) found.push(range);
    return found;
  }

  /** Takes the addresses out, and returns the pieces that were there. */
  cut(start: bigint, end: bigint): Range[] {
    return this.overlapping(start, end).map((range) => {
      this.version++;
      this.whole = undefined;
      this.byEnd.eraseElementByKey(range.end);
      this.tally.areas -= this.areasAddedBy(range);
      range.mapping.store?.ranges.delete(range);
      this.insert({ ...range, end: start });
      this.insert({ ...range, start: end });
      return { ...range, start: larger(range.start, start), end: smaller(range.end, end) };
    });
  }

  /** The addresses must be free. An empty range is left out. */
  insert(range: Range): void {
    if (range.start >= range.end) return;
    this.version++;
    if (range.start === 0n && range.end === END_OF_MEMORY) this.whole = range.mapping;
    this.tally.areas += this.areasAddedBy(range);
    this.byEnd.setElement(range.end, range);
    range.mapping.store?.ranges.add(range);
  }

  /** For a range that is not in the list. It is one, less one for each neighbour that it joins. */
  private areasAddedBy({ start, end, mapping }: Range): number {
    const [below, above] = [this.before(start), this.after(start)];
    const joinsBelow = below?.end === start && isSameArea(mapping, below.mapping);
    return 1 - Number(joinsBelow) - Number(above?.start === end && isSameArea(mapping, above.mapping));
  }
}
