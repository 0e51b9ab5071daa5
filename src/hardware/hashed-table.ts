import { grown, NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { hashKey, type KeyTable } from '../support/key-table.js';
import type { Entries } from './entries.js';
import type { EntryRead, PageTables, TableMemory } from './page-tables.js';

const ANCHOR_BYTES = 4;
/** A page number, an entry, a process id and a link. */
const ENTRY_BYTES = 24;

/** An inverted table: an entry for each frame, found through a hash anchor table and a chain. All processes share it. */
export class HashedTable implements PageTables {
  readonly bytes = 0;
  readonly walksAreAlike = false;
  /** Page ids plus one. A new page goes to the front of its chain. */
  private readonly anchors: Int32Array;
  private nextInChain = new Int32Array(this.pages.capacity);
  private anchorReads = 0;
  private chainReads = 0;
  private mapped = 0;
  private peakMapped = 0;

  constructor(
    private readonly entries: Entries,
    private readonly pages: KeyTable,
    private readonly frames: number,
    private readonly frameBytes: number,
  ) {
    this.anchors = new Int32Array(2 ** Math.ceil(Math.log2(frames)));
    pages.onGrowth((capacity) => {
      this.nextInChain = grown(this.nextInChain, capacity);
    });
  }

  canTranslate(): boolean {
    return true;
  }

  prepare(): void {}

  insert(page: Page): void {
    const anchor = this.anchorOf(page);
    this.nextInChain[page] = this.anchors[anchor] - 1;
    this.anchors[anchor] = page + 1;
    this.peakMapped = Math.max(this.peakMapped, ++this.mapped);
  }

  remove(page: Page): void {
    const anchor = this.anchorOf(page);
    let previous = this.anchors[anchor] - 1;
    if (previous === page) this.anchors[anchor] = this.nextInChain[page] + 1;
    else {
      while (this.nextInChain[previous] !== page) previous = this.nextInChain[previous];
      this.nextInChain[previous] = this.nextInChain[page];
    }
    this.mapped--;
  }

  release(): void {}

  prune(): boolean {
    return false;
  }

  countWalk(page: Page): number {
    let links = 1;
    for (let at = this.anchors[this.anchorOf(page)] - 1; at !== page; at = this.nextInChain[at]) links++;
    this.anchorReads++;
    this.chainReads += links;
    return 1 + links;
  }

  useCore(): void {}

  countWholeWalks(count: number): void {
    this.anchorReads += count;
    this.chainReads += count;
  }

  walk(page: Page): EntryRead[] {
    const index = this.anchorOf(page);
    const first = this.anchors[index] - 1;
    const value = BigInt(first === NONE ? 0 : this.entries.frameNumberOf(first));
    const reads: EntryRead[] = [
      { level: 2, index, address: BigInt(this.frameBytes + index * ANCHOR_BYTES), value, pointsTo: 'chain' },
    ];
    for (let at = first; at !== NONE; at = at === page ? NONE : this.nextInChain[at]) {
      const frame = this.entries.frameNumberOf(at);
      const address = BigInt(this.frameBytes + this.anchors.length * ANCHOR_BYTES + frame * ENTRY_BYTES);
      reads.push({ level: 1, index: frame, address, value: this.entries.valueOf(at), pointsTo: 'page' });
    }
    return reads;
  }

  indicesOf(page: Page): number[] {
    return [this.anchorOf(page)];
  }

  flushCache(): void {}

  uncacheTableOf(): void {}

  entryReadsByLevel(): number[] {
    return [this.anchorReads, this.chainReads];
  }

  /** Sharing can map more pages than there are frames; each of those takes an overflow entry. */
  memory(): TableMemory {
    const bytesFor = (mapped: number): number => this.anchors.byteLength + Math.max(this.frames, mapped) * ENTRY_BYTES;
    return { tables: 1, bytes: bytesFor(this.mapped), peakBytes: bytesFor(this.peakMapped) };
  }

  resetCounters(): void {
    this.anchorReads = 0;
    this.chainReads = 0;
  }

  private anchorOf(page: Page): number {
    const { pages } = this;
    return hashKey(pages.owner[page], pages.high[page], pages.low[page]) & (this.anchors.length - 1);
  }
}
