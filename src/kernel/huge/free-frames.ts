import { HUGE_BITS, HUGE_PAGES } from '../../hardware/entries.js';
import { NONE } from '../../support/arrays.js';
import type { Frame } from '../../support/ids.js';
import { IndexQueue } from '../index-queue.js';

/** Single frames go first in, first out, from 0 up. Aligned runs for huge pages come from the top down, so the two mix little. */
export class FreeFrames extends IndexQueue {
  /** By aligned run: its frames in the queue, and whether it was taken before any of its frames had been used. */
  private readonly queued = new Uint16Array((this.bound >> HUGE_BITS) + 1);
  private readonly wasTakenWhole = new Uint8Array((this.bound >> HUGE_BITS) + 1);
  private freshRuns = this.bound >> HUGE_BITS;
  private wholeRunsQueued = 0;

  override get highWater(): number {
    return this.freshRuns < this.bound >> HUGE_BITS ? this.bound : super.highWater;
  }

  override take(): number {
    while (this.wasTakenWhole[this.neverUsed >> HUGE_BITS]) this.neverUsed += HUGE_PAGES;
    const isFresh = this.neverUsed < this.bound;
    const frame = super.take();
    if (!isFresh && this.queued[frame >> HUGE_BITS]-- === HUGE_PAGES) this.wholeRunsQueued--;
    return frame;
  }

  override give(frame: Frame): void {
    super.give(frame);
    if (++this.queued[frame >> HUGE_BITS] === HUGE_PAGES) this.wholeRunsQueued++;
  }

  /** The first frame of a run, or -1. */
  takeRun(): Frame {
    if (this.wholeRunsQueued > 0) {
      const run = this.queued.lastIndexOf(HUGE_PAGES);
      this.takeReturned((frame) => frame >> HUGE_BITS === run);
      this.queued[run] = 0;
      this.wholeRunsQueued--;
      return run << HUGE_BITS;
    }
    if ((this.freshRuns - 1) << HUGE_BITS < this.neverUsed) return NONE;
    this.wasTakenWhole[--this.freshRuns] = 1;
    this.inUse += HUGE_PAGES;
    return this.freshRuns << HUGE_BITS;
  }
}
