import type { Policy } from '../policies/policy.js';
import { NONE } from '../support/arrays.js';
import type { Frame, PoolIndex } from '../support/ids.js';
import { IndexQueue } from './index-queue.js';

/** A policy named a frame that holds no page. The simulation adds the policy's name and the access. */
export class NotResident extends Error {
  constructor(frame: unknown, count: number) {
    super(`it named frame ${String(frame)}, which is not resident (frames are 0 to ${count - 1})`);
  }
}

/**
 * The frames of one policy instance, which knows each by an index. Indices differ from frame numbers only with a
 * standby list, local replacement, or room that is reserved.
 */
export class Pool {
  policy!: Policy;
  /** The accesses that its processes have finished. Counted only for a policy that trims. */
  virtualTime = 0;
  readonly vacant: IndexQueue;
  /** The indices that page tables and zram have taken. */
  private readonly reserved = new Set<PoolIndex>();
  /** Frames plus one. */
  private readonly frameByIndex: Int32Array;

  constructor(
    readonly id: number,
    readonly size: number,
    /** Its policy does not hear of locked pages, as it can do with frames that are not its own. */
    readonly keepsLockedPagesApart: boolean,
  ) {
    this.vacant = new IndexQueue(size);
    this.frameByIndex = new Int32Array(size);
  }

  /** How many pages it may have. */
  get room(): number {
    return this.size - this.reserved.size;
  }

  /** An index must be vacant. */
  reserveOne(): void {
    this.reserved.add(this.vacant.take());
  }

  releaseOne(): void {
    const [index] = this.reserved;
    this.reserved.delete(index);
    this.vacant.give(index);
  }

  frameAt(index: PoolIndex): Frame {
    return this.frameByIndex[index] - 1;
  }

  residentAt(index: PoolIndex): Frame {
    const frame = typeof index === 'number' ? this.frameAt(index) : NONE;
    if (!(frame >= 0)) throw new NotResident(index, this.size);
    return frame;
  }

  occupy(frame: Frame): PoolIndex {
    const index = this.vacant.take();
    this.frameByIndex[index] = frame + 1;
    return index;
  }

  vacate(index: PoolIndex): void {
    this.frameByIndex[index] = 0;
    this.vacant.give(index);
  }
}
