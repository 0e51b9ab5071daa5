import type { Frame } from '../support/ids.js';
import { type DataPages, FILE, IMAGE, SHARED_MEMORY } from './data-pages.js';
import { type FrameTable, LAZY, LOCKED } from './frame-table.js';

/** How many frames hold pages of each kind. */
export class Census {
  anonymous = 0;
  shared = 0;
  file = 0;
  /** Of those: anonymous pages that are advised as free, the locked pages of files, and all that are locked. */
  lazy = 0;
  lockedFile = 0;
  locked = 0;

  constructor(
    private readonly frames: FrameTable,
    private readonly dataPages: DataPages,
  ) {}

  count(frame: Frame, change: 1 | -1): void {
    const { frames } = this;
    const origin = this.dataPages.originOf(frames.dataPageOf(frame));
    const isFile = origin === FILE || origin === IMAGE;
    if (isFile) this.file += change;
    else if (origin === SHARED_MEMORY) this.shared += change;
    else this.anonymous += change;
    if (frames.hasFlag(frame, LAZY)) this.lazy += change;
    if (!frames.hasFlag(frame, LOCKED)) return;
    this.locked += change;
    if (isFile) this.lockedFile += change;
  }

  /** For the flags that are counted. */
  changeFlags(frame: Frame, cleared: number, set: number): void {
    this.count(frame, -1);
    this.frames.clearFlag(frame, cleared);
    this.frames.setFlag(frame, set);
    this.count(frame, 1);
  }
}
