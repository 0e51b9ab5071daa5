import { setImmediate as nextTurn } from 'node:timers/promises';

const [SHORTEST, LONGEST] = [16, 1 << 16];
/** A policy may be slow only in its faults, and only once memory is full, so a slice is cut to hold about so many. */
const MOST_FAULTS = 1 << 11;
const SLICE_MS = 20;
const TURN_MS = 100;

/** Cuts a replay into slices, between which signals and progress get their turn, however slow the policy is. */
export class Pacer {
  /** Accesses in the next slice: a power of two. */
  slice = MOST_FAULTS >> 2;
  private sliceStart = performance.now();
  private lastTurn = this.sliceStart;

  /** Returns whether it is time to give way. */
  endSlice(faults: number): boolean {
    const now = performance.now();
    // The end of a warm-up resets the counters, so `faults` can be negative.
    const fitting = 2 ** Math.floor(Math.log2((this.slice * MOST_FAULTS) / Math.max(faults, 1)));
    const longest = Math.min(Math.max(fitting, MOST_FAULTS), LONGEST);
    this.slice = Math.max(
      Math.min(now - this.sliceStart > SLICE_MS ? this.slice >> 3 : this.slice << 1, longest),
      SHORTEST,
    );
    this.sliceStart = now;
    return now - this.lastTurn > TURN_MS;
  }

  async giveWay(): Promise<void> {
    await nextTurn();
    this.lastTurn = this.sliceStart = performance.now();
  }
}
