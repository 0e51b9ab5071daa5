import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, PoolIndex } from '../support/ids.js';
import { type FrameTable, LOCKED } from './frame-table.js';
import type { Pool } from './pool.js';
import { Exhausted } from './swap.js';
import type { WriteBack } from './write-back.js';

/** Asks a policy for a victim. A page that cannot go is given back to it, as if just loaded, and it is asked again. */
export class Victims {
  private readonly refused: { pool: Pool; index: PoolIndex }[] = [];
  private hand = 0;

  /** With `skipsUnswappable`, a page that would need swap cannot go while swap is full. */
  constructor(
    private readonly frames: FrameTable,
    private readonly writeBack: WriteBack,
    private readonly skipsUnswappable: boolean,
  ) {}

  isEvictable(frame: Frame): boolean {
    return !this.frames.hasFlag(frame, LOCKED) && !(this.skipsUnswappable && this.writeBack.lacksRoomFor(frame));
  }

  /** -1 if the policy has made room by itself. */
  choose(pool: Pool, incoming: DataPage, time: number): Frame {
    for (let left = pool.size, last = NONE; left > 0; left--) {
      const index = pool.policy.victim(incoming, time);
      this.giveBack(time);
      if (index === NONE && !pool.vacant.isEmpty) return NONE;
      if (index === NONE && pool.keepsLockedPagesApart) break;
      if (this.isEvictable(pool.residentAt(index))) return pool.frameAt(index);
      this.refuse(pool, index);
      this.giveBack(time);
      if (!pool.vacant.isEmpty) return NONE;
      if (index === last) break;
      last = index;
    }
    return this.takeAny(pool);
  }

  /** The policy is in the middle of a call, so it gets the page back after that. */
  refuse(pool: Pool, index: PoolIndex): void {
    this.refused.push({ pool, index });
  }

  giveBack(time: number): void {
    if (this.refused.length === 0) return;
    for (const { pool, index } of this.refused.splice(0))
      pool.policy.load(index, this.frames.dataPageOf(pool.frameAt(index)), time);
  }

  /** For a policy that keeps naming pages that cannot go. A page that needs swap comes last, and may end the replay. */
  private takeAny(pool: Pool): Frame {
    for (const isWanted of [
      (frame: Frame) => this.isEvictable(frame),
      (frame: Frame) => !this.frames.hasFlag(frame, LOCKED),
    ])
      for (let left = pool.size; left > 0; left--) {
        this.hand = (this.hand + 1) % pool.size;
        const frame = pool.frameAt(this.hand);
        if (frame === NONE || !isWanted(frame)) continue;
        pool.policy.remove(this.hand);
        return frame;
      }
    throw new Exhausted('outOfMemory');
  }
}
