import type { Entries } from '../hardware/entries.js';
import type { Mmu } from '../hardware/mmu.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Memory } from '../kernel/memory.js';
import type { Pool } from '../kernel/pool.js';
import type { AccessLoop, Processor, SteppedLoop } from '../kernel/processor.js';
import { hearsOfHits, type Needs } from '../policies/policy.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { BLOCK } from '../trace/landmarks.js';
import { ALL_RIGHTS, type Codes, FETCH, KIND_BITS, KIND_MASK, READ, type ReplayBatch, WRITE } from '../trace/model.js';
import { HitCounts } from './hit-counts.js';
import { HitTable, STRETCH } from './hit-table.js';
import type { KernelPreloader } from './kernel-preloader.js';
import { LandmarkLoop } from './landmark-loop.js';
import { MANY_PAGES, PRELOAD_SPAN } from './preloader.js';
import { prepareForAccess, prepareForEitherSize, restoreOrder } from './tlb-order.js';

/** The hit table costs more than it saves once its misses are this share of what would be replayed without it. */
const MISS_SHARE = 0.3;
/** Beside the hit table nothing is preloaded, so an eviction loses as much as so many more misses. */
const EVICTION_WEIGHT = 2;
const LONGEST_BACK_OFF = 256;

/**
 * The loop for traces with locality. It asks the hit table whether an access changes nothing but recency, and hands any
 * other to the processor. When it returns, the policy has been told of every hit.
 */
export class HitLoop implements AccessLoop {
  private readonly mmu: Mmu;
  private readonly entries: Entries;
  private readonly hits: HitTable;
  private readonly memory: Memory;
  private readonly tellsEachHit: boolean;
  private readonly counts?: HitCounts;
  /** The kinds of access that can be fast: those with a first level of the TLB, or all if there is no TLB and walks are alike. */
  private fastKinds = 0;
  /** The only pool, if its policy is LRU and no fault loads more than one page. */
  private readonly lruPool?: Pool;
  private readonly landmarkLoop?: LandmarkLoop;
  private hasLandmarks = false;
  private misses = 0;
  private weighed = 0;
  private plainAccessesLeft = 0;
  private backOff = 1;

  constructor(
    private readonly kernel: Kernel,
    private readonly processor: Processor,
    /** For stretches in which the hit table does not pay. */
    private readonly plain: SteppedLoop,
    private readonly preloader: KernelPreloader,
    needs: Needs | 'counts',
    loadsOnePage: boolean,
  ) {
    const { mmu, memory, pages } = kernel;
    this.mmu = mmu;
    this.entries = mmu.entries;
    this.memory = memory;
    const [pool, another] = memory.pools;
    this.counts = needs === 'counts' ? new HitCounts(kernel) : undefined;
    this.hits = new HitTable(pages, mmu.entries, needs === 'order' || needs === 'future' || needs === 'counts');
    mmu.cores.listeners.push({
      translationChanged: (tag, kinds) =>
        this.hits.inUse ? this.hits.translationChanged(tag, kinds) : this.landmarkLoop?.translationChanged(tag),
      allTranslationsChanged: () => this.hits.allTranslationsChanged(),
      beforeCoreChange: () => this.leave(),
    });
    this.tellsEachHit = needs === 'accesses';
    this.lruPool =
      needs === 'order' && pool.policy.leastRecent && !another && loadsOnePage && !memory.overhead ? pool : undefined;
    const tellsHits = needs === 'counts' || hearsOfHits(needs);
    const suitsLandmarks =
      (!tellsHits || (this.lruPool !== undefined && pool.size > BLOCK)) &&
      mmu.tlb.levels.every(({ kinds, spec }) => kinds === 0 || spec.replacement !== 'plru');
    this.landmarkLoop = suitsLandmarks ? new LandmarkLoop(kernel, plain, preloader, tellsHits) : undefined;
  }

  /** Must be called for each new batch. */
  beginBatch({ codes, landmarks }: ReplayBatch): void {
    this.hits.useLandmarks(landmarks);
    this.hasLandmarks = landmarks !== undefined && landmarks.length > 0;
    if (landmarks?.length) this.landmarkLoop?.useLandmarks(landmarks, codes.length);
  }

  run(codes: Codes, from: number, to: number, time: number): number {
    this.fastKinds = this.kindsThatCanBeFast();
    for (let at = from; at < to; ) {
      const end = Math.min(to, (at | (STRETCH - 1)) + 1);
      const now = time + at - from;
      const isPlain = this.plainAccessesLeft > 0 || this.fastKinds === 0;
      if (isPlain || !this.hits.hasStampsUntil(now + end - at)) this.leave();
      const stop = isPlain ? this.runPlain(codes, at, end, now) : this.runFast(codes, at, end, now);
      if (isPlain) this.plainAccessesLeft -= stop - at;
      if (stop < end) return stop;
      at = end;
    }
    return to;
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

  private usableLandmarkLoop(): LandmarkLoop | undefined {
    const isUsable =
      this.hasLandmarks &&
      this.fastKinds === ALL_RIGHTS &&
      !this.mmu.huge.areEnabled &&
      !(this.lruPool && this.memory.census.locked > 0);
    return isUsable ? this.landmarkLoop : undefined;
  }

  private runPlain(codes: Codes, from: number, to: number, time: number): number {
    const landmarkLoop = this.usableLandmarkLoop();
    if (landmarkLoop) return landmarkLoop.run(codes, from, to, time);
    if (this.kernel.pages.count < MANY_PAGES) return this.plain.run(codes, from, to, time);
    let at = from;
    for (let end = from; at === end && at < to; ) {
      end = Math.min(to, at + PRELOAD_SPAN);
      this.preloader.preload(codes, at, end);
      at = this.plain.run(codes, at, end, time + (at - from));
    }
    return at;
  }

  private readonly runFast = (codes: Codes, from: number, to: number, time: number): number => {
    const { hits, mmu } = this;
    hits.begin(codes, from, time);
    let at = from;
    let fastHits = 0;
    const { evictions } = this.kernel.ledger;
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
    this.weighFastPath(at - from - fastHits + EVICTION_WEIGHT * (this.kernel.ledger.evictions - evictions), at - from);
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

  /** A trace with little locality is replayed plainly, and the fast path is tried again ever more rarely. */
  private weighFastPath(misses: number, accesses: number): void {
    this.misses += misses;
    this.weighed += accesses;
    if (this.weighed < STRETCH) return;
    const pays = this.misses < this.weighed * (this.usableLandmarkLoop()?.share ?? 1) * MISS_SHARE;
    this.backOff = pays ? 1 : Math.min(this.backOff * 4, LONGEST_BACK_OFF);
    this.plainAccessesLeft = pays ? 0 : this.backOff * STRETCH;
    this.misses = 0;
    this.weighed = 0;
  }
}
