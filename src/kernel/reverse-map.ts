import { grown, NONE } from '../support/arrays.js';
import type { Frame, Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';

/** A frame's record has this many words, so that they lie together. The first two are the reverse map's. */
export const FRAME_WORDS = 8;
const FIRST = 0;
const SECOND = 1;

/**
 * For each frame, a chain of the pages that map it. The oldest is first, and names the frame in reports. The frame's
 * record has the first two, each plus one, so a frame that is not shared needs nothing else.
 */
export class ReverseMap {
  /** Kept from the second page on. */
  private nexts = new Int32Array(this.pages.capacity);
  /** Kept from the third page on. */
  private previouses = new Int32Array(this.pages.capacity);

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
    return this.records[frame * FRAME_WORDS + FIRST] - 1;
  }

  after(frame: Frame, page: Page): Page {
    return page === this.first(frame) ? this.second(frame) : this.nexts[page];
  }

  add(frame: Frame, page: Page): void {
    if (this.first(frame) === NONE) this.set(frame, FIRST, page);
    else this.addSecond(frame, page);
  }

  remove(frame: Frame, page: Page): void {
    if (this.second(frame) === NONE) this.set(frame, FIRST, NONE);
    else this.removeOneOfSeveral(frame, page);
  }

  private second(frame: Frame): Page {
    return this.records[frame * FRAME_WORDS + SECOND] - 1;
  }

  private set(frame: Frame, word: number, page: Page): void {
    this.records[frame * FRAME_WORDS + word] = page + 1;
  }

  private addSecond(frame: Frame, page: Page): void {
    this.link(page, this.second(frame));
    this.set(frame, SECOND, page);
  }

  private removeOneOfSeveral(frame: Frame, page: Page): void {
    const second = this.second(frame);
    const isFirst = page === this.first(frame);
    if (isFirst) this.set(frame, FIRST, second);
    if (isFirst || page === second) this.set(frame, SECOND, this.nexts[second]);
    else this.link(this.previouses[page], this.nexts[page]);
  }

  private link(page: Page, next: Page): void {
    this.nexts[page] = next;
    if (next !== NONE) this.previouses[next] = page;
  }
}
