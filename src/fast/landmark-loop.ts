import type { Entries } from '../hardware/entries.js';
import type { Kernel } from '../kernel/kernel.js';
import type { AccessLoop, SteppedLoop } from '../kernel/processor.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { BLOCK } from '../trace/landmarks.js';
import { type Codes, FETCH, KIND_BITS, KIND_MASK, READ, WRITE } from '../trace/model.js';
import type { KernelPreloader } from './kernel-preloader.js';
import { MANY_PAGES } from './preloader.js';

/** Pages that share a bucket pass for one, which only makes more of them look open. */
const BUCKETS = 1 << 12;
const bucketOf = (page: Page): number => page & (BUCKETS - 1);

/**
 * The loop for a program whose few hot pages lie among many cold ones. It gives the plain loop only the landmarks of
 * each block. A page is *open* between its first landmark and its last, and all that is passed over are hits on open
 * pages. Those look older than they are, so their order is put right before the TLB would push one out. If one loses
 * its translation all the same, the rest of the block is replayed whole.
 *
 * The policy must not hear of hits, or else evict by LRU from more frames than a block has accesses.
 */
export class LandmarkLoop implements AccessLoop {
  private gaps: Uint8Array = new Uint8Array(0);
  private nextGap = 0;
  private landmark = -1;
  /** The landmarks of the block. */
  private count = 0;
  private readonly places = new Int32Array(BLOCK);
  private readonly codes = new Int32Array(BLOCK);
  private readonly coldCodes = new Int32Array(BLOCK);
  /** By bucket: its landmarks that are still to come, and the same once the first has come. */
  private readonly toCome = new Uint16Array(BUCKETS);
  private readonly open = new Uint16Array(BUCKETS);
  private given = 0;
  private replayed = 0;
  private isDisturbed = false;
  private wasInvalid = false;
  private readonly entries: Entries;
  private readonly hasTlb: boolean;

  constructor(
    private readonly kernel: Pick<Kernel, 'mmu' | 'memory' | 'pages'>,
    private readonly plain: SteppedLoop,
    private readonly preloader: KernelPreloader,
    private readonly tellsHits: boolean,
  ) {
    this.entries = kernel.mmu.entries;
    this.hasTlb = kernel.mmu.tlb.levels.length > 0;
  }

  /** Of its accesses, the share that it can be expected to replay. */
  get share(): number {
    return this.replayed / this.given;
  }

  /** Must be called for each batch that has landmarks. */
  useLandmarks(gaps: Uint8Array, accesses: number): void {
    // What it has seen fades, so that it gets another try.
    this.given = this.given / 2 + BLOCK;
    this.replayed = this.replayed / 2 + (BLOCK * gaps.length) / accesses;
    this.gaps = gaps;
    this.nextGap = 0;
    this.landmark = -1;
  }

  translationChanged(page: Page): void {
    if (this.isOpen(page)) this.isDisturbed = true;
  }

  run(codes: Codes, from: number, to: number, time: number): number {
    for (let start = from; start < to; ) {
      const end = Math.min(to, (start | (BLOCK - 1)) + 1);
      // Landmarks tell nothing of a part of a block, and locked pages can leave LRU fewer frames than a block needs.
      const isSparse = end - start === BLOCK && !(this.tellsHits && this.kernel.memory.census.locked > 0);
      const rest = isSparse ? this.runBlock(codes, start, time + (start - from)) : start;
      if (this.wasInvalid) {
        this.wasInvalid = false;
        return rest;
      }
      this.given += end - start;
      this.replayed += rest < end ? end - start : this.count;
      const stop = this.plain.run(codes, rest, end, time + (rest - from));
      if (stop < end) return stop;
      start = end;
    }
    return to;
  }

  /** Returns the first place that is still to be replayed. */
  private readonly runBlock = (all: Codes, start: number, time: number): number => {
    const { places, codes, toCome, open } = this;
    const { mmu, pages } = this.kernel;
    const { tlb } = mmu;
    this.gather(all, start);
    const { count } = this;
    if (pages.count >= MANY_PAGES) this.preloadCold();
    this.isDisturbed = false;
    for (let index = 0, next = start; index < count; index++) {
      const place = places[index];
      const page = codes[index] >>> KIND_BITS;
      const kind = codes[index] & KIND_MASK;
      if (!this.hasTlb) mmu.countWholeWalks(place - next);
      else if (this.isOpen(tlb.nextToLeave(page, kind))) this.restoreTlbOrder(all, start, place, kind);
      if (this.tellsHits && this.mayCopy(page, kind)) return this.abandon(all, start, place, time);
      next = place + 1;
      open[bucketOf(page)] = --toCome[bucketOf(page)];
      this.wasInvalid = !this.plain.access(codes[index], time + (place - start));
      if (this.wasInvalid || this.isDisturbed) return this.abandon(all, start, this.wasInvalid ? place : next, time);
    }
    return start + BLOCK;
  };

  private readonly gather = (all: Codes, start: number): void => {
    const { places, codes, toCome, gaps } = this;
    let { nextGap, landmark } = this;
    let count = 0;
    while (landmark < start + BLOCK) {
      if (landmark >= start) places[count++] = landmark;
      landmark = nextGap < gaps.length ? (landmark + gaps[nextGap++]) | 0 : all.length | 0;
    }
    this.nextGap = nextGap;
    this.landmark = landmark;
    for (let index = 0; index < count; index++) codes[index] = all[places[index]];
    for (let index = 0; index < count; index++) toCome[bucketOf(codes[index] >>> KIND_BITS)]++;
    this.count = count;
  };

  /** A page with several landmarks is hot, and in the processor's cache already. */
  private preloadCold(): void {
    const { codes, coldCodes, toCome } = this;
    let cold = 0;
    for (let index = 0; index < this.count; index++) {
      coldCodes[cold] = codes[index];
      // Adds 1 for a count under 2, without a branch.
      cold += (toCome[bucketOf(codes[index] >>> KIND_BITS)] - 2) >>> 31;
    }
    this.preloader.preload(coldCodes, 0, cold);
  }

  private isOpen(page: Page): boolean {
    return page !== NONE && this.open[bucketOf(page)] !== 0;
  }

  /** A copy takes the page from its frame, whose uses could then not be told again. */
  private mayCopy(page: Page, kind: number): boolean {
    return kind === WRITE && this.entries.isMapped(page) && !this.entries.permits(page, kind);
  }

  private restoreTlbOrder(all: Codes, start: number, end: number, kind: number): void {
    const level = this.kernel.mmu.tlb.firstLevelFor(kind);
    for (let at = start, last = NONE; level && at < end; at++) {
      const page = all[at] >>> KIND_BITS;
      if (page === last || !(level.kinds & (1 << (all[at] & KIND_MASK)))) continue;
      if (level.holds(page)) level.fill(page);
      last = page;
    }
  }

  /** Gives the TLB and the policy the order that they would have had from every access so far. */
  private abandon(all: Codes, start: number, end: number, time: number): number {
    this.toCome.fill(0);
    this.open.fill(0);
    for (const kind of [READ, FETCH]) this.restoreTlbOrder(all, start, end, kind);
    if (this.tellsHits) this.restorePolicyOrder(all, start, end, time);
    return end;
  }

  private restorePolicyOrder(all: Codes, start: number, end: number, time: number): void {
    for (let at = start; at < end; at++) {
      const page = all[at] >>> KIND_BITS;
      if (this.entries.isMapped(page)) this.kernel.memory.touch(page, time + (at - start));
    }
  }
}
