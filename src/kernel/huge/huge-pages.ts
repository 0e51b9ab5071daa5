// A huge page is 512 data pages in an aligned run of frames, under one entry. To a policy, each is a page like any other.

import { HUGE_PAGES } from '../../hardware/entries.js';
import { hasHugePages } from '../../hardware/geometry.js';
import { NONE, withRoom } from '../../support/arrays.js';
import type { DataPage, Frame, Page } from '../../support/ids.js';
import { LIMITS } from '../../support/limits.js';
import { WRITE } from '../../trace/model.js';
import { ANONYMOUS, NO_DATA } from '../data-pages.js';
import { CACHED, type Fallbacks, ZERO_FILL } from '../ledger.js';
import type { Mapping, Store } from '../mapping.js';
import type { Parts } from '../parts.js';

/** A recording maps it at its full limit, where the real one is too small for a huge page. */
const STACK = '[stack]';
/** What an explicit mapping asks for, whatever the machine's pages are. */
const HUGE_ADDRESS_BITS = 21;

/** The huge zero page lies past the frames and the small one. */
export const hugeZeroFrame = (frames: number): number => Math.ceil((frames + 1) / HUGE_PAGES) * HUGE_PAGES;

export class HugePages {
  /** Parts that were filled and that no access has used. */
  untouched = 0;
  private reservedRuns = 0;
  /** By data page, as a part may be used through any process's entry, and at any address. */
  private isUntouched = new Uint8Array(0);

  constructor(
    private readonly kernel: Parts<
      'config' | 'pages' | 'mmu' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'mapper' | 'ledger'
    >,
  ) {
    if (kernel.config.thp !== 'never') this.enable();
  }

  enable(): void {
    const { mmu, ledger } = this.kernel;
    if (!hasHugePages(mmu.config.geometry) || mmu.huge.areEnabled) return;
    mmu.huge.areEnabled = true;
    mmu.observers.push((page) => this.noteUse(page));
    ledger.observers.push({
      destroy: (dataPage) => {
        if (this.isUntouched[dataPage]) this.isUntouched[dataPage] = 0;
      },
    });
  }

  noteUse(page: Page): void {
    const dataPage = this.kernel.spaces.dataPageOf(page);
    if (!this.isUntouched[dataPage]) return;
    this.isUntouched[dataPage] = 0;
    this.untouched--;
  }

  /** For a page's first fault; `store` is absent if it is anonymous. The fault's cause, or -1 if the page is to be small. */
  serve(page: Page, kind: number, mapping: Mapping, store: Store | undefined, time: number): number {
    if (!this.isWanted(mapping, store)) return NONE;
    const { spaces, memory, mapper, mmu, ledger, frames } = this.kernel;
    if (!mmu.huge.areEnabled) return this.fallBack(page, mapping, 'machine');
    if (store?.isFile) return this.fallBack(page, mapping, 'file');
    if (!this.isVacant(page, mapping)) return this.fallBack(page, mapping, 'range');
    if (store) {
      const shared = this.sharedPagesAround(page, mapping, store);
      if (shared && this.isOneRun(shared)) return this.mapShared(page, kind, shared, time);
      if (!shared?.every((dataPage) => this.isFresh(dataPage))) return this.fallBack(page, mapping, 'range');
    }
    if (kind !== WRITE && mapping.huge !== 'explicit') {
      const parts = this.partsAround(page);
      for (const part of parts) {
        spaces.setDataPage(part, mapper.zeroPage);
        mapper.map(part, spaces.mappingOf(part) ?? mapping);
      }
      mmu.huge.join(parts, hugeZeroFrame(frames.count));
      mmu.entries.setAccessed(page);
      ledger.transfers.extraFills--;
      return ZERO_FILL;
    }
    mmu.tables.prepare(page);
    const isReserved = mapping.huge === 'explicit' && this.kernel.config.chargesTables;
    const first = isReserved ? this.takeReservedRun() : memory.takeFreeRun(memory.poolFor(mapping.account.pid));
    if (first === NONE) ledger.huge.fallbacks.noRun++;
    else this.fill(page, kind, mapping, first, time);
    return first === NONE ? NONE : ZERO_FILL;
  }

  /** All that `MAP_HUGETLB` has taken outside a cgroup, whether or not it was given back. */
  get reservedBytes(): number {
    return this.reservedRuns * HUGE_PAGES * 2 ** this.kernel.config.pageBits;
  }

  /** The last owner of a whole huge page needs no copy, and keeps it whole. */
  reuse(page: Page, mapping: Mapping): void {
    const { spaces, dataPages, mapper, mmu } = this.kernel;
    if (!mmu.entries.isHuge(page)) return;
    const parts = mmu.entries.partsOf(mmu.entries.headOf(page));
    if (parts.some((part) => dataPages.isShared(spaces.dataPageOf(part)))) return;
    for (const part of parts) mapper.updateRights(part, mapping);
  }

  /** The page has been given the first frame of a huge page, by a fork or a move. */
  noteCopy(page: Page): void {
    if (this.kernel.pages.low[page] % HUGE_PAGES === 0)
      this.kernel.mmu.huge.changed.push({ parts: this.partsAround(page), wasHuge: false });
  }

  review(): void {
    const { mmu, ledger, frames, spaces, mapper } = this.kernel;
    const { entries } = mmu;
    for (const { parts, wasHuge } of this.kernel.mmu.huge.changed.splice(0)) {
      const [head] = parts;
      const isZero = spaces.dataPageOf(head) === mapper.zeroPage;
      const first = isZero ? hugeZeroFrame(frames.count) : entries.frameOf(head);
      const isInPlace = (part: Page, index: number): boolean =>
        entries.isMapped(part) &&
        entries.rightsOf(part) === entries.rightsOf(head) &&
        (isZero ? spaces.dataPageOf(part) === mapper.zeroPage : entries.frameOf(part) === first + index);
      if (first % HUGE_PAGES === 0 && parts.every(isInPlace)) mmu.huge.join(parts, first);
      else if (wasHuge && parts.some((part) => spaces.dataPageOf(part) !== NO_DATA)) ledger.huge.splits++;
    }
  }

  /** The pages of MAP_HUGETLB come from a pool of their own, which is not charged to a cgroup and is never swapped. */
  private takeReservedRun(): Frame {
    return hugeZeroFrame(LIMITS.frames) + ++this.reservedRuns * HUGE_PAGES;
  }

  private isWanted({ huge, account }: Mapping, store: Store | undefined): boolean {
    const { thp, ignoresHugeMappings } = this.kernel.config;
    if (huge === 'explicit') return !ignoresHugeMappings;
    if (store || account.name === STACK) return false;
    return thp === 'always' ? huge !== 'refused' : thp === 'madvise' && huge === 'advised';
  }

  /** An explicit mapping's first small page in each aligned 2 MiB is counted. Pages of that size or more fall short of nothing. */
  private fallBack(page: Page, { huge }: Mapping, cause: keyof Fallbacks): number {
    const { pages, spaces, ledger, config } = this.kernel;
    if (huge !== 'explicit' || config.pageBits >= HUGE_ADDRESS_BITS) return NONE;
    for (let distance = 1; distance < 1 << (HUGE_ADDRESS_BITS - config.pageBits); distance++) {
      const other = pages.find(pages.owner[page], pages.high[page], pages.low[page] ^ distance);
      if (other !== NONE && spaces.dataPageOf(other) !== NO_DATA && spaces.mappingOf(other)?.huge === huge) return NONE;
    }
    ledger.huge.fallbacks[cause]++;
    return NONE;
  }

  /** Whether the aligned range lies in one area, and has no page yet. */
  private isVacant(page: Page, mapping: Mapping): boolean {
    const { spaces } = this.kernel;
    // Neighbours are the likeliest to be in use, so the search starts with them.
    for (let distance = 1; distance < HUGE_PAGES; distance++) {
      const other = spaces.neighbours.at(page, spaces.neighbours.placeOf(page) ^ distance);
      if (other !== NONE && spaces.dataPageOf(other) !== NO_DATA) return false;
    }
    const { first, end } = spaces.areaInTable(page, mapping);
    return end - first === HUGE_PAGES;
  }

  /** The store's data pages for the aligned range, if the mapping shares them all. */
  private sharedPagesAround(page: Page, mapping: Mapping, store: Store): Int32Array | undefined {
    const { spaces } = this.kernel;
    if (!mapping.shared) return undefined;
    return this.partsAround(page).map((part) => spaces.dataPageInStore(part, spaces.mappingOf(part) ?? mapping, store));
  }

  private isFresh(dataPage: DataPage): boolean {
    const { dataPages } = this.kernel;
    return dataPages.frameOf(dataPage) === NONE && dataPages.swapSlotOf(dataPage) === NONE;
  }

  private isOneRun(parts: Int32Array): boolean {
    const { dataPages, memory } = this.kernel;
    const first = dataPages.frameOf(parts[0]);
    const isInPlace = (dataPage: DataPage, index: number): boolean =>
      dataPages.frameOf(dataPage) === first + index && !memory.isOnStandby(first + index);
    return first % HUGE_PAGES === 0 && parts.every(isInPlace);
  }

  /** Maps a huge page that another mapping has filled. */
  private mapShared(page: Page, kind: number, shared: Int32Array, time: number): number {
    const { spaces, dataPages, memory, mapper, mmu } = this.kernel;
    const parts = this.partsAround(page);
    for (const [index, part] of parts.entries()) {
      const mapping = spaces.mappingOf(part);
      spaces.setDataPage(part, shared[index]);
      if (mapping) mapper.mapUnasked(part, mapping);
    }
    mmu.huge.join(parts, dataPages.frameOf(shared[0]));
    mmu.entries.markUsed(page, kind);
    memory.touch(page, time);
    return CACHED;
  }

  private partsAround(page: Page): Int32Array {
    const { pages } = this.kernel;
    const [owner, high, base] = [pages.owner[page], pages.high[page], pages.low[page] & -HUGE_PAGES];
    return Int32Array.from({ length: HUGE_PAGES }, (_, index) => pages.intern(owner, high, base | index));
  }

  private fill(page: Page, kind: number, mapping: Mapping, first: number, time: number): void {
    const { spaces, dataPages, memory, mapper, mmu, ledger } = this.kernel;
    const pool = memory.poolFor(mapping.account.pid);
    const isManaged = first < this.kernel.frames.count;
    const parts = this.partsAround(page);
    for (const [index, part] of parts.entries()) {
      const own = spaces.mappingOf(part) ?? mapping;
      const dataPage =
        own.shared && own.store ? spaces.dataPageInStore(part, own, own.store) : dataPages.create(ANONYMOUS);
      spaces.setDataPage(part, dataPage);
      if (isManaged) memory.occupy(pool, first + index, dataPage, part, own.account.id);
      else dataPages.setFrame(dataPage, first + index);
      mapper.map(part, own);
      this.isUntouched = withRoom(this.isUntouched, dataPage + 1);
      this.isUntouched[dataPage] = 1;
    }
    mmu.huge.join(parts, first);
    mmu.entries.markUsed(page, kind);
    if (isManaged)
      for (const part of [...parts.filter((other) => other !== page), page])
        memory.admit(mmu.entries.frameOf(part), time);
    this.untouched += HUGE_PAGES;
    ledger.huge.faults++;
  }
}
