import type { Mmu } from '../hardware/mmu.js';
import type { ShootdownCause } from '../hardware/shootdowns.js';
import type { DataPage, Page } from '../support/ids.js';
import { MAY_WRITE } from '../trace/model.js';
import type { AddressSpaces } from './address-spaces.js';
import { type DataPages, FILE, NO_DATA, SHARED_MEMORY, ZERO_PAGE } from './data-pages.js';
import type { FrameTable } from './frame-table.js';
import type { Ledger } from './ledger.js';
import type { Mapping } from './mapping.js';
import type { Memory } from './memory.js';

/** Ties virtual pages to data pages and frames, and unties them. */
export class Mapper {
  /** The shared page of zeros, for a system that has one. Its frame lies just past the others, and has no reverse map. */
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
    if (dataPage === this.zeroPage) this.mmu.map(page, this.frames.count, rights);
    else this.frames.map(this.dataPages.frameOf(dataPage), page, rights);
  };

  /** Clears the page's entry, if it has one. The page keeps its data page. */
  private unmap(page: Page, cause: ShootdownCause): void {
    if (!this.mmu.entries.isMapped(page)) return;
    const dataPage = this.spaces.dataPageOf(page);
    if (dataPage === this.zeroPage) this.mmu.unmap(page, cause);
    else this.frames.unmap(this.dataPages.frameOf(dataPage), page, cause);
  }

  /** Brings a mapped page's rights into line with its mapping and its sharing. */
  updateRights(page: Page, mapping: Mapping, withheld = 0, forWrite = this.mmu.entries.isDirty(page)): void {
    if (!this.mmu.entries.isMapped(page)) return;
    const dataPage = this.spaces.dataPageOf(page);
    const rights = this.rightsFor(mapping, dataPage, forWrite) & ~withheld;
    if (dataPage === this.zeroPage) this.mmu.setRights(page, rights);
    else this.frames.setRights(this.dataPages.frameOf(dataPage), page, rights);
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
