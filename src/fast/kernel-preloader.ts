import type { Kernel } from '../kernel/kernel.js';
import type { Pool } from '../kernel/pool.js';
import { hearsOfHits, type Needs } from '../policies/policy.js';
import { BLOCK } from '../trace/landmarks.js';
import { ALL_RIGHTS, type Codes, KIND_BITS } from '../trace/model.js';
import type { Foresight } from './foresight.js';

/** What `Preloader` is to the fault loop, for the kernel's own tables. Each loop reads what the next needs an index from. */
export class KernelPreloader {
  /** Means nothing; storing it keeps the compiler from dropping the reads. */
  sink = 0;
  private readonly faults = new Int32Array(BLOCK + 1);
  private readonly hits = new Int32Array(BLOCK + 1);
  private readonly victims = new Int32Array(4 * BLOCK);
  private readonly pool?: Pool;
  private readonly tellsHits: boolean;
  private readonly framesPerFault: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly foresight: Foresight,
    needs: Needs,
  ) {
    this.pool = kernel.memory.onlyPool;
    this.tellsHits = hearsOfHits(needs);
    this.framesPerFault = needs === 'bits' ? 2 : 1;
  }

  /** For a block's worth of accesses at most. */
  readonly preload = (codes: Codes, from: number, to: number): void => {
    const { faults, hits } = this;
    const { mmu, pages } = this.kernel;
    let hitCount = 0;
    let sink = 0;
    for (let at = from; at < to; at++)
      sink |=
        mmu.entries.rightsOf(codes[at] >> KIND_BITS) |
        pages.low[codes[at] >> KIND_BITS] |
        mmu.entries.frameOf(codes[at] >> KIND_BITS);
    for (let at = from; at < to; at++) {
      hits[hitCount] = faults[at - from - hitCount] = codes[at] >> KIND_BITS;
      // Adds 1 if it has any right, without a branch.
      hitCount += (mmu.entries.rightsOf(codes[at] >> KIND_BITS) + ALL_RIGHTS) >> 3;
    }
    if (this.tellsHits) sink |= this.preloadHits(hitCount);
    this.sink = sink | this.preloadFaults(to - from - hitCount) | this.preloadVictims(to - from - hitCount);
  };

  private readonly preloadHits = (count: number): number => {
    const { hits } = this;
    const { mmu, frames } = this.kernel;
    for (let i = 0; i < count; i++) hits[i] = frames.indexOf(Math.min(mmu.entries.frameOf(hits[i]), frames.count - 1));
    return this.foresight.preloadHits(hits, count);
  };

  private readonly preloadFaults = (count: number): number => {
    const { faults } = this;
    const { mmu, spaces, dataPages } = this.kernel;
    let sink = 0;
    for (let i = 0; i < count; i++) {
      sink |= mmu.tables.lastTableOf?.(faults[i]) ?? 0;
      faults[i] = spaces.dataPageOf(faults[i]);
    }
    for (let i = 0; i < count; i++) sink |= dataPages.swapSlotOf(faults[i]);
    return sink | this.foresight.preloadFaults(faults, count);
  };

  private readonly preloadVictims = (faults: number): number => {
    const { victims, pool } = this;
    const { mmu, dataPages, frames } = this.kernel;
    if (!pool?.vacant.isEmpty) return 0;
    const count = this.foresight.guessVictims(pool.size, faults * this.framesPerFault, victims);
    let sink = 0;
    for (let i = 0; i < count; i++) victims[i] = Math.max(pool.frameAt(victims[i]), 0);
    for (let i = 0; i < count; i++) sink |= frames.dataPageOf(victims[i]) | frames.reverseMap.first(victims[i]);
    for (let i = 0; i < count; i++)
      sink |=
        dataPages.swapSlotOf(frames.dataPageOf(victims[i])) |
        mmu.entries.rightsOf(Math.max(frames.reverseMap.first(victims[i]), 0));
    return sink;
  };
}
