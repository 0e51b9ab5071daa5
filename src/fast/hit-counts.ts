import type { Kernel } from '../kernel/kernel.js';
import { withRoom } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { type Codes, FETCH, KIND_BITS, READ, WRITE } from '../trace/model.js';

/** Gathers hits for a policy that only counts them, so that it can be told late, as one that needs their order is. */
export class HitCounts {
  private byCode = new Int32Array(this.kernel.pages.capacity << KIND_BITS);

  constructor(private readonly kernel: Kernel) {
    kernel.pages.onGrowth((capacity) => {
      this.byCode = withRoom(this.byCode, capacity << KIND_BITS);
    });
  }

  add(codes: Codes, from: number, to: number): void {
    const { byCode } = this;
    for (let at = from; at < to; at++) byCode[codes[at]]++;
  }

  /** Hands over what has been gathered for the page. */
  touch(page: Page): void {
    const { byCode } = this;
    const { mmu, frames, memory } = this.kernel;
    const first = page << KIND_BITS;
    const hits = byCode[first + READ] + byCode[first + WRITE] + byCode[first + FETCH];
    byCode[first + READ] = byCode[first + WRITE] = byCode[first + FETCH] = 0;
    const frame = mmu.entries.frameOf(page);
    // The zero page lies past the frames.
    if (frame < frames.count) memory.poolOf(frame).policy.touchMany?.(frames.indexOf(frame), hits);
  }
}
