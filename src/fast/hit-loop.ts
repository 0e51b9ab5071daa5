import type { Entries } from '../hardware/entries.js';
import type { Mmu } from '../hardware/mmu.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Memory } from '../kernel/memory.js';
import type { Pool } from '../kernel/pool.js';
import type { AccessLoop, Processor } from '../kernel/processor.js';
import type { Needs } from '../policies/policy.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { ALL_RIGHTS, type Codes, FETCH, KIND_BITS, KIND_MASK, READ, WRITE } from '../trace/model.js';
import { HitCounts } from './hit-counts.js';
import { HitTable } from './hit-table.js';
import { prepareForAccess, prepareForEitherSize, restoreOrder } from './tlb-order.js';

/**
 * The loop for traces with locality. It asks the hit table whether an access changes nothing but recency, and hands any
 * other to the processor. When it returns, the policy has been told of every hit.
 */
export class HitLoop implements AccessLoop {
  private readonly mmu: Mmu;
  private readonly entries: Entries;
  readonly hits: HitTable;
  private readonly memory: Memory;
  private readonly tellsEachHit: boolean;
  private readonly counts?: HitCounts;
  /** The kinds of access that can be fast: those with a first level of the TLB, or all if there is no TLB and walks are alike. */
  fastKinds = 0;
  /** The only pool, if its policy is LRU and no fault evicts more than one page. */
  readonly lruPool?: Pool;
  /** Of the latest run: the accesses that the hit table did not have. */
  misses = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly processor: Processor,
    needs: Needs | 'counts',
    evictsOnePage: boolean,
  ) {
    const { mmu, memory, pages } = kernel;
    this.mmu = mmu;
    this.entries = mmu.entries;
    this.memory = memory;
    const [pool, another] = memory.pools;
    this.counts = needs === 'counts' ? new HitCounts(kernel) : undefined;
    this.hits = new HitTable(pages, mmu.entries, needs === 'order' || needs === 'future' || needs === 'counts');
    this.tellsEachHit = needs === 'accesses';
    this.lruPool =
      needs === 'order' && pool.policy.leastRecent && !another && evictsOnePage && !memory.overhead ? pool : undefined;
  }

  /** Must be called whenever an event may have changed the machine. */
  reviewKinds(): void {
    this.fastKinds = this.kindsThatCanBeFast();
  }

  /** Empties the hit table, once the TLB has the recency that it holds. */
  leave(): void {
    if (!this.hits.inUse) return;
    restoreOrder(this.mmu.tlb, this.hits);
    this.hits.allTranslationsChanged();
  }

  private kindsThatCanBeFast(): number {
    const { tlb, tags, cores, walker, huge } = this.mmu;
    if (tags.arePartial || (cores.running.prefetcher && !tlb.second)) return 0;
    if (tlb.levels.length === 0) return walker.walksAreAlike && !huge.areEnabled ? ALL_RIGHTS : 0;
    return (tlb.firstLevelFor(READ)?.kinds ?? 0) | (tlb.firstLevelFor(FETCH)?.kinds ?? 0);
  }

  /** For a stretch at most. */
  readonly run = (codes: Codes, from: number, to: number, time: number): number => {
    const { hits, mmu } = this;
    if (!hits.hasStampsUntil(time + to - from)) this.leave();
    hits.begin(codes, from, time);
    let at = from;
    let fastHits = 0;
    for (; at < to; at++) {
      const stop = hits.run(to);
      fastHits += stop - at;
      if (mmu.tlb.levels.length === 0) mmu.countWholeWalks(stop - at);
      if (this.tellsEachHit) this.tellHits(codes, at, stop, time + (at - from));
      this.counts?.add(codes, at, stop);
      at = stop;
      if (at === to || !this.runSlow(codes, at, time + (at - from))) break;
    }
    hits.stampSkipped();
    hits.settle(this.counts ?? this.memory);
    this.misses = at - from - fastHits;
    return at;
  };

  private tellHits(codes: Codes, from: number, to: number, time: number): void {
    const { memory, entries } = this;
    const { policy } = memory.pools[0];
    const frames = this.kernel.frames.count;
    if (!memory.indicesAreFrames || this.kernel.future) {
      for (let at = from; at < to; at++) memory.touch(codes[at] >> KIND_BITS, time + (at - from));
      return;
    }
    for (let at = from; at < to; at++) {
      const frame = entries.frameOf(codes[at] >> KIND_BITS);
      // The zero page lies past the frames.
      if (frame < frames) policy.touch?.(frame, time + (at - from));
    }
  }

  /** An access whose code is not armed. False if it is invalid. */
  private readonly runSlow = (codes: Codes, at: number, time: number): boolean => {
    const { hits, entries } = this;
    const code = codes[at];
    const page = code >>> KIND_BITS;
    const kind = code & KIND_MASK;
    const level = this.mmu.tlb.firstLevelFor(kind);
    const permitted = entries.permits(page, kind);
    if (level !== undefined && (permitted || !this.mmu.huge.areEnabled))
      prepareForAccess(level, this.mmu.tags.of(page), hits);
    else if (level !== undefined) prepareForEitherSize(level, page, hits);
    if (permitted) {
      this.processor.translate(page, kind, time);
      hits.pass(this.canBeFast(page, kind));
      if (this.tellsEachHit) this.memory.touch(page, time);
      this.counts?.add(codes, at, at + 1);
      return true;
    }
    const defers = this.canDeferHits(page);
    if (!defers) hits.settle(this.counts ?? this.memory);
    if (!this.processor.fault(page, kind, time)) return false;
    // A policy may have cleared a bit on load, which the next access has to set again.
    const armed = this.canBeFast(page, kind) && entries.isAccessed(page) && (kind !== WRITE || entries.isDirty(page));
    if (defers) hits.pass(armed);
    else hits.passFault(armed);
    return true;
  };

  private canBeFast(page: Page, kind: number): boolean {
    const { mmu } = this;
    if ((this.fastKinds & (1 << kind)) === 0) return false;
    return !mmu.huge.areEnabled || mmu.tlb.firstLevelFor(kind)?.cacheFor(mmu.tags.of(page)) !== undefined;
  }

  /**
   * A fault that loads one page and evicts an idle one goes the same way whatever else was used. The new page is
   * handed over later with those, which puts it in its right place.
   */
  private readonly canDeferHits = (page: Page): boolean => {
    const { lruPool } = this;
    if (lruPool === undefined || this.mmu.huge.areEnabled || this.entries.isMapped(page)) return false;
    if (this.memory.census.locked > 0) return false;
    if (!lruPool.vacant.isEmpty) return true;
    const { reverseMap } = this.kernel.frames;
    const frame = lruPool.residentAt(lruPool.policy.leastRecent?.() ?? NONE);
    let mapper = reverseMap.first(frame);
    while (mapper !== NONE && this.hits.isIdle(mapper)) mapper = reverseMap.after(frame, mapper);
    return mapper === NONE;
  };
}
