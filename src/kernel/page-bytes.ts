import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page, SwapSlot } from '../support/ids.js';
import type { AddressSpaces } from './address-spaces.js';
import type { ReadOrigin } from './config.js';
import { type DataPages, FILE, IMAGE } from './data-pages.js';

/** The real bytes of frames, swap slots and files. What is written to a file stays here, so no user's file changes. */
export class PageBytes {
  private readonly frames = new Map<number, Uint8Array>();
  private readonly slots = new Map<number, Uint8Array>();
  private readonly writtenFilePages = new Map<number, Uint8Array>();

  constructor(
    private readonly pageSize: number,
    private readonly dataPages: DataPages,
    private readonly spaces: AddressSpaces,
    private readonly readOrigin: ReadOrigin,
  ) {}

  /** The frame's own bytes. A frame that was never filled, such as the zero page, has zeros. */
  bytesOf(frame: Frame): Uint8Array {
    const bytes = this.frames.get(frame) ?? new Uint8Array(this.pageSize);
    this.frames.set(frame, bytes);
    return bytes;
  }

  /** A copy of a data page from wherever it is. `page` is one that reaches it, if it is in no store. */
  copyOf(dataPage: DataPage, page: Page): Uint8Array {
    const { dataPages } = this;
    const frame = dataPages.frameOf(dataPage);
    if (frame !== NONE) return this.bytesOf(frame).slice();
    const stored = this.slots.get(dataPages.swapSlotOf(dataPage)) ?? this.writtenFilePages.get(dataPage);
    if (stored) return stored.slice();
    const bytes = new Uint8Array(this.pageSize);
    const origin = dataPages.originOf(dataPage);
    if (origin === FILE)
      this.readOrigin(this.spaces.storeOf(dataPage).file, this.spaces.offsetInStore(dataPage), bytes);
    if (origin === IMAGE) this.readOrigin(undefined, this.spaces.addressOf(page), bytes);
    return bytes;
  }

  fill(frame: Frame, bytes: Uint8Array): void {
    this.frames.set(frame, bytes);
  }

  writeBack(frame: Frame, dataPage: DataPage): void {
    const bytes = this.bytesOf(frame).slice();
    if (this.dataPages.originOf(dataPage) === FILE) this.writtenFilePages.set(dataPage, bytes);
    else this.slots.set(this.dataPages.swapSlotOf(dataPage), bytes);
  }

  freeFrame(frame: Frame): void {
    this.frames.delete(frame);
  }

  freeSlot(slot: SwapSlot): void {
    this.slots.delete(slot);
  }
}
