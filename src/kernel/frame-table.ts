import { type Entries, HUGE_PAGES, WAS_ACCESSED, WAS_WRITTEN } from '../hardware/entries.js';
import type { Mmu } from '../hardware/mmu.js';
import type { ShootdownCause } from '../hardware/shootdowns.js';
import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page, PoolIndex } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { FRAME_WORDS, ReverseMap } from './reverse-map.js';

const FLAGS = 2;
const POOL_INDEX = 3;
const POOL = 4;
const ACCOUNT = 5;
/** The page that brought the data in, which names it in reports. */
const PAGE = 6;
const DATA_PAGE = 7;

// These two remember the bits of entries that are gone; the entries that remain hold their own.
export const REFERENCED = WAS_ACCESSED;
export const DIRTY = WAS_WRITTEN;
/** Written back in the background, and not seen dirty since. */
export const CLEANED = 4;
/** Read ahead, and not seen used since. */
export const UNUSED = 8;
/** A fault on this page starts the next readahead. */
export const READAHEAD_MARK = 16;
/** Mapped around a fault. On x86-64 such an entry starts as accessed, so the page looks used. */
export const LOOKS_USED = 32;
/** Some locked mapping maps it. */
export const LOCKED = 64;
/** Advised as free and not written since, so it may be dropped. */
export const LAZY = 128;

/** What each frame holds, and the bits of all the entries that map it. */
export class FrameTable {
  readonly reverseMap: ReverseMap;
  private readonly words: Int32Array;
  private readonly entries: Entries;

  constructor(
    readonly count: number,
    private readonly mmu: Mmu,
    pages: KeyTable,
  ) {
    this.words = new Int32Array(count * FRAME_WORDS);
    this.reverseMap = new ReverseMap(this.words, pages);
    this.entries = mmu.entries;
  }

  fill(frame: Frame, dataPage: DataPage, page: Page, account: number): void {
    const { words } = this;
    const at = frame * FRAME_WORDS;
    words[at + DATA_PAGE] = dataPage;
    words[at + FLAGS] = 0;
    words[at + ACCOUNT] = account;
    words[at + PAGE] = page;
  }

  empty(frame: Frame): void {
    this.words[frame * FRAME_WORDS + DATA_PAGE] = 0;
    this.words[frame * FRAME_WORDS + FLAGS] = 0;
  }

  /** 0 for a free frame. */
  dataPageOf(frame: Frame): DataPage {
    return this.words[frame * FRAME_WORDS + DATA_PAGE];
  }

  accountOf(frame: Frame): number {
    return this.words[frame * FRAME_WORDS + ACCOUNT];
  }

  setAccount(frame: Frame, account: number): void {
    this.words[frame * FRAME_WORDS + ACCOUNT] = account;
  }

  pageOf(frame: Frame): Page {
    const mapper = this.reverseMap.first(frame);
    return mapper === NONE ? this.words[frame * FRAME_WORDS + PAGE] : mapper;
  }

  /** The policy that manages the frame, or -1 on the standby list. */
  poolOf(frame: Frame): number {
    return this.words[frame * FRAME_WORDS + POOL];
  }

  /** The number by which that policy knows the frame. */
  indexOf(frame: Frame): PoolIndex {
    return this.words[frame * FRAME_WORDS + POOL_INDEX];
  }

  place(frame: Frame, pool: number, index: PoolIndex): void {
    this.words[frame * FRAME_WORDS + POOL] = pool;
    this.words[frame * FRAME_WORDS + POOL_INDEX] = index;
  }

  hasFlag(frame: Frame, flag: number): boolean {
    return (this.words[frame * FRAME_WORDS + FLAGS] & flag) !== 0;
  }

  hasAnyFlag(frame: Frame): boolean {
    return this.words[frame * FRAME_WORDS + FLAGS] !== 0;
  }

  setFlag(frame: Frame, flag: number): void {
    this.words[frame * FRAME_WORDS + FLAGS] |= flag;
  }

  clearFlag(frame: Frame, flag: number): void {
    this.words[frame * FRAME_WORDS + FLAGS] &= ~flag;
  }

  map(frame: Frame, page: Page, rights: number): void {
    this.reverseMap.add(frame, page);
    this.mmu.map(page, frame, rights);
  }

  unmap(frame: Frame, page: Page, cause: ShootdownCause): void {
    this.setFlag(frame, this.entries.useOf(page));
    this.mmu.unmap(page, cause);
    this.reverseMap.remove(frame, page);
  }

  readonly unmapEverywhere = (frame: Frame): void => {
    while (this.reverseMap.first(frame) !== NONE) this.unmap(frame, this.reverseMap.first(frame), 'eviction');
  };

  setRights(frame: Frame, page: Page, rights: number): void {
    if (this.entries.isDirty(page)) this.setFlag(frame, DIRTY);
    this.mmu.setRights(page, rights);
  }

  /** Leaves no entry that maps the frame more than these rights. */
  restrict(frame: Frame, rights: number): void {
    for (let page = this.reverseMap.first(frame); page !== NONE; page = this.reverseMap.after(frame, page))
      this.setRights(frame, page, this.entries.rightsOf(page) & rights);
  }

  isReferenced(frame: Frame): boolean {
    return this.wasUsed(frame) || this.hasFlag(frame, LOOKS_USED);
  }

  /** Read ahead, and not used to this day. */
  isUnused(frame: Frame): boolean {
    return this.hasFlag(frame, UNUSED) && !this.wasUsed(frame);
  }

  private wasUsed(frame: Frame): boolean {
    let page = this.reverseMap.first(frame);
    while (page !== NONE && !this.entries.isAccessed(page)) page = this.reverseMap.after(frame, page);
    return page !== NONE || this.hasFlag(frame, REFERENCED);
  }

  clearReferenced(frame: Frame): boolean {
    return this.takeReferences(frame) > 0;
  }

  /** Clears the accessed bits of the frame's entries, and counts those that were set. The frame's own flags count as one. */
  readonly takeReferences = (frame: Frame): number => {
    let young = 0;
    for (let page = this.reverseMap.first(frame); page !== NONE; page = this.reverseMap.after(frame, page)) {
      if (!this.entries.isAccessed(page)) continue;
      young++;
      this.shareOut(frame, page, REFERENCED);
      this.mmu.clearAccessed(page);
    }
    const flags = this.words[frame * FRAME_WORDS + FLAGS];
    this.clearFlag(frame, young > 0 || flags & REFERENCED ? REFERENCED | UNUSED | LOOKS_USED : LOOKS_USED);
    return young === 0 && flags & (REFERENCED | LOOKS_USED) ? 1 : young;
  };

  isDirty(frame: Frame): boolean {
    let page = this.reverseMap.first(frame);
    while (page !== NONE && !this.entries.isDirty(page)) page = this.reverseMap.after(frame, page);
    return page !== NONE || this.hasFlag(frame, DIRTY);
  }

  clearDirty(frame: Frame): void {
    for (let page = this.reverseMap.first(frame); page !== NONE; page = this.reverseMap.after(frame, page)) {
      if (this.entries.isDirty(page)) this.shareOut(frame, page, DIRTY);
      this.mmu.clearDirty(page);
    }
    this.clearFlag(frame, DIRTY);
  }

  /** A huge page's one bit is about to be cleared for one frame, so the others must remember it. */
  private shareOut(frame: Frame, page: Page, flag: number): void {
    if (!this.entries.isHuge(page)) return;
    for (let index = 0; index < HUGE_PAGES; index++) this.setFlag((frame & -HUGE_PAGES) + index, flag);
  }
}
