import { NONE } from '../support/arrays.js';
import type { Frame, Page } from '../support/ids.js';
import { type LookAhead, LookAheadCursor, NEVER } from '../trace/look-ahead.js';
import { type FrameTable, UNUSED } from './frame-table.js';

/** When each page is used next, for OPT. Page ids must be the trace's own. */
export class Future {
  /** The time of the latest access. */
  now = 0;
  /** While the kernel uses pages that the trace does not. */
  isPaused = false;
  readonly cursor: LookAheadCursor;
  private readonly nextUseByPage: Uint32Array;

  constructor(
    lookAhead: LookAhead,
    private readonly frames: FrameTable,
  ) {
    this.cursor = new LookAheadCursor(lookAhead);
    this.nextUseByPage = this.cursor.firstUses();
  }

  noteUse(page: Page, time: number): void {
    if (this.isPaused) return;
    this.now = time;
    this.nextUseByPage[page] = this.cursor.nextUseAfter(time);
  }

  /** The nearest next use among the pages that map the frame, or of the page that it was read ahead for. */
  nextUseOf(frame: Frame): number {
    const { frames } = this;
    let nearest = frames.hasFlag(frame, UNUSED) ? this.nextUseOfPage(frames.pageOf(frame)) : Number.POSITIVE_INFINITY;
    for (let page = frames.reverseMap.first(frame); page !== NONE; page = frames.reverseMap.after(frame, page))
      nearest = Math.min(nearest, this.nextUseOfPage(page));
    return nearest;
  }

  nextUseOfPage(page: Page): number {
    const next = page !== NONE && page < this.nextUseByPage.length ? this.nextUseByPage[page] : NEVER;
    return next === NEVER ? Number.POSITIVE_INFINITY : next;
  }
}
