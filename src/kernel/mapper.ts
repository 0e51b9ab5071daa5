import type { Mmu } from '../hardware/mmu.js';
import type { ShootdownCause } from '../hardware/shootdowns.js';
import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page } from '../support/ids.js';
import { MAY_WRITE } from '../trace/model.js';
import type { AddressSpaces } from './address-spaces.js';
import { type DataPages, FILE, NO_DATA, SHARED_MEMORY, ZERO_PAGE } from './data-pages.js';
import { type FrameTable, LOCKED } from './frame-table.js';
import type { Ledger } from './ledger.js';
import type { Mapping } from './mapping.js';
import type { Memory } from './memory.js';

/** Ties virtual pages to data pages and frames, and unties them. */
export class Mapper {
  /** The shared page of zeros, for a system that has one. Its frame lies past the others, where frames have no reverse map and no policy. */
  readonly zeroPage: number;

  constructor(
    private readonly mmu: Mmu,
    private readonly spaces: AddressSpaces,
    private readonly dataPages: DataPages,
    private readonly frames: FrameTable,
    private readonly memory: Memory,
    private readonly ledger: Ledger,
    private readonly cleanFileRights: number,
    private readonly releaseFilePage: (dataPage: DataPage, lastUser: Page) => void,
  ) {
    this.zeroPage = dataPages.create(ZERO_PAGE);
    dataPages.setFrame(this.zeroPage, frames.count);
  }

  /** Makes the page's entry point to its data page, which must be in a frame. */
  readonly map = (page: Page, mapping: Mapping, forWrite = false): void => {
    const { observers } = this.ledger;
    for (let i = 0; i < observers.length; i++) observers[i].map?.(page, mapping.account);
    const dataPage = this.spaces.dataPageOf(page);
    const rights = this.rightsFor(mapping, dataPage, forWrite);
    const frame = this.dataPages.frameOf(dataPage);
    if (frame >= this.frames.count) this.mmu.map(page, frame, rights);
    else this.frames.map(frame, page, rights);
    if (mapping.locked) this.reviewLock(frame);
  };

  /** Clears the page's entry, if it has one. The page keeps its data page. */
  private unmap(page: Page, cause: ShootdownCause): void {
    if (!this.mmu.entries.isMapped(page)) return;
    const frame = this.mmu.entries.frameOf(page);
    if (frame >= this.frames.count) this.mmu.unmap(page, cause);
    else this.frames.unmap(frame, page, cause);
    if (this.memory.census.locked > 0) this.reviewLock(frame);
  }

  /** Brings a mapped page's rights into line with its mapping and its sharing. */
  updateRights(page: Page, mapping: Mapping, withheld = 0, forWrite = this.mmu.entries.isDirty(page)): void {
    if (!this.mmu.entries.isMapped(page)) return;
    const dataPage = this.spaces.dataPageOf(page);
    const rights = this.rightsFor(mapping, dataPage, forWrite) & ~withheld;
    const frame = this.dataPages.frameOf(dataPage);
    if (frame >= this.frames.count) this.mmu.setRights(page, rights);
    else this.frames.setRights(frame, page, rights);
    if (mapping.locked || this.memory.census.locked > 0) this.reviewLock(frame);
  }

  /** A frame is locked for as long as a locked mapping maps it. */
  private reviewLock(frame: Frame): void {
    const { frames, spaces } = this;
    if (frame >= frames.count) return;
    let page = frames.reverseMap.first(frame);
    while (page !== NONE && !spaces.knownMappingOf(page)?.locked) page = frames.reverseMap.after(frame, page);
    if ((page !== NONE) !== frames.hasFlag(frame, LOCKED)) this.memory.reclassify(frame, page === NONE ? 0 : LOCKED);
  }

  /** Maps a page that has not faulted, such as a child's after a fork. */
  mapUnasked(page: Page, mapping: Mapping): void {
    this.map(page, mapping);
    this.reconsider(this.spaces.dataPageOf(page));
  }

  reconsider(dataPage: DataPage): void {
    if (dataPage !== NO_DATA) this.memory.reconsider(this.dataPages.frameOf(dataPage));
  }

  /** Takes the page's data page from it. What then has no user is freed, unless a cache or shared memory keeps it. */
  detach(page: Page, cause: ShootdownCause = 'unmap'): void {
    const { dataPages } = this;
    const dataPage = this.spaces.dataPageOf(page);
    if (dataPage === NO_DATA) return;
    this.unmap(page, cause);
    this.spaces.setDataPage(page, NO_DATA);
    const isUnused = dataPages.addUsers(dataPage, -1) === 0;
    const origin = dataPages.originOf(dataPage);
    if (isUnused && origin < SHARED_MEMORY) {
      this.memory.destroy(dataPage);
      return;
    }
    if (isUnused && origin === FILE) this.releaseFilePage(dataPage, page);
    this.reconsider(dataPage);
  }

  /** No writes while a data page is shared for copying, and perhaps none to a file's clean page. */
  private rightsFor({ rights, shared }: Mapping, dataPage: DataPage, forWrite: boolean): number {
    if (!shared && this.dataPages.isShared(dataPage)) return rights & ~MAY_WRITE;
    return !forWrite && this.dataPages.originOf(dataPage) === FILE ? rights & this.cleanFileRights : rights;
  }
}
