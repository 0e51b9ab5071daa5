import { NONE, withRoom } from '../support/arrays.js';
import type { SwapSlot } from '../support/ids.js';

/** Ends a replay, as a result and not as an error. */
export class Exhausted extends Error {
  constructor(readonly reason: 'outOfSwap' | 'outOfMemory') {
    super(reason);
  }
}

/** The slots of the backing store. */
export class Swap {
  inUse = 0;
  peak = 0;
  private freed = new Int32Array(64);
  private freedCount = 0;

  constructor(readonly capacity: number) {}

  /** A free slot, or -1. */
  take(): number {
    if (this.inUse >= this.capacity) return NONE;
    const slot = this.freedCount > 0 ? this.freed[--this.freedCount] : this.inUse;
    if (++this.inUse > this.peak) this.peak = this.inUse;
    return slot;
  }

  give(slot: SwapSlot): void {
    this.inUse--;
    this.freed = withRoom(this.freed, this.freedCount + 1);
    this.freed[this.freedCount++] = slot;
  }
}
