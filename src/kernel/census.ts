import type { Frame } from '../support/ids.js';
import { ANONYMOUS, type DataPages, FILE, IMAGE, SHARED_MEMORY } from './data-pages.js';
import { type FrameTable, LAZY, LOCKED } from './frame-table.js';

/** How many frames hold pages of each kind. */
export class Census {
  private readonly byOrigin = new Int32Array(FILE + 1);
  /** Anonymous pages that are advised as free, the locked pages of files, and all that are locked. */
  lazy = 0;
  lockedFile = 0;
  locked = 0;

  constructor(
    private readonly frames: FrameTable,
    private readonly dataPages: DataPages,
  ) {}

  get anonymous(): number {
    return this.byOrigin[ANONYMOUS];
  }

  get shared(): number {
    return this.byOrigin[SHARED_MEMORY];
  }

  get file(): number {
    return this.byOrigin[FILE] + this.byOrigin[IMAGE];
  }

  count(frame: Frame, change: 1 | -1): void {
    const origin = this.dataPages.originOf(this.frames.dataPageOf(frame));
    this.byOrigin[origin] += change;
    if (this.frames.hasFlag(frame, LAZY | LOCKED)) this.countFlags(frame, origin === FILE || origin === IMAGE, change);
  }

  /** For the flags that are counted. */
  changeFlags(frame: Frame, cleared: number, set: number): void {
    this.count(frame, -1);
    this.frames.clearFlag(frame, cleared);
    this.frames.setFlag(frame, set);
    this.count(frame, 1);
  }

  private countFlags(frame: Frame, isFile: boolean, change: 1 | -1): void {
    if (this.frames.hasFlag(frame, LAZY)) this.lazy += change;
    if (!this.frames.hasFlag(frame, LOCKED)) return;
    this.locked += change;
    if (isFile) this.lockedFile += change;
  }
}
