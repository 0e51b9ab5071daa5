import { grown, NONE } from '../support/arrays.js';
import type { Frame, Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';

/** A frame's record has this many words, so that it lies in one cache line. The first is the reverse map's. */
export const FRAME_WORDS = 8;

/** For each frame, a chain of the pages that map it. The oldest is first, and names the frame in reports. */
export class ReverseMap {
  private nexts = new Int32Array(this.pages.capacity);
  /** Kept only for pages that are not first. */
  private previouses = new Int32Array(this.pages.capacity);

  /** A record holds its first page plus one, so that a fresh one is empty. */
  constructor(
    private readonly records: Int32Array,
    private readonly pages: KeyTable,
  ) {
    pages.onGrowth((capacity) => {
      this.nexts = grown(this.nexts, capacity);
      this.previouses = grown(this.previouses, capacity);
    });
  }

  first(frame: Frame): Page {
    return this.records[frame * FRAME_WORDS] - 1;
  }

  after(page: Page): Page {
    return this.nexts[page];
  }

  add(frame: Frame, page: Page): void {
    const first = this.first(frame);
    this.link(page, first === NONE ? NONE : this.nexts[first]);
    if (first === NONE) this.records[frame * FRAME_WORDS] = page + 1;
    else this.link(first, page);
  }

  remove(frame: Frame, page: Page): void {
    if (this.first(frame) === page) this.records[frame * FRAME_WORDS] = this.nexts[page] + 1;
    else this.link(this.previouses[page], this.nexts[page]);
  }

  private link(page: Page, next: Page): void {
    this.nexts[page] = next;
    if (next !== NONE) this.previouses[next] = page;
  }
}
