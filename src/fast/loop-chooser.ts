import type { Kernel } from '../kernel/kernel.js';
import type { AccessLoop, SteppedLoop } from '../kernel/processor.js';
import { BLOCK } from '../trace/landmarks.js';
import { ALL_RIGHTS, type Codes, type ReplayBatch } from '../trace/model.js';
import type { HitLoop } from './hit-loop.js';
import { STRETCH } from './hit-table.js';
import type { KernelPreloader } from './kernel-preloader.js';
import { LandmarkLoop } from './landmark-loop.js';
import { MANY_PAGES, PRELOAD_SPAN } from './preloader.js';

/** The hit table costs more than it saves once its misses are this share of what would be replayed without it. */
const MISS_SHARE = 0.3;
/** Beside the hit table nothing is preloaded, so an eviction loses as much as so many more misses. */
const EVICTION_WEIGHT = 2;
const LONGEST_BACK_OFF = 256;

/**
 * Gives each stretch to the hit loop for as long as that pays, and then tries it again ever more rarely. In between,
 * the `plain` loop gets the landmarks if they will do, or else every access.
 */
export class LoopChooser implements AccessLoop {
  private readonly landmarkLoop?: LandmarkLoop;
  private hasLandmarks = false;
  private misses = 0;
  private weighed = 0;
  private plainAccessesLeft = 0;
  private backOff = 1;

  constructor(
    private readonly kernel: Kernel,
    private readonly hitLoop: HitLoop,
    private readonly plain: SteppedLoop,
    private readonly preloader: KernelPreloader,
    tellsHits: boolean,
  ) {
    const { mmu } = kernel;
    const { hits, lruPool } = hitLoop;
    const suitsLandmarks =
      (!tellsHits || (lruPool !== undefined && lruPool.size > BLOCK)) &&
      mmu.tlb.levels.every(({ kinds, spec }) => kinds === 0 || spec.replacement !== 'plru');
    this.landmarkLoop = suitsLandmarks ? new LandmarkLoop(kernel, plain, preloader, tellsHits) : undefined;
    mmu.cores.listeners.push({
      translationChanged: (tag, kinds) =>
        hits.inUse ? hits.translationChanged(tag, kinds) : this.landmarkLoop?.translationChanged(tag),
      allTranslationsChanged: () => hits.allTranslationsChanged(),
      beforeCoreChange: () => hitLoop.leave(),
    });
  }

  beginBatch({ codes, landmarks }: ReplayBatch): void {
    this.hitLoop.hits.useLandmarks(landmarks);
    this.hasLandmarks = landmarks !== undefined && landmarks.length > 0;
    if (landmarks?.length) this.landmarkLoop?.useLandmarks(landmarks, codes.length);
  }

  run(codes: Codes, from: number, to: number, time: number): number {
    this.hitLoop.reviewKinds();
    for (let at = from; at < to; ) {
      const end = Math.min(to, (at | (STRETCH - 1)) + 1);
      const now = time + at - from;
      const isPlain = this.plainAccessesLeft > 0 || this.hitLoop.fastKinds === 0;
      const stop = isPlain ? this.runPlain(codes, at, end, now) : this.runWeighed(codes, at, end, now);
      if (isPlain) this.plainAccessesLeft -= stop - at;
      if (stop < end) return stop;
      at = end;
    }
    return to;
  }

  private usableLandmarkLoop(): LandmarkLoop | undefined {
    const isUsable = this.hasLandmarks && this.hitLoop.fastKinds === ALL_RIGHTS && !this.kernel.mmu.huge.areEnabled;
    return isUsable ? this.landmarkLoop : undefined;
  }

  private runPlain(codes: Codes, from: number, to: number, time: number): number {
    this.hitLoop.leave();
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

  private runWeighed(codes: Codes, from: number, to: number, time: number): number {
    const { ledger } = this.kernel;
    const { evictions } = ledger;
    const stop = this.hitLoop.run(codes, from, to, time);
    this.misses += this.hitLoop.misses + EVICTION_WEIGHT * (ledger.evictions - evictions);
    this.weighed += stop - from;
    if (this.weighed < STRETCH) return stop;
    const pays = this.misses < this.weighed * (this.usableLandmarkLoop()?.share ?? 1) * MISS_SHARE;
    // One bad stretch is let pass, as another loop would first have to be compiled.
    this.plainAccessesLeft = pays ? 0 : (this.backOff - 1) * STRETCH;
    this.backOff = pays ? 1 : Math.min(this.backOff * 4, LONGEST_BACK_OFF);
    this.misses = this.weighed = 0;
    return stop;
  }
}
