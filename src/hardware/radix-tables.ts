import { grown, NONE, sum, withRoom } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { KeyTable } from '../support/key-table.js';
import { fitsInBits, joinHalves, larger, lowAfterShift, lowHalf, smaller, TWO_TO_32 } from '../support/wide.js';
import type { Entries } from './entries.js';
import { type Geometry, isCanonical } from './geometry.js';
import type { EntryRead, PageSpan, PageTables, TableMemory } from './page-tables.js';
import { type CacheShape, TagCache } from './tag-cache.js';

const SMALLEST_TABLE_STRIDE = 4096;
const DEEPEST_WALK = 16;

interface Space {
  /** The second is for the upper half of the address space, where the architecture has one. */
  roots: [number, number];
  tables: Set<number>;
  bytes: number;
}

/**
 * Tables of tables, for every radix architecture. Only entries that exist are stored: a table's id is the id of
 * the key (parent table, index), and the entry that points to it lies at that id in `pointers`. A freed table keeps
 * its id, and that entry is 0.
 */
export class RadixTables implements PageTables {
  readonly walksAreAlike: boolean;
  levels: number[];
  private indexBits: number;
  private links = new KeyTable('page tables');
  private pointers = new Int32Array(64);
  /** By table: a page that it leads to, which tells its process and its place. */
  private pageUnder = new Int32Array(64);
  /** By page: its last table plus one, or 0 until it has had one. */
  private lastTables = new Int32Array(this.pages.capacity);
  private readonly spaces = new Map<number, Space>();
  /** By height above the last level, less one. */
  private caches: TagCache[];
  private readonly cachesByCore: TagCache[][] = [];
  /** How many walks started at each level, and how many of them ended above the last, at a huge page. */
  private readonly walksByLength = new Float64Array(DEEPEST_WALK + 1);
  private hugeWalks = 0;
  private readonly stride: number;
  private readonly firstTableAddress: number;
  private readonly pointerFlags: number;
  bytes = 0;
  private peakBytes = 0;

  constructor(
    private readonly geometry: Geometry,
    private readonly cacheShapes: CacheShape[],
    private readonly entries: Entries,
    private readonly pages: KeyTable,
    frameBytes: number,
  ) {
    this.levels = geometry.levels;
    this.indexBits = sum(this.levels);
    this.caches = this.cachesOf(0);
    this.walksAreAlike = cacheShapes.length === 0;
    this.stride = Math.max(SMALLEST_TABLE_STRIDE, 2 ** Math.max(...this.levels) * geometry.format.bytes);
    this.firstTableAddress = Math.ceil(frameBytes / this.stride) * this.stride;
    this.pointerFlags = lowHalf(geometry.format.table);
    pages.onGrowth((capacity) => {
      this.lastTables = grown(this.lastTables, capacity);
    });
  }

  /** The end of the last table, and the alignment that all need. */
  get extent(): { end: number; alignment: number } {
    return { end: this.addressOf(this.links.count), alignment: this.stride };
  }

  canTranslate(page: Page): boolean {
    return this.geometry.organisation === 'growing' || this.fits(page);
  }

  /** Whether the page has been given tables, which are still there. */
  hasTablesFor(page: Page): boolean {
    return this.lastTables[page] !== 0 && this.pointers[2 * this.lastTableOf(page)] !== 0;
  }

  readonly prepare = (page: Page): void => {
    if (this.hasTablesFor(page)) return;
    if (!this.fits(page)) this.growFor(page);
    this.build(page);
  };

  insert(page: Page): void {
    this.prepare(page);
  }

  /** Tables stay until they are pruned, or their process exits. */
  remove(): void {}

  release(pid: number): void {
    for (const table of this.spaces.get(pid)?.tables ?? []) this.pointers.fill(0, 2 * table, 2 * table + 2);
    this.bytes -= this.spaces.get(pid)?.bytes ?? 0;
    this.spaces.delete(pid);
  }

  prune(pid: number, unmapped: PageSpan, hole: PageSpan): boolean {
    const space = this.spaces.get(pid);
    if (!space) return false;
    const before = space.tables.size;
    for (const root of space.roots) if (root !== NONE) this.pruneUnder(space, root, 0, unmapped, hole);
    return space.tables.size < before;
  }

  countWalk(page: Page): number {
    const skipped = Number(this.entries.isHuge(page));
    const level = this.walksAreAlike ? this.levels.length : this.walkThroughCaches(page, skipped);
    this.walksByLength[level]++;
    this.hugeWalks += skipped;
    return level - skipped;
  }

  useCore(core: number): void {
    this.caches = this.cachesOf(core);
  }

  /** Of the tables on a mapped page's walk, from the top. */
  tableAddressesOf(page: Page): number[] {
    const tables = [this.spaceOf(this.pages.owner[page]).roots[this.halfOf(page)]];
    for (const index of this.indicesOf(page).slice(0, this.entries.isHuge(page) ? -2 : -1))
      tables.push(this.links.find(tables[tables.length - 1], 0, index));
    return tables.map((table) => this.addressOf(table));
  }

  countWholeWalks(count: number): void {
    this.walksByLength[this.levels.length] += count;
  }

  walk(page: Page): EntryRead[] {
    const { format } = this.geometry;
    const reads: EntryRead[] = [];
    let table = this.spaces.get(this.pages.owner[page])?.roots[this.halfOf(page)] ?? NONE;
    if (table === NONE || !this.fits(page)) return reads;
    for (const [depth, index] of this.indicesOf(page).entries()) {
      const level = this.levels.length - depth;
      const address = BigInt(this.addressOf(table)) + BigInt(index * format.bytes);
      const isLeaf = level === 1 || (level === 2 && this.entries.isHuge(page));
      const value = isLeaf ? this.entries.valueOf(page) : this.pointerAt(table, index);
      reads.push({ level, index, address, value, pointsTo: isLeaf ? 'page' : 'table' });
      if (isLeaf || !(value & format.valid)) break;
      table = (Number((value >> BigInt(format.addressAt)) << 12n) - this.firstTableAddress) / this.stride;
    }
    return reads;
  }

  indicesOf(page: Page): number[] {
    let shift = this.indexBits;
    return this.levels.map((bits) => {
      shift -= bits;
      return this.indexOf(page, shift, bits);
    });
  }

  /** The physical address of a process's top table, which is made if it has none yet. */
  rootAddress(pid: number, half: 0 | 1): number {
    return this.addressOf(this.rootOf(this.spaceOf(pid), half));
  }

  flushCache(core: number, pid?: number): void {
    for (const cache of this.cachesByCore[core] ?? []) {
      if (pid === undefined) cache.flush();
      else cache.dropAll((table) => this.pages.owner[this.pageUnder[table]] === pid);
    }
  }

  uncacheTableOf(page: Page): void {
    if (!this.walksAreAlike) this.uncache(this.lastTableOf(page), 0);
  }

  entryReadsByLevel(): number[] {
    const reads = this.levels.map((_, depth) => sum(this.walksByLength.subarray(this.levels.length - depth)));
    reads[reads.length - 1] -= this.hugeWalks;
    return reads;
  }

  memory(): TableMemory {
    return {
      tables: sum([...this.spaces.values()].map(({ tables }) => tables.size)),
      bytes: this.bytes,
      peakBytes: this.peakBytes,
    };
  }

  resetCounters(): void {
    this.walksByLength.fill(0);
    this.hugeWalks = 0;
  }

  private cachesOf(core: number): TagCache[] {
    this.cachesByCore[core] ??= this.cacheShapes.map((shape) => new TagCache(shape)).reverse();
    return this.cachesByCore[core];
  }

  /** Drops the entry that points to a table from every core's walk cache. */
  private uncache(table: number, height: number): void {
    for (const caches of this.cachesByCore) {
      const cache = caches?.[height];
      cache?.drop(cache.setOf(0, this.links.low[table]), table);
    }
  }

  lastTableOf(page: Page): number {
    return this.lastTables[page] - 1;
  }

  private fits(page: Page): boolean {
    return isCanonical(this.geometry, this.indexBits, this.pages.high[page], this.pages.low[page]);
  }

  private halfOf(page: Page): 0 | 1 {
    const isSplit = this.geometry.upperBits === 'halves';
    return isSplit && !fitsInBits(this.pages.high[page], this.pages.low[page], this.indexBits) ? 1 : 0;
  }

  private indexOf(page: Page, shift: number, bits: number): number {
    return lowAfterShift(this.pages.high[page], this.pages.low[page], shift) & ((1 << bits) - 1);
  }

  private addressOf(table: number): number {
    return this.firstTableAddress + table * this.stride;
  }

  private pointerAt(table: number, index: number): bigint {
    const child = this.links.find(table, 0, index);
    return child === NONE ? 0n : joinHalves(this.pointers[2 * child + 1], this.pointers[2 * child]);
  }

  private spaceOf(pid: number): Space {
    const space = this.spaces.get(pid) ?? { roots: [NONE, NONE], tables: new Set(), bytes: 0 };
    this.spaces.set(pid, space);
    return space;
  }

  private rootOf(space: Space, half: 0 | 1): number {
    if (space.roots[half] === NONE) space.roots[half] = this.childOf(space, NONE, this.links.count, 0);
    return space.roots[half];
  }

  /** The table that an entry points to, made if need be. */
  private childOf(space: Space, parent: number, index: number, depth: number): number {
    const known = this.links.count;
    const table = this.links.intern(parent, 0, index);
    if (table < known && this.pointers[2 * table] !== 0) return table;
    const { format } = this.geometry;
    const addressField = this.addressOf(table) / 2 ** (12 - format.addressAt);
    this.pointers = withRoom(this.pointers, 2 * table + 2);
    this.pageUnder = withRoom(this.pageUnder, table + 1);
    this.pointers[2 * table] = addressField | this.pointerFlags;
    this.pointers[2 * table + 1] = addressField / TWO_TO_32;
    const bytes = 2 ** this.levels[depth] * format.bytes;
    space.tables.add(table);
    space.bytes += bytes;
    this.bytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.bytes);
    return table;
  }

  private pruneUnder(space: Space, table: number, depth: number, [first, end]: PageSpan, hole: PageSpan): void {
    const { levels } = this;
    if (depth === levels.length - 1 || first >= end) return;
    const shift = BigInt(sum(levels.slice(depth + 1)));
    const entryCount = 2 ** levels[depth];
    const firstIndex = Number((first >> shift) % BigInt(entryCount));
    const count = Math.min(Number(((end - 1n) >> shift) - (first >> shift)) + 1, entryCount);
    for (let step = 0; step < count; step++) {
      const child = this.links.find(table, 0, (firstIndex + step) % entryCount);
      if (child === NONE || this.pointers[2 * child] === 0) continue;
      const from = (this.pages.numberOf(this.pageUnder[child]) >> shift) << shift;
      const to = from + (1n << shift);
      this.pruneUnder(space, child, depth + 1, [larger(first, from), smaller(end, to)], hole);
      if (from < end && to > first && from >= hole[0] && to <= hole[1]) this.free(space, child, depth + 1);
    }
  }

  /** It must be empty. */
  private free(space: Space, table: number, depth: number): void {
    this.pointers.fill(0, 2 * table, 2 * table + 2);
    this.uncache(table, this.levels.length - 1 - depth);
    const bytes = 2 ** this.levels[depth] * this.geometry.format.bytes;
    space.tables.delete(table);
    space.bytes -= bytes;
    this.bytes -= bytes;
  }

  private build(page: Page): void {
    const { levels } = this;
    const space = this.spaceOf(this.pages.owner[page]);
    let table = this.rootOf(space, this.halfOf(page));
    for (let depth = 1, shift = this.indexBits; depth < levels.length; depth++) {
      shift -= levels[depth - 1];
      table = this.childOf(space, table, this.indexOf(page, shift, levels[depth - 1]), depth);
      this.pageUnder[table] = page;
    }
    this.lastTables[page] = table + 1;
  }

  /** The old root's two halves part under a new one, so all tables are built again. It happens a few times at most. */
  private growFor(page: Page): void {
    while (!this.fits(page)) {
      this.levels = [this.levels[0], ...this.levels];
      this.indexBits = sum(this.levels);
    }
    this.lastTables = this.lastTables.map((table, known) => (this.hasTablesFor(known) ? table : 0));
    this.links = new KeyTable('page tables');
    this.spaces.clear();
    this.bytes = 0;
    for (const core of this.cachesByCore.keys()) this.flushCache(core);
    for (let known = 0; known < this.pages.count; known++) if (this.lastTables[known] !== 0) this.build(known);
  }

  /** The lowest cached entry spares all above it; each entry that is read is cached. Returns the level of the first. */
  private walkThroughCaches(page: Page, skipped: number): number {
    let table = skipped ? this.links.owner[this.lastTableOf(page)] : this.lastTableOf(page);
    for (let height = skipped; height < this.caches.length; height++) {
      const cache = this.caches[height];
      if (cache.lookUp(cache.setOf(0, this.links.low[table]), table)) return height + 1;
      table = this.links.owner[table];
    }
    return this.levels.length;
  }
}
