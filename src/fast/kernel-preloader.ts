import type { Kernel } from '../kernel/kernel.js';
import { hearsOfHits, type Needs } from '../policies/policy.js';
import { type Codes, KIND_BITS } from '../trace/model.js';
import type { Foresight } from './foresight.js';
import { PRELOAD_SPAN } from './preloader.js';

/** What `Preloader` is to the fault loop, for the kernel's own tables. Each loop reads what the next needs an index from. */
export class KernelPreloader {
  /** Means nothing; storing it keeps the compiler from dropping the reads. */
  sink = 0;
  private readonly faults = new Int32Array(PRELOAD_SPAN + 1);
  private readonly hits = new Int32Array(PRELOAD_SPAN + 1);
  private readonly victims = new Int32Array(4 * PRELOAD_SPAN);

  constructor(
    private readonly kernel: Kernel,
    private readonly foresight: Foresight,
    private readonly needs: Needs,
  ) {}

  preload(codes: Codes, from: number, to: number): void {
    const { faults, hits } = this;
    const { mmu, pages } = this.kernel;
    let hitCount = 0;
    let sink = 0;
    for (let at = from; at < to; at++)
      sink |= mmu.entries.rightsOf(codes[at] >> KIND_BITS) | pages.low[codes[at] >> KIND_BITS];
    for (let at = from; at < to; at++) {
      hits[hitCount] = faults[at - from - hitCount] = codes[at] >> KIND_BITS;
      hitCount += Math.min(mmu.entries.rightsOf(codes[at] >> KIND_BITS), 1);
    }
    if (hearsOfHits(this.needs)) sink |= this.preloadHits(hitCount);
    this.sink = sink | this.preloadFaults(to - from - hitCount) | this.preloadVictims(to - from - hitCount);
  }

  private preloadHits(count: number): number {
    const { hits } = this;
    const { mmu, frames } = this.kernel;
    for (let i = 0; i < count; i++) hits[i] = Math.min(mmu.entries.frameOf(hits[i]), frames.count - 1);
    for (let i = 0; i < count; i++) hits[i] = frames.indexOf(hits[i]);
    return this.foresight.preloadHits(hits, count);
  }

  private preloadFaults(count: number): number {
    const { faults } = this;
    const { mmu, spaces, dataPages, frames } = this.kernel;
    let sink = 0;
    for (let i = 0; i < count; i++)
      sink |= spaces.knownMappingIdOf(faults[i]) | mmu.entries.frameOf(faults[i]) | frames.reverseMap.after(faults[i]);
    for (let i = 0; i < count; i++) faults[i] = spaces.dataPageOf(faults[i]);
    for (let i = 0; i < count; i++) sink |= dataPages.swapSlotOf(faults[i]);
    return sink | this.foresight.preloadFaults(faults, count);
  }

  private preloadVictims(faults: number): number {
    const { victims } = this;
    const { mmu, dataPages, frames, memory, pages } = this.kernel;
    const [pool, another] = memory.pools;
    if (another || !pool.vacant.isEmpty) return 0;
    const count = this.foresight.guessVictims(pool.size, this.needs === 'bits' ? 2 * faults : faults, victims);
    let sink = 0;
    for (let i = 0; i < count; i++) victims[i] = Math.max(pool.frameAt(victims[i]), 0);
    for (let i = 0; i < count; i++) sink |= dataPages.swapSlotOf(frames.dataPageOf(victims[i]));
    for (let i = 0; i < count; i++) victims[i] = Math.max(frames.reverseMap.first(victims[i]), 0);
    for (let i = 0; i < count; i++)
      sink |=
        mmu.entries.rightsOf(victims[i]) |
        mmu.entries.frameOf(victims[i]) |
        frames.reverseMap.after(victims[i]) |
        pages.low[victims[i]];
    return sink;
  }
}
