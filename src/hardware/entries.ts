import { grown, withRoom } from '../support/arrays.js';
import type { Frame, Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { ALL_RIGHTS, MAY_FETCH, MAY_READ, MAY_WRITE, WRITE } from '../trace/model.js';
import { frameBitsOf, type Geometry } from './geometry.js';

// The bits of `useOf`.
export const WAS_ACCESSED = 1;
export const WAS_WRITTEN = 2;
const USE_SHIFT = 5;

// An entry's flags:  7 part of a huge page | 6 dirty | 5 accessed | 3 mapped | 2..0 rights
const MAPPED_SHIFT = 3;
/** The entry holds a frame, even if no rights make it valid. */
const MAPPED = 1 << MAPPED_SHIFT;
const ACCESSED = WAS_ACCESSED << USE_SHIFT;
const DIRTY = WAS_WRITTEN << USE_SHIFT;
const HUGE = 1 << 7;

/** A huge page takes the place of a whole last-level table. */
export const HUGE_BITS = 9;
export const HUGE_PAGES = 1 << HUGE_BITS;

/**
 * The last-level entries of all page tables. They are stored by page id rather than by physical address, so that the
 * empty part of a table takes no memory; `valueOf` gives one in the architecture's bit layout. The parts of a huge
 * page have one entry, a level higher, whose accessed and dirty bits are kept with the first part, its head.
 */
export class Entries {
  private flags = new Uint8Array(this.pages.capacity);
  private frames = new Int32Array(this.pages.capacity);
  private heads = new Int32Array(0);
  private readonly partsByHead = new Map<number, Int32Array>();

  constructor(
    private readonly geometry: Geometry,
    private readonly pages: KeyTable,
    readonly frameNumbers?: readonly number[],
  ) {
    pages.onGrowth((capacity) => {
      this.flags = grown(this.flags, capacity);
      this.frames = grown(this.frames, capacity);
    });
  }

  /** Whether the access goes ahead without a fault. */
  permits(page: Page, kind: number): boolean {
    return (this.flags[page] & ALL_RIGHTS & (1 << kind)) !== 0;
  }

  isMapped(page: Page): boolean {
    return this.hasFlag(page, MAPPED);
  }

  /** 1 or 0, for a loop that is to have no branch. */
  mappedBitOf(page: Page): number {
    return (this.flags[page] >> MAPPED_SHIFT) & 1;
  }

  rightsOf(page: Page): number {
    return this.flags[page] & ALL_RIGHTS;
  }

  /** Of a page that is mapped. */
  frameOf(page: Page): Frame {
    return this.frames[page];
  }

  /** The number that a frame has in entries and physical addresses. Only a given page table makes it differ. */
  numberOf(frame: Frame): number {
    return this.frameNumbers?.[frame] ?? frame;
  }

  frameNumberOf(page: Page): number {
    return this.numberOf(this.frames[page]);
  }

  /** Writes an entry that is neither accessed nor dirty. */
  set(page: Page, frame: Frame, rights: number): void {
    this.frames[page] = frame;
    this.flags[page] = MAPPED | rights;
  }

  /** Keeps the accessed bit, and the dirty bit if the format has one that a read-only entry can carry. */
  setRights(page: Page, rights: number): void {
    const losesDirty = this.geometry.format.dirty === 0n && !(rights & MAY_WRITE);
    this.flags[page] = (this.flags[page] & ~(ALL_RIGHTS | (losesDirty ? DIRTY : 0))) | rights;
  }

  clear(page: Page): void {
    this.flags[page] = 0;
  }

  /** The accessed and dirty bits. */
  useOf(page: Page): number {
    return (this.flags[this.headOf(page)] >> USE_SHIFT) & (WAS_ACCESSED | WAS_WRITTEN);
  }

  isAccessed(page: Page): boolean {
    return this.hasFlag(this.headOf(page), ACCESSED);
  }

  setAccessed(page: Page): void {
    this.setFlag(this.headOf(page), ACCESSED);
  }

  clearAccessed(page: Page): void {
    this.clearFlag(this.headOf(page), ACCESSED);
  }

  isDirty(page: Page): boolean {
    return this.hasFlag(this.headOf(page), DIRTY);
  }

  /** Makes the entry dirty if the access is a write. */
  noteKind(page: Page, kind: number): void {
    if (kind === WRITE) this.setFlag(this.headOf(page), DIRTY);
  }

  markUsed(page: Page, kind: number): void {
    this.setFlag(this.headOf(page), kind === WRITE ? ACCESSED | DIRTY : ACCESSED);
  }

  clearDirty(page: Page): void {
    this.clearFlag(this.headOf(page), DIRTY);
  }

  isHuge(page: Page): boolean {
    return this.hasFlag(page, HUGE);
  }

  /** A small page is its own head. */
  headOf(page: Page): Page {
    return this.flags[page] & HUGE ? this.heads[page] : page;
  }

  partsOf(head: Page): Int32Array {
    return this.partsByHead.get(head) ?? Int32Array.of(head);
  }

  /** The parts must be mapped with the same rights. */
  join(parts: Int32Array, firstFrame: Frame): void {
    const { flags } = this;
    this.heads = withRoom(this.heads, this.pages.count);
    for (let index = 0; index < parts.length; index++) {
      flags[parts[0]] |= flags[parts[index]] & (ACCESSED | DIRTY);
      flags[parts[index]] |= HUGE;
      this.heads[parts[index]] = parts[0];
      this.frames[parts[index]] = firstFrame + index;
    }
    this.partsByHead.set(parts[0], parts);
  }

  /** Each part gets the bits of the whole. */
  split(head: Page): void {
    const { flags } = this;
    const bits = flags[head] & (ACCESSED | DIRTY);
    for (const part of this.partsOf(head)) flags[part] = (flags[part] & ~(HUGE | ACCESSED | DIRTY)) | bits;
    this.partsByHead.delete(head);
  }

  private hasFlag(page: Page, flag: number): boolean {
    return (this.flags[page] & flag) !== 0;
  }

  private setFlag(page: Page, flag: number): void {
    this.flags[page] |= flag;
  }

  private clearFlag(page: Page, flag: number): void {
    this.flags[page] &= ~flag;
  }

  /** The entry as it stands in memory. */
  valueOf(page: Page): bigint {
    if (!this.isMapped(page)) return 0n;
    const { format, large } = this.geometry;
    const rights = this.rightsOf(page);
    const value =
      (BigInt(this.frameNumberOf(this.headOf(page))) << BigInt(frameBitsOf(this.geometry) - 12 + format.addressAt)) |
      (large || this.isHuge(page) ? format.largePage : format.page) |
      (rights & MAY_READ ? format.readable : 0n) |
      (rights & MAY_WRITE ? format.writable : 0n) |
      (rights & MAY_FETCH ? format.executable : format.notExecutable) |
      (this.isAccessed(page) ? format.accessed : 0n) |
      (this.isDirty(page) ? format.dirty : format.clean);
    return rights === 0 ? value & ~format.valid : value;
  }
}
