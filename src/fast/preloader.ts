import { FIRST_DATA_PAGE } from '../kernel/data-pages.js';
import { hearsOfHits, type Needs } from '../policies/policy.js';
import { type Codes, KIND_BITS } from '../trace/model.js';
import { type CompactMemory, FRAME_SHIFT, PRESENT } from './compact-memory.js';
import type { Foresight } from './foresight.js';

/** The most accesses that one call covers. */
export const PRELOAD_SPAN = 128;
/** The state of fewer pages than this stays in the processor's cache, and needs no preloading. */
export const MANY_PAGES = 1 << 14;

/**
 * Brings the state that the next accesses need into the processor's cache. A replay meets its cache misses one after
 * another; in short loops without branches they overlap, and cost a tenth as much. It changes nothing.
 */
export class Preloader {
  /** Means nothing; storing it keeps the compiler from dropping the reads. */
  sink = 0;
  private readonly hitFrames = new Int32Array(PRELOAD_SPAN + 1);
  private readonly faultPages = new Int32Array(PRELOAD_SPAN + 1);
  private readonly victims = new Int32Array(4 * PRELOAD_SPAN);
  private readonly movesOnHits: boolean;
  /** A policy that reads bits passes over some frames for each one that it takes. */
  private readonly framesPerFault: number;

  constructor(
    private readonly memory: CompactMemory,
    private readonly hasTlb: boolean,
    private readonly foresight: Foresight,
    needs: Needs,
  ) {
    this.movesOnHits = hearsOfHits(needs);
    this.framesPerFault = needs === 'bits' ? 2 : 1;
  }

  readonly preload = (codes: Codes, from: number, to: number, isFull: boolean): void => {
    this.sink = this.readPages(codes, from, to);
    const hits = this.sortOut(codes, from, to);
    const faults = to - from - hits;
    if (this.movesOnHits) this.sink |= this.foresight.preloadHits(this.hitFrames, hits);
    if (faults > 0 && isFull)
      this.sink |= this.foresight.preloadFaults(this.faultPages, faults) | this.preloadVictims(faults);
  };

  private readPages(codes: Codes, from: number, to: number): number {
    const { words, lowBytes } = this.memory;
    let sink = 0;
    for (let at = from; at < to; at++) sink |= words[codes[at] >> KIND_BITS];
    if (this.hasTlb) for (let at = from; at < to; at++) sink |= lowBytes[codes[at] >> KIND_BITS];
    return sink;
  }

  /** Lists the frames of the hits and the pages of the faults, as the policy knows them, and returns the number of hits. */
  private sortOut(codes: Codes, from: number, to: number): number {
    const { hitFrames, faultPages } = this;
    const { words } = this.memory;
    let hits = 0;
    for (let at = from; at < to; at++) {
      const page = codes[at] >> KIND_BITS;
      hitFrames[hits] = words[page] >>> FRAME_SHIFT;
      faultPages[at - from - hits] = page + FIRST_DATA_PAGE;
      hits += (words[page] & PRESENT) >> 1;
    }
    return hits;
  }

  private preloadVictims(faults: number): number {
    const { victims } = this;
    const { words, pageIn, count: frames } = this.memory;
    const count = this.foresight.guessVictims(frames, faults * this.framesPerFault, victims);
    let sink = 0;
    for (let i = 0; i < count; i++) victims[i] = Math.max(pageIn[victims[i]] - 1, 0);
    for (let i = 0; i < count; i++) sink |= words[victims[i]];
    if (this.hasTlb) for (let i = 0; i < count; i++) sink |= this.memory.lowBytes[victims[i]];
    return sink;
  }
}
