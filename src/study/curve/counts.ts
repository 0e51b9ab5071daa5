import { HOLE } from './deep-stack.js';
import { LruStack } from './lru-stack.js';
import { BACKED, TopCache, UNBACKED, WAYS } from './top-cache.js';

const CLEAN = 2 ** 30;
/** The stack's top part starts as holes, so depths can pass the number of items by that much. */
const SPARE_DEPTH = 64;
/** Whatever flushes the cache tends to come again soon. */
const USES_BEFORE_CACHING = 32;

/** By size, from one frame. `fills` are the pages that were zeroed or copied. */
export type Counted = Record<'faults' | 'major' | 'fills' | 'writeBacks', Float64Array>;

/**
 * Faults and write-backs at every memory size at once. For write-backs, each item keeps the smallest size in which it
 * is dirty (after Thompson and Smith, 1989): found at depth D, it was written back in the sizes from that up to D - 1.
 */
export class CurveCounts {
  /** Memories of this many frames or more never evict. */
  enoughFrames = 1;
  /** While the top items are here, the stack, `dirtyFrom` and `isBacked` are out of date for them. */
  readonly cache: TopCache;
  private isCaching = false;
  private usesBeforeCaching = USES_BEFORE_CACHING;
  private readonly stack: LruStack;
  private readonly dirtyFrom: Int32Array;
  /** Whether a fault on the item would have to read it. */
  private readonly isBacked: Uint8Array;
  /** Two for each depth: uses there of items that are not backed, and of those that are. They fault in all sizes below. */
  private readonly usesByDepth: Float64Array;
  /** Each count at each size, less that at the size before. */
  private readonly steps: Counted;
  private items = 0;

  constructor(capacity: number) {
    const bySize = (): Float64Array => new Float64Array(capacity + SPARE_DEPTH);
    this.cache = new TopCache(capacity);
    this.stack = new LruStack(capacity);
    this.dirtyFrom = new Int32Array(capacity);
    this.isBacked = new Uint8Array(capacity);
    this.usesByDepth = new Float64Array(2 * (capacity + SPARE_DEPTH));
    this.steps = { faults: bySize(), major: bySize(), fills: bySize(), writeBacks: bySize() };
  }

  add(item: number, isBacked: boolean): void {
    this.flushCache();
    this.stack.use(item);
    this.dirtyFrom[item] = CLEAN;
    this.isBacked[item] = Number(isBacked);
    this.enoughFrames = Math.max(this.enoughFrames, ++this.items);
  }

  /** Counts a fault in each size that would not hold the item, and returns its depth. */
  use(item: number, writes: boolean): number {
    this.flushCache();
    return this.countUse(item, this.stack.use(item), writes);
  }

  /** The same for an item that one page maps. False if `cache` is to count it, and now can. */
  useOrBind(item: number, page: number, rights: number, writes: boolean): boolean {
    const { cache } = this;
    if (!this.isCaching && !this.fillCache()) this.use(item, writes);
    else if (cache.bind(item, page, rights)) return false;
    else {
      const way = cache.wayAt(WAYS);
      this.countUse(item, this.stack.useBelow(WAYS, this.evictFromCache(way), item), writes);
      cache.fill(way, item, this.dirtyLevelOf(item));
      cache.bind(item, page, rights);
    }
    return true;
  }

  /** Takes in what `cache` has counted. That must be done for each batch, as its counters have 31 bits. */
  gather(): void {
    this.cache.takeUses((level, depth, uses) => {
      this.usesByDepth[2 * depth + Number(level !== UNBACKED)] += uses;
      if (level === UNBACKED || level >= depth) return;
      this.steps.writeBacks[level] += uses;
      this.steps.writeBacks[depth] -= uses;
    });
  }

  /** The sizes below this would have to read the item. */
  readBelow(item: number): number {
    this.flushCache();
    return this.isBacked[item] ? this.stack.depthOf(item) : 1;
  }

  /** A dirty page of a file is written when it is freed; any other is dropped. */
  free(item: number, isWritten: boolean): void {
    this.flushCache();
    this.noteEvictions(item, this.stack.vacate(item));
    if (isWritten && this.dirtyFrom[item] !== CLEAN) this.count('writeBacks', this.dirtyFrom[item]);
    this.items--;
  }

  /** Adds one in the sizes from `from`, and below `below`. */
  count(what: keyof Counted, from: number, below = Number.POSITIVE_INFINITY): void {
    if (from >= below) return;
    this.steps[what][from]++;
    if (Number.isFinite(below)) this.steps[what][below]--;
  }

  restart(): void {
    this.noteAllEvictions();
    for (const counts of [this.usesByDepth, ...Object.values(this.steps)]) counts.fill(0);
  }

  /** The counts for sizes 1 to `most`. */
  finish(most: number): Counted {
    const { steps, usesByDepth } = this;
    this.noteAllEvictions();
    for (let depth = 2; 2 * depth < usesByDepth.length; depth++) {
      const [zeroed, read] = [usesByDepth[2 * depth], usesByDepth[2 * depth + 1]];
      steps.faults[1] += zeroed + read;
      steps.faults[depth] -= zeroed + read;
      steps.major[1] += read;
      steps.major[depth] -= read;
      steps.fills[1] += zeroed;
      steps.fills[depth] -= zeroed;
    }
    const summed = (changes: Float64Array): Float64Array => {
      const totals = changes.slice(1, most + 1);
      for (let index = 1; index < most; index++) totals[index] += totals[index - 1];
      return totals;
    };
    return {
      faults: summed(steps.faults),
      major: summed(steps.major),
      fills: summed(steps.fills),
      writeBacks: summed(steps.writeBacks),
    };
  }

  /** Empties the cache, as must be done before any entry changes. */
  flushCache(): void {
    if (!this.isCaching) return;
    this.isCaching = false;
    this.usesBeforeCaching = USES_BEFORE_CACHING;
    for (let depth = 1; depth <= WAYS; depth++)
      this.stack.top[depth - 1] = this.evictFromCache(this.cache.wayAt(depth));
  }

  private fillCache(): boolean {
    const { cache, stack } = this;
    if (this.usesBeforeCaching-- > 0) return false;
    this.usesBeforeCaching = USES_BEFORE_CACHING;
    if (stack.top.subarray(0, WAYS).includes(HOLE)) return false;
    for (let way = WAYS; way >= 1; way--) cache.fill(way, stack.top[way - 1], this.dirtyLevelOf(stack.top[way - 1]));
    this.isCaching = true;
    return true;
  }

  private dirtyLevelOf(item: number): number {
    return this.isBacked[item] ? Math.min(this.dirtyFrom[item], BACKED) : UNBACKED;
  }

  private evictFromCache(way: number): number {
    const level = this.cache.dirtyLevelIn(way);
    const item = this.cache.evict(way);
    if (level !== UNBACKED) this.isBacked[item] = 1;
    if (level !== UNBACKED && level !== BACKED) this.dirtyFrom[item] = level;
    return item;
  }

  private countUse(item: number, depth: number, writes: boolean): number {
    this.usesByDepth[2 * depth + this.isBacked[item]]++;
    this.noteEvictions(item, depth);
    if (writes) this.dirtyFrom[item] = this.isBacked[item] = 1;
    return depth;
  }

  private noteEvictions(item: number, depth: number): void {
    const dirtyFrom = this.dirtyFrom[item];
    if (dirtyFrom >= depth) return;
    const { writeBacks } = this.steps;
    writeBacks[dirtyFrom]++;
    writeBacks[depth]--;
    this.dirtyFrom[item] = depth;
  }

  private noteAllEvictions(): void {
    this.flushCache();
    this.stack.visitAll((item, depth) => this.noteEvictions(item, depth));
  }
}
