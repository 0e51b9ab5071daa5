import { NONE, withRoom } from '../support/arrays.js';
import type { DataPage, Frame, SwapSlot } from '../support/ids.js';

// Where a data page's bytes come from while it has no copy in swap.
/** Zeros. */
export const ANONYMOUS = 0;
/** The private file that a trace without mappings is taken to have. */
export const IMAGE = 1;
/** Zeros, in shared anonymous memory. This and the origins after it are never written through a private mapping. */
export const SHARED_MEMORY = 2;
/** A named file, to which it is also written back. */
export const FILE = 3;
export const ZERO_PAGE = 4;

export const NO_DATA = 0;

/** Before it come none, and the zero page. */
export const FIRST_DATA_PAGE = 2;

const WORDS = 3;
const FRAME = 0;
const SWAP_SLOT = 1;
/** The number of users, above the origin. In a free data page, the next free one. */
const USE = 2;
const ORIGIN_BITS = 3;
const ONE_USER = 1 << ORIGIN_BITS;

/**
 * A data page is one page's worth of data, wherever it is now: in a frame, in swap, or only at its origin.
 * Virtual pages point to data pages, and several do so when they share.
 */
export class DataPages {
  private words: Int32Array;
  /** Ids start at 1. */
  end = 1;
  private firstFree = NO_DATA;

  constructor(capacity: number) {
    this.words = new Int32Array(capacity * WORDS);
  }

  private reserve(more: number): void {
    if ((this.end + more) * WORDS > this.words.length) this.words = withRoom(this.words, (this.end + more) * WORDS);
  }

  create(origin: number): DataPage {
    let dataPage = this.firstFree;
    if (dataPage === NO_DATA) {
      this.reserve(1);
      dataPage = this.end++;
    } else this.firstFree = this.words[dataPage * WORDS + USE];
    const { words } = this;
    words[dataPage * WORDS + FRAME] = NONE;
    words[dataPage * WORDS + SWAP_SLOT] = NONE;
    words[dataPage * WORDS + USE] = origin;
    return dataPage;
  }

  /** Its frame and slot must have been given back. */
  destroy(dataPage: DataPage): void {
    this.words[dataPage * WORDS + USE] = this.firstFree;
    this.firstFree = dataPage;
  }

  frameOf(dataPage: DataPage): Frame {
    return this.words[dataPage * WORDS + FRAME];
  }

  setFrame(dataPage: DataPage, frame: Frame): void {
    this.words[dataPage * WORDS + FRAME] = frame;
  }

  swapSlotOf(dataPage: DataPage): SwapSlot {
    return this.words[dataPage * WORDS + SWAP_SLOT];
  }

  setSwapSlot(dataPage: DataPage, slot: SwapSlot): void {
    this.words[dataPage * WORDS + SWAP_SLOT] = slot;
  }

  originOf(dataPage: DataPage): number {
    return this.words[dataPage * WORDS + USE] & (ONE_USER - 1);
  }

  /** How many virtual pages point to it, mapped or not. */
  usersOf(dataPage: DataPage): number {
    return this.words[dataPage * WORDS + USE] >> ORIGIN_BITS;
  }

  addUsers(dataPage: DataPage, change: number): number {
    this.words[dataPage * WORDS + USE] += change * ONE_USER;
    return this.usersOf(dataPage);
  }

  isPrivateAnonymous(dataPage: DataPage): boolean {
    return this.words[dataPage * WORDS + USE] === ONE_USER + ANONYMOUS;
  }

  /** Whether a write through a private mapping must go to a copy. */
  isShared(dataPage: DataPage): boolean {
    return this.originOf(dataPage) >= SHARED_MEMORY || this.usersOf(dataPage) > 1;
  }
}
