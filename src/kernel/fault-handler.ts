import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page } from '../support/ids.js';
import { READ, WRITE } from '../trace/model.js';
import { startsAnonymous } from './config.js';
import { ANONYMOUS, FILE, IMAGE, NO_DATA } from './data-pages.js';
import { UNUSED } from './frame-table.js';
import type { HugePages } from './huge/huge-pages.js';
import {
  type Account,
  CACHED,
  COPY_ON_WRITE,
  FILE_IN,
  NON_CANONICAL,
  PROTECTION,
  RECLAIM,
  SWAP_IN,
  UNMAPPED,
  ZERO_FILL,
} from './ledger.js';
import type { Mapping } from './mapping.js';
import type { Parts } from './parts.js';
import type { System } from './system.js';

const NO_MAPPING_NAME = '[unmapped]';

/** Serves an access that its entry does not permit. */
export class FaultHandler {
  constructor(
    private readonly parts: Parts<
      | 'config'
      | 'pages'
      | 'mmu'
      | 'spaces'
      | 'dataPages'
      | 'frames'
      | 'memory'
      | 'mapper'
      | 'ledger'
      | 'data'
      | 'future'
    >,
    private readonly system: System,
    private readonly hugePages: HugePages,
  ) {}

  /** Counts the fault and returns its cause. Unless that is an invalid one, the entry now permits the access. */
  readonly handle = (page: Page, kind: number, time: number): number => {
    const { spaces, mapper, future } = this.parts;
    const mapping = spaces.knownMappingOf(page) ?? this.findMapping(page);
    future?.noteUse(page, time);
    if (mapping === undefined) return this.refuseUnmapped(page, kind);
    if (mapping.rights & (1 << kind))
      return this.count(page, kind, this.serve(page, kind, mapping, time), mapping.account);
    mapper.reconsider(spaces.dataPageOf(page));
    return this.count(page, kind, PROTECTION, mapping.account);
  };

  /** The fault path. */
  private readonly serve = (page: Page, kind: number, mapping: Mapping, time: number): number => {
    const { system } = this;
    const { config, mmu, spaces, memory } = this.parts;
    memory.faulting = mapping;

    // The page is there, and only the right to write was withheld.
    if (mmu.entries.isMapped(page)) {
      if (this.needsCopy(page, kind, mapping)) this.copy(page, mapping, time, COPY_ON_WRITE);
      else this.makeWritable(page, mapping, time);
      return mapping.shared ? CACHED : COPY_ON_WRITE;
    }

    // On its first use, the page learns where its data comes from.
    if (spaces.dataPageOf(page) === NO_DATA) {
      const store = mapping.implicit && startsAnonymous(config.backing, kind) ? undefined : mapping.store;
      const hugeCause = this.hugePages.serve(page, kind, mapping, store, time);
      if (hugeCause !== NONE) return hugeCause;
      spaces.setDataPage(page, system.firstDataPage(page, kind, mapping, store));
    }

    // Find it a frame, which may evict another page, and make its entry.
    const dataPage = spaces.dataPageOf(page);
    system.beforeFault(page, kind, mapping, time);
    const cause = this.causeFor(dataPage);
    if (this.needsCopy(page, kind, mapping)) {
      if (system.loadsOriginal(dataPage)) this.bringIn(page, READ, mapping, time);
      this.copy(page, mapping, time, cause);
    } else this.bringIn(page, kind, mapping, time);
    system.afterFault(page, kind, cause);
    return cause;
  };

  /** A fault that a system call makes, and no access. */
  populate(page: Page, kind: number, time: number): void {
    const { mmu, future } = this.parts;
    const mapping = this.findMapping(page);
    if (!mapping || !(mapping.rights & (1 << kind)) || mmu.entries.permits(page, kind)) return;
    if (future) future.isPaused = true;
    this.count(page, kind, this.serve(page, kind, mapping, time), mapping.account, true);
    if (future) future.isPaused = false;
  }

  private needsCopy(page: Page, kind: number, { shared }: Mapping): boolean {
    return kind === WRITE && !shared && this.parts.dataPages.isShared(this.parts.spaces.dataPageOf(page));
  }

  private causeFor(dataPage: DataPage): number {
    const { dataPages, mapper, memory } = this.parts;
    const frame = dataPages.frameOf(dataPage);
    if (frame !== NONE) return dataPage === mapper.zeroPage ? ZERO_FILL : memory.isOnStandby(frame) ? RECLAIM : CACHED;
    if (dataPages.swapSlotOf(dataPage) !== NONE) return SWAP_IN;
    const origin = dataPages.originOf(dataPage);
    return origin === FILE || origin === IMAGE ? FILE_IN : ZERO_FILL;
  }

  /** Maps the page's data page, finding it a frame if it has none, and tells the policy. `bytes` are those of a copy. */
  private readonly bringIn = (page: Page, kind: number, mapping: Mapping, time: number, bytes?: Uint8Array): void => {
    const { mmu, spaces, dataPages, memory, mapper, frames, ledger } = this.parts;
    const dataPage = spaces.dataPageOf(page);
    const isZeroPage = dataPage === mapper.zeroPage;
    let frame = dataPages.frameOf(dataPage);
    const isResident = frame !== NONE && (isZeroPage || !memory.isOnStandby(frame));
    if (!isResident) frame = memory.place(dataPage, page, mapping.account, time, bytes);
    mapper.map(page, mapping, kind === WRITE);
    mmu.entries.markUsed(page, kind);
    if (isZeroPage) {
      ledger.transfers.extraFills--;
      return;
    }
    frames.clearFlag(frame, UNUSED);
    if (kind === WRITE) this.noteWrite(frame, mapping);
    if (isResident) memory.touch(page, time);
    else memory.admit(frame, time);
  };

  private copy(page: Page, mapping: Mapping, time: number, cause: number): void {
    const { spaces, dataPages, mapper, ledger, data } = this.parts;
    // The bytes are taken first, as finding a frame for them may evict the original.
    const bytes = data?.copyOf(spaces.dataPageOf(page), page);
    if (cause !== ZERO_FILL) ledger.transfers.extraFills++;
    this.hugePages.noteUse(page);
    mapper.detach(page, 'copyOnWrite');
    spaces.setDataPage(page, dataPages.create(ANONYMOUS));
    this.bringIn(page, WRITE, mapping, time, bytes);
  }

  private makeWritable(page: Page, mapping: Mapping, time: number): void {
    const { mmu, mapper, memory } = this.parts;
    this.hugePages.reuse(page, mapping);
    mapper.updateRights(page, mapping, 0, true);
    this.noteWrite(mmu.entries.frameOf(page), mapping);
    mmu.entries.markUsed(page, WRITE);
    memory.touch(page, time);
  }

  private noteWrite(frame: Frame, { account, shared, store }: Mapping): void {
    const { frames } = this.parts;
    frames.setAccount(frame, account.id);
    if (shared && store?.isFile) store.noteWrite(frames.dataPageOf(frame));
  }

  private findMapping(page: Page): Mapping | undefined {
    return this.parts.mmu.tables.canTranslate(page) ? this.parts.spaces.mappingOf(page) : undefined;
  }

  private refuseUnmapped(page: Page, kind: number): number {
    const { mmu, ledger, pages } = this.parts;
    const cause = mmu.tables.canTranslate(page) ? UNMAPPED : NON_CANONICAL;
    return this.count(page, kind, cause, ledger.accountFor(pages.owner[page], NO_MAPPING_NAME));
  }

  private count(page: Page, kind: number, cause: number, account: Account, isPopulating = false): number {
    const { observers } = this.parts.ledger;
    account.faults[cause]++;
    for (let i = 0; i < observers.length; i++) observers[i].fault?.(page, kind, cause, account, isPopulating);
    return cause;
  }
}
