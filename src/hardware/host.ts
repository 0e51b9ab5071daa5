// The second dimension of a walk: an x86-64 host translates each physical address of its guest, tables' and pages' alike.
import type { Page } from '../support/ids.js';
import { KeyTable } from '../support/key-table.js';
import { TWO_TO_32 } from '../support/wide.js';
import type { MmuConfig } from './config.js';
import type { Entries } from './entries.js';
import { X86_64 } from './entry-formats.js';
import type { EntryRead, PageTables, Walker } from './page-tables.js';
import { RadixTables } from './radix-tables.js';
import { type CacheShape, TagCache } from './tag-cache.js';

export const HOST_PAGE_BITS = [12, 21, 30];
const [TOP_LEVEL, INDEX_BITS, TABLE_BYTES] = [4, 9, 4096];
/** The guest's memory lies here in the host's, in one piece, above the host's tables. */
const GUEST_BASE = 1n << 32n;

export class Host implements Walker {
  readonly walksAreAlike: boolean;
  entryReads = 0;
  tlbHits = 0;
  readonly levels: number;
  /** For each address of the last walk, whether the nested TLB had it. */
  lastHits: boolean[] = [];
  private readonly tlbs: TagCache[] = [];
  private readonly guestPages = new KeyTable();
  private readonly tables = new KeyTable('page tables');
  private core = 0;

  constructor(
    private readonly pageBits: number,
    readonly tlbShape: CacheShape | undefined,
    private readonly guestTables: RadixTables,
    private readonly guestEntries: Entries,
    private readonly guestAddressOf: (page: Page) => number,
  ) {
    this.levels = TOP_LEVEL - HOST_PAGE_BITS.indexOf(pageBits);
    this.walksAreAlike = guestTables.walksAreAlike && !tlbShape;
  }

  /** The host translates each table that the guest's walk reads, and then the page. The walk cache has the first one's translation. */
  countWalk(page: Page): number {
    const { guestTables, tlbShape } = this;
    const reads = guestTables.countWalk(page);
    const depth = guestTables.levels.length - Number(this.guestEntries.isHuge(page));
    const tableCount = reads < depth ? reads - 1 : reads;
    if (!tlbShape) this.entryReads += (tableCount + 1) * this.levels;
    else {
      const tables = guestTables.tableAddressesOf(page).slice(depth - tableCount);
      this.lastHits = [...tables, this.guestAddressOf(page)].map((address) => this.lookUp(address, tlbShape));
    }
    return reads;
  }

  countWholeWalks(count: number): void {
    this.guestTables.countWholeWalks(count);
    this.entryReads += count * (this.guestTables.levels.length + 1) * this.levels;
  }

  useCore(core: number): void {
    this.guestTables.useCore(core);
    this.core = core;
  }

  addressOf(guestAddress: bigint): bigint {
    return GUEST_BASE + guestAddress;
  }

  /** The entries that translate an address. It counts nothing. */
  walk(guestAddress: bigint): EntryRead[] {
    const shiftAt = (level: number): bigint => BigInt(12 + INDEX_BITS * (level - 1));
    const tableAt = (level: number): bigint =>
      BigInt(TABLE_BYTES * this.tables.internNumber(level, guestAddress >> shiftAt(level + 1)));
    return Array.from({ length: this.levels }, (_, depth): EntryRead => {
      const level = TOP_LEVEL - depth;
      const index = Number((guestAddress >> shiftAt(level)) % (1n << BigInt(INDEX_BITS)));
      const address = tableAt(level) + BigInt(index * X86_64.bytes);
      if (depth + 1 < this.levels)
        return { level, index, address, value: tableAt(level - 1) | X86_64.table, pointsTo: 'table' };
      const start = this.addressOf((guestAddress >> shiftAt(level)) << shiftAt(level));
      const bits = (level > 1 ? X86_64.largePage : X86_64.page) | X86_64.writable | X86_64.accessed;
      return { level, index, address, value: start | bits, pointsTo: 'page' };
    });
  }

  resetCounters(): void {
    this.guestTables.resetCounters();
    this.entryReads = this.tlbHits = 0;
  }

  private lookUp(guestAddress: number, shape: CacheShape): boolean {
    this.tlbs[this.core] ??= new TagCache(shape);
    const tlb = this.tlbs[this.core];
    const number = Math.floor(guestAddress / 2 ** this.pageBits);
    const [high, low] = [(number / TWO_TO_32) | 0, number | 0];
    const isHit = tlb.lookUp(tlb.setOf(high, low), this.guestPages.intern(0, high, low));
    if (isHit) this.tlbHits++;
    else this.entryReads += this.levels;
    return isHit;
  }
}

/** The tables themselves, unless the machine is a guest. */
export function walkerFor(
  { geometry: { pageBits }, hostPageBits, nestedTlb }: MmuConfig,
  tables: PageTables,
  entries: Entries,
  offsetOfAccess: () => number,
): Walker {
  if (hostPageBits === undefined || !(tables instanceof RadixTables)) return tables;
  const addressOf = (page: Page): number =>
    entries.frameNumberOf(page) * 2 ** pageBits + (hostPageBits < pageBits ? offsetOfAccess() : 0);
  return new Host(hostPageBits, nestedTlb, tables, entries, addressOf);
}
