import { NONE } from '../support/arrays.js';
import type { DataPage, Frame } from '../support/ids.js';
import { type DataPages, FILE, NO_DATA } from './data-pages.js';
import { CLEANED, type FrameTable } from './frame-table.js';
import { BACKGROUND, type Ledger } from './ledger.js';
import type { PageBytes } from './page-bytes.js';
import { Exhausted, type Swap } from './swap.js';

/** Writes dirty frames to their file or to swap. */
export class WriteBack {
  private cleanerHand = 0;
  private staleHand = 0;

  constructor(
    private readonly frames: FrameTable,
    private readonly dataPages: DataPages,
    private readonly swap: Swap,
    private readonly ledger: Ledger,
    private readonly data: PageBytes | undefined,
    private readonly cleanFileRights: number,
  ) {}

  /** Leaves a dirty frame clean. With swap full, a background write is left undone and any other ends the replay. */
  readonly write = (frame: Frame, reason: number): boolean => {
    const { frames, dataPages, ledger } = this;
    const dataPage = frames.dataPageOf(frame);
    const toFile = dataPages.originOf(dataPage) === FILE;
    if (reason !== BACKGROUND) this.demandRoomFor(frame);
    else if (!this.findRoomFor(dataPage)) return false;
    this.data?.writeBack(frame, dataPage);
    frames.clearDirty(frame);
    if (frames.hasFlag(frame, CLEANED)) ledger.wastedWrites++;
    if (reason === BACKGROUND) frames.setFlag(frame, CLEANED);
    else frames.clearFlag(frame, CLEANED);
    if (toFile) frames.restrict(frame, this.cleanFileRights);
    this.count(frame, toFile, reason);
    if (ledger.observers.length > 0) this.announce(frame, toFile, reason);
    return true;
  };

  count(frame: Frame, toFile: boolean, reason: number): void {
    const { ledger } = this;
    const account = ledger.accounts[this.frames.accountOf(frame)];
    if (toFile) {
      account.fileWrites++;
      ledger.transfers.fileWritesByReason[reason]++;
      ledger.everMoved.fileOut++;
    } else {
      account.swapWrites++;
      ledger.everMoved.swapOut++;
    }
    ledger.writesByReason[reason]++;
  }

  /** The background cleaner: carries on round the frames, and writes up to `batch` dirty ones. */
  clean(batch: number, framesEverUsed: number): void {
    for (let seen = 0, written = 0; seen < framesEverUsed && written < batch; seen++) {
      if (this.cleanerHand >= framesEverUsed) this.cleanerHand = 0;
      const frame = this.cleanerHand++;
      if (this.frames.dataPageOf(frame) === NO_DATA || !this.frames.isDirty(frame)) continue;
      if (!this.write(frame, BACKGROUND)) return;
      written++;
    }
  }

  freeSlotOf(dataPage: DataPage): void {
    const slot = this.dataPages.swapSlotOf(dataPage);
    if (slot === NONE) return;
    this.swap.give(slot);
    this.data?.freeSlot(slot);
    this.dataPages.setSwapSlot(dataPage, NONE);
  }

  /** Whether the frame would have to be written to swap, which is full. */
  lacksRoomFor(frame: Frame): boolean {
    if (this.swap.inUse < this.swap.capacity) return false;
    const dataPage = this.frames.dataPageOf(frame);
    return (
      this.dataPages.originOf(dataPage) !== FILE &&
      this.dataPages.swapSlotOf(dataPage) === NONE &&
      this.frames.isDirty(frame)
    );
  }

  demandRoomFor(frame: Frame): void {
    if (!this.findRoomFor(this.frames.dataPageOf(frame))) throw new Exhausted('outOfSwap');
  }

  private findRoomFor(dataPage: DataPage): boolean {
    if (this.dataPages.originOf(dataPage) === FILE || this.dataPages.swapSlotOf(dataPage) !== NONE) return true;
    this.freeStaleSlot();
    this.dataPages.setSwapSlot(dataPage, this.swap.take());
    return this.dataPages.swapSlotOf(dataPage) !== NONE;
  }

  /** The swap copy of a page that has been dirtied again is worth nothing. The search goes on from where it last found one. */
  private freeStaleSlot(): void {
    for (let seen = 0; seen < this.frames.count && this.swap.inUse >= this.swap.capacity; seen++) {
      const frame = this.staleHand;
      this.staleHand = (frame + 1) % this.frames.count;
      const dataPage = this.frames.dataPageOf(frame);
      if (dataPage !== NO_DATA && this.frames.isDirty(frame)) this.freeSlotOf(dataPage);
    }
  }

  private announce(frame: Frame, toFile: boolean, reason: number): void {
    for (const observer of this.ledger.observers) {
      observer.writeBack?.(this.frames.pageOf(frame), frame, toFile ? 'file' : 'swap', reason);
    }
  }
}
