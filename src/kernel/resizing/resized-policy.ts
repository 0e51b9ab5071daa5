import type { FrameBits, FrameList, Policy } from '../../policies/policy.js';
import { LinkedList, Links } from '../../policies/structures/list.js';
import { NONE } from '../../support/arrays.js';
import type { DataPage, PoolIndex } from '../../support/ids.js';
import { IndexQueue } from '../index-queue.js';
import { NotResident } from '../pool.js';
import { UseLog } from './use-log.js';

/** Each rebuild goes through all pages, so one that soon follows another leaves spares: up to this share of the pages. */
const MOST_SLACK = 1 / 32;
/** Room for this share of spares is given to the policy at once. Less must last for some time first. */
const MOST_SPARES = 1 / 8;
/** That time at first, in loads for each frame. */
const FIRST_PATIENCE = 2;

/** A frame as the present instance of the policy numbers it. */
type InnerFrame = number;

/**
 * Runs any policy in a pool whose room changes, as page tables and zram take some and give it back. A policy has a
 * fixed number of frames, and is asked for a victim only when all are full. So when the room no longer
 * fits, a new instance is made and told of the pages in memory. Where there is more room than frames, victims stay on as
 * spares until their room is needed.
 */
export class ResizedPolicy implements Policy {
  readonly tickInterval?: number;
  readonly tick?: Policy['tick'];
  private inner!: Policy;
  private vacant!: IndexQueue;
  private indexByFrame!: Int32Array;
  private readonly frameByIndex: Int32Array;
  private readonly log: UseLog;
  /** Oldest first. */
  private readonly spares: FrameList;
  /** By index, for a spare: whether it was hit, and whether its reference bit was clear when it lost its frame. */
  private readonly wasHit: Uint8Array;
  private readonly wasUnreferenced: Uint8Array;
  /** While the policy hears of the past: the reference bits as it is to see them. It then changes no page. */
  private pastBits?: (index: PoolIndex) => boolean;
  /** By index: the last such call that cleared its bit, which a sweep must then find clear. */
  private readonly clearedIn: Float64Array;
  private retoldCalls = 0;
  private isInTick = false;
  private slack = 0;
  private loadsSinceShrink = Number.POSITIVE_INFINITY;
  private patience = FIRST_PATIENCE;
  private loadsWithSpares = 0;
  private fewestSpares = Number.POSITIVE_INFINITY;

  /** `bits` are by index, and `room` is how many pages the pool may have now. */
  constructor(
    private readonly bits: FrameBits,
    private readonly room: () => number,
    private readonly create: (bits: FrameBits) => Policy,
    private readonly counts: { policyRebuilds: number },
  ) {
    const { count } = bits;
    this.frameByIndex = new Int32Array(count);
    this.log = new UseLog(count);
    this.spares = new LinkedList(new Links(count, 1), 1);
    this.wasHit = new Uint8Array(count);
    this.wasUnreferenced = new Uint8Array(count);
    this.clearedIn = new Float64Array(count);
    this.start(count);
    this.tickInterval = this.inner.tickInterval;
    this.tick = this.inner.tick && ((time) => this.passTick(time));
  }

  load(index: PoolIndex, page: DataPage, time: number): void {
    const frames = this.vacant.bound;
    if (this.vacant.isEmpty && this.room() > frames * (1 + MOST_SPARES) + 1) this.rebuild(this.room());
    else if (this.loadsWithSpares > this.patience * frames) {
      // A rebuild forgets evicted pages, so a room that keeps drifting must not cause many.
      this.patience *= 2;
      this.slack = 0;
      this.rebuild(frames + this.fewestSpares);
    }
    this.loadsSinceShrink++;
    this.log.noteLoad(index, page, time);
    this.handOver(index, time);
    if (this.spares.size === 0) this.restartWait();
    else {
      this.loadsWithSpares++;
      this.fewestSpares = Math.min(this.fewestSpares, this.spares.size);
    }
  }

  touch(index: PoolIndex, time: number): void {
    if (!this.inner.touch) return;
    this.log.noteHit(index, time);
    this.tellOfHit(index, time);
  }

  victim(page: DataPage, time: number): number {
    if (this.spares.size === 0 && !this.vacant.isEmpty) this.shrink();
    for (let left = this.spares.size; left > 0 && this.wasUsedAsSpare(this.spares.first()); left--)
      this.handOver(this.spares.shift(), time);
    // A policy may have evicted others as it chose, and then the spares can all have found frames.
    if (this.spares.size === 0 && !this.vacant.isEmpty) return NONE;
    const index = this.spares.size > 0 ? this.spares.shift() : this.takeBack(this.inner.victim(page, time));
    this.log.noteGone(index);
    return index;
  }

  remove(index: PoolIndex): void {
    const frame = this.frameByIndex[index];
    this.log.noteGone(index);
    if (frame === NONE) this.spares.remove(index);
    else {
      this.inner.remove(frame);
      this.takeBack(frame);
    }
  }

  forget(page: DataPage): void {
    this.inner.forget?.(page);
  }

  describe(index: PoolIndex): string {
    const frame = this.frameByIndex[index];
    return frame === NONE ? 'spare' : (this.inner.describe?.(frame) ?? '');
  }

  hand(): number {
    return this.indexAt(this.inner.hand?.() ?? NONE);
  }

  status(): string {
    return this.inner.status?.() ?? '';
  }

  private passTick(time: number): void {
    this.log.noteTick(time);
    this.isInTick = true;
    this.inner.tick?.(time);
    this.isInTick = false;
  }

  private shrink(): void {
    const pages = this.vacant.inUse;
    const isSoon = this.loadsSinceShrink < pages;
    this.slack = isSoon ? Math.min(2 * this.slack + 1, Math.floor(pages * MOST_SLACK)) : 0;
    this.loadsSinceShrink = 0;
    this.rebuild(pages - this.slack);
  }

  private rebuild(frames: number): void {
    while (this.spares.size > 0) this.spares.shift();
    this.counts.policyRebuilds++;
    this.start(frames);
    this.restartWait();
    this.log.retell({
      load: (index, time) => this.handOver(index, time, true),
      hit: (index, time) => this.tellOfHit(index, time),
      tick: (time, wasReferenced) => this.inPast(wasReferenced, () => this.inner.tick?.(time)),
    });
  }

  private restartWait(): void {
    this.loadsWithSpares = 0;
    this.fewestSpares = Number.POSITIVE_INFINITY;
  }

  private start(count: number): void {
    const { bits } = this;
    this.vacant = new IndexQueue(count);
    this.indexByFrame = new Int32Array(count).fill(NONE);
    const isFull = (frame: InnerFrame): boolean => this.indexAt(frame) !== NONE;
    this.inner = this.create({
      count,
      isReferenced: (frame) => isFull(frame) && this.readBit(this.indexAt(frame), false),
      clearReferenced: (frame) => isFull(frame) && this.readBit(this.indexAt(frame), true),
      isDirty: (frame) => isFull(frame) && bits.isDirty(this.indexAt(frame)),
      isFile: (frame) => isFull(frame) && bits.isFile(this.indexAt(frame)),
      clean: (frame) => {
        if (!this.pastBits) bits.clean(this.residentAt(frame));
      },
      evict: (frame) => {
        const index = this.takeBack(frame);
        if (this.pastBits) this.keepAsSpare(index);
        else {
          this.log.noteGone(index);
          bits.evict(index);
        }
      },
      nextUse: (frame) => bits.nextUse(this.residentAt(frame)),
      faultCost: bits.faultCost,
      writeCost: bits.writeCost,
      kernel: bits.kernel,
    });
  }

  private readBit(index: PoolIndex, clears: boolean): boolean {
    if (this.pastBits) {
      const wasSet = this.pastBits(index) && this.clearedIn[index] !== this.retoldCalls;
      if (clears) this.clearedIn[index] = this.retoldCalls;
      return wasSet;
    }
    const isSet = clears ? this.bits.clearReferenced(index) : this.bits.isReferenced(index);
    if (isSet && this.isInTick) this.log.noteReferenced(index);
    return isSet;
  }

  private inPast(bits: (index: PoolIndex) => boolean, call: () => void): void {
    this.retoldCalls++;
    this.pastBits = bits;
    call();
    this.pastBits = undefined;
  }

  private handOver(index: PoolIndex, time: number, isRetold = false): void {
    const page = this.log.pageIn(index);
    if (this.vacant.isEmpty) this.keepAsSpare(this.takeBack(this.inner.victim(page, time)));
    const frame = this.vacant.take();
    this.indexByFrame[frame] = index;
    this.frameByIndex[index] = frame;
    if (isRetold) this.inPast(this.bits.isReferenced, () => this.inner.load(frame, page, time));
    else this.inner.load(frame, page, time);
  }

  /** Returns the index that had the frame. */
  private takeBack(frame: InnerFrame): number {
    const index = this.residentAt(frame);
    this.indexByFrame[frame] = this.frameByIndex[index] = NONE;
    this.vacant.give(frame);
    return index;
  }

  private keepAsSpare(index: PoolIndex): void {
    this.spares.push(index);
    this.wasHit[index] = 0;
    this.wasUnreferenced[index] = Number(!this.inner.touch && !this.bits.isReferenced(index));
  }

  private wasUsedAsSpare(index: PoolIndex): boolean {
    return this.wasHit[index] === 1 || (this.wasUnreferenced[index] === 1 && this.bits.isReferenced(index));
  }

  private tellOfHit(index: PoolIndex, time: number): void {
    const frame = this.frameByIndex[index];
    if (frame === NONE) this.wasHit[index] = 1;
    else this.inner.touch?.(frame, time);
  }

  private indexAt(frame: InnerFrame): number {
    return this.indexByFrame[frame] ?? NONE;
  }

  private residentAt(frame: InnerFrame): number {
    const index = typeof frame === 'number' ? this.indexAt(frame) : NONE;
    if (index === NONE) throw new NotResident(frame, this.vacant.bound);
    return index;
  }
}
