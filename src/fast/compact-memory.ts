import { ANONYMOUS, IMAGE } from '../kernel/data-pages.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Account, STALLED } from '../kernel/ledger.js';
import { NotResident, type Pool } from '../kernel/pool.js';
import type { FrameBits } from '../policies/policy.js';
import { grown } from '../support/arrays.js';
import type { Frame, Page } from '../support/ids.js';
import { WRITE } from '../trace/model.js';

// A page's word:  31..5 its frame | 4 from a file | 3 in swap | 2 accessed | 1 present | 0 dirty
/** Equal to the kind of a write, so that it is set without a branch. */
export const DIRTY = WRITE;
export const PRESENT = 2;
export const ACCESSED = 4;
export const IN_SWAP = 8;
export const FROM_FILE = 16;
export const FRAME_SHIFT = 5;

/**
 * All that the model knows of one process without mappings, in a word for each page and one for each frame.
 * Little enough of it falls out of the processor's caches. `handBack` turns it into the model's own state.
 */
export class CompactMemory implements Omit<FrameBits, 'kernel' | 'faultCost' | 'writeCost'> {
  words = new Int32Array(this.kernel.pages.capacity);
  /** Of each page's number, for a TLB to pick its set by. */
  lowBytes = new Uint8Array(this.kernel.pages.capacity);
  /** Pages plus one. */
  readonly pageIn: Int32Array;
  readonly count: number;
  /** Pages below this have been touched. */
  touched = 0;
  account?: Account;
  private readonly pool: Pool;

  constructor(private readonly kernel: Kernel) {
    [this.pool] = kernel.memory.pools;
    this.count = this.pool.size;
    this.pageIn = new Int32Array(this.count);
    kernel.pages.onGrowth((capacity) => {
      this.words = grown(this.words, capacity);
      this.lowBytes = grown(this.lowBytes, capacity);
    });
  }

  isReferenced(frame: number): boolean {
    return (this.words[this.pageIn[frame] - 1] & ACCESSED) !== 0;
  }

  clearReferenced(frame: number): boolean {
    if (!this.isReferenced(frame)) return false;
    this.words[this.pageIn[frame] - 1] ^= ACCESSED;
    return true;
  }

  isDirty(frame: number): boolean {
    return (this.words[this.pageIn[frame] - 1] & DIRTY) !== 0;
  }

  isFile(frame: number): boolean {
    return (this.words[this.pageIn[frame] - 1] & (FROM_FILE | IN_SWAP | DIRTY)) === FROM_FILE;
  }

  clean(frame: number): void {
    const page = this.pageAt(frame);
    if (!(this.words[page] & DIRTY)) return;
    this.words[page] = (this.words[page] ^ DIRTY) | IN_SWAP;
    this.countWrites(1);
  }

  evict(frame: number): void {
    const page = this.pageAt(frame);
    this.clean(frame);
    this.words[page] &= IN_SWAP | FROM_FILE;
    this.pageIn[frame] = 0;
    const { mmu, memory, ledger } = this.kernel;
    mmu.tlb.invalidate(page);
    this.pool.vacate(frame);
    memory.freeFrames.give(frame);
    ledger.evictions++;
  }

  nextUse(frame: number): number {
    const { future } = this.kernel;
    if (!future) throw new Error("nextUse works only with needs: 'future'");
    return future.nextUseOfPage(this.pageAt(frame));
  }

  /** Refuses whatever is not the number of a frame in use. */
  pageAt(frame: number): Page {
    const page = typeof frame === 'number' ? this.pageIn[frame] - 1 : -1;
    if (page >= 0) return page;
    throw new NotResident(frame, this.count);
  }

  takeFreeFrame(): Frame {
    const frame = this.kernel.memory.takeFreeFrame();
    this.pool.occupy(frame);
    return frame;
  }

  countWrites(count: number): void {
    if (this.account) this.account.swapWrites += count;
    this.kernel.ledger.writesByReason[STALLED] += count;
  }

  handBack(): void {
    const { dataPages, spaces, swap, frames, memory, mapper, mmu } = this.kernel;
    for (let page = 0; page < this.touched; page++) {
      const word = this.words[page];
      const mapping = spaces.mappingOf(page);
      const dataPage = dataPages.create(word & FROM_FILE ? IMAGE : ANONYMOUS);
      spaces.setDataPage(page, dataPage);
      if (word & IN_SWAP) dataPages.setSwapSlot(dataPage, swap.take());
      if (!(word & PRESENT) || !mapping) continue;
      const frame = word >>> FRAME_SHIFT;
      frames.fill(frame, dataPage, page, mapping.account.id);
      frames.place(frame, this.pool.id, frame);
      memory.census.count(frame, 1);
      dataPages.setFrame(dataPage, frame);
      mapper.map(page, mapping);
      if (word & ACCESSED) mmu.entries.setAccessed(page);
      mmu.entries.noteKind(page, word & DIRTY);
    }
  }
}
