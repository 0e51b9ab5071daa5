import type { Entries } from '../hardware/entries.js';
import { NONE } from '../support/arrays.js';
import { READ, WRITE } from '../trace/model.js';
import type { AddressSpaces } from './address-spaces.js';
import { ANONYMOUS, type DataPages, FILE, IMAGE, NO_DATA } from './data-pages.js';
import { UNUSED } from './frame-table.js';
import type { Kernel } from './kernel.js';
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
import type { Memory } from './memory.js';
import type { Pool } from './pool.js';

const NO_MAPPING_NAME = '[unmapped]';

/** Serves an access that its entry does not permit. */
export class FaultHandler {
  private readonly entries: Entries;
  private readonly spaces: AddressSpaces;
  private readonly dataPages: DataPages;
  private readonly memory: Memory;

  constructor(private readonly kernel: Kernel) {
    this.entries = kernel.mmu.entries;
    this.spaces = kernel.spaces;
    this.dataPages = kernel.dataPages;
    this.memory = kernel.memory;
  }

  /** Counts the fault and returns its cause. Unless that is an invalid one, the entry now permits the access. */
  handle(page: number, kind: number, time: number): number {
    const mapping = this.spaces.knownMappingOf(page) ?? this.findMapping(page);
    this.kernel.future?.noteUse(page, time);
    if (mapping === undefined) return this.refuseUnmapped(page, kind);
    this.kernel.faulting = mapping;
    const cause = mapping.rights & (1 << kind) ? this.serve(page, kind, mapping, time) : PROTECTION;
    if (cause === PROTECTION) this.kernel.mapper.reconsider(this.spaces.dataPageOf(page));
    this.kernel.endOperation();
    return this.count(page, kind, cause, mapping.account);
  }

  /** MAP_POPULATE. Linux counts these as faults, though no access has made them. */
  populate(page: number, kind: number, time: number): void {
    const mapping = this.findMapping(page);
    if (!mapping || !(mapping.rights & (1 << kind)) || this.entries.permits(page, kind)) return;
    this.kernel.faulting = mapping;
    this.count(page, kind, this.serve(page, kind, mapping, time), mapping.account, true);
  }

  private findMapping(page: number): Mapping | undefined {
    return this.kernel.mmu.tables.canTranslate(page) ? this.spaces.mappingOf(page) : undefined;
  }

  private refuseUnmapped(page: number, kind: number): number {
    const { mmu, ledger, pages } = this.kernel;
    const cause = mmu.tables.canTranslate(page) ? UNMAPPED : NON_CANONICAL;
    return this.count(page, kind, cause, ledger.accountFor(pages.owner[page], NO_MAPPING_NAME));
  }

  private count(page: number, kind: number, cause: number, account: Account, isPopulating = false): number {
    const { observers } = this.kernel.ledger;
    account.faults[cause]++;
    for (let i = 0; i < observers.length; i++) observers[i].fault?.(page, kind, cause, account, isPopulating);
    return cause;
  }

  private serve(page: number, kind: number, mapping: Mapping, time: number): number {
    const { spaces, dataPages } = this;
    const pool = this.memory.poolFor(mapping.account.pid);
    if (this.entries.isMapped(page)) {
      this.makeWritable(page, mapping, pool, time);
      return mapping.shared && this.kernel.config.os === 'linux' ? CACHED : COPY_ON_WRITE;
    }
    if (spaces.dataPageOf(page) === NO_DATA) {
      const { mmu, hugePages } = this.kernel;
      const mayBeHuge = mmu.huge.areEnabled && (!mapping.implicit || this.isAnonymous(kind, mapping));
      const hugeCause = mayBeHuge || mapping.huge === 'explicit' ? hugePages.serve(page, kind, mapping, time) : NONE;
      if (hugeCause !== NONE) return hugeCause;
      spaces.setDataPage(page, this.firstDataPage(page, kind, mapping));
    }
    if (this.kernel.config.os === 'linux') return this.serveAsLinux(page, kind, mapping, pool, time);
    const dataPage = spaces.dataPageOf(page);
    const cause = this.causeFor(dataPage);
    if (kind === WRITE && !mapping.shared && dataPages.isShared(dataPage)) this.copy(page, mapping, pool, time, cause);
    else this.bringIn(page, kind, mapping, pool, time);
    return cause;
  }

  /** The same, with readahead before and after. */
  private serveAsLinux(page: number, kind: number, mapping: Mapping, pool: Pool, time: number): number {
    const { dataPages, pageCache, swapCache, mapper, mmu, ledger } = this.kernel;
    const dataPage = this.spaces.dataPageOf(page);
    const store = dataPages.originOf(dataPage) === FILE ? mapping.store : undefined;
    mmu.tables.prepare(page);
    const miss = store && pageCache?.beforeFault(page, kind, mapping, store, time);
    if (swapCache?.holds(dataPage)) swapCache.beforeFault(page, mapping, time);
    const cause = this.causeFor(dataPage);
    const needsCopy = kind === WRITE && !mapping.shared && dataPages.isShared(dataPage);
    // A file goes through the page cache even when only a copy is wanted; anything else is read straight into the copy.
    if (!needsCopy || store) this.bringIn(page, needsCopy ? READ : kind, mapping, pool, time);
    if (needsCopy) this.copy(page, mapping, pool, time, cause);
    // Linux starts a fault again once it has waited, and by then the neighbours have come too.
    if (miss && kind !== WRITE) pageCache?.mapAround(miss);
    if (cause === SWAP_IN) swapCache?.afterFault(page);
    if (dataPage === mapper.zeroPage && !needsCopy) ledger.transfers.extraFills--;
    return cause;
  }

  private isAnonymous(kind: number, { implicit, store }: Mapping): boolean {
    const { backing } = this.kernel.config;
    return implicit ? backing === 'anon' || (backing === 'auto' && kind === WRITE) : !store;
  }

  private firstDataPage(page: number, kind: number, mapping: Mapping): number {
    if (this.isAnonymous(kind, mapping))
      return this.kernel.config.os === 'linux' && kind !== WRITE
        ? this.kernel.mapper.zeroPage
        : this.dataPages.create(ANONYMOUS);
    return mapping.store ? this.spaces.dataPageInStore(page, mapping, mapping.store) : this.dataPages.create(IMAGE);
  }

  private causeFor(dataPage: number): number {
    const { dataPages } = this;
    if (dataPage === this.kernel.mapper.zeroPage) return ZERO_FILL;
    const frame = dataPages.frameOf(dataPage);
    if (frame === NONE) return this.causeOfLoading(dataPage);
    return this.memory.isOnStandby(frame) ? RECLAIM : CACHED;
  }

  private causeOfLoading(dataPage: number): number {
    const { dataPages } = this;
    if (dataPages.slotOf(dataPage) !== NONE) return SWAP_IN;
    const origin = dataPages.originOf(dataPage);
    return origin === FILE || origin === IMAGE ? FILE_IN : ZERO_FILL;
  }

  /** Maps the page's data page, finding it a frame if it has none, and tells the policy. `bytes` are those of a copy. */
  private bringIn(page: number, kind: number, mapping: Mapping, pool: Pool, time: number, bytes?: Uint8Array): void {
    const { memory } = this;
    const { mapper, frames, data } = this.kernel;
    const dataPage = this.spaces.dataPageOf(page);
    let frame = this.dataPages.frameOf(dataPage);
    const isManaged = frame !== NONE && (dataPage === mapper.zeroPage || !memory.isOnStandby(frame));
    if (!isManaged) {
      const incoming = bytes ?? data?.copyOf(dataPage, page);
      frame = memory.place(pool, dataPage, page, mapping.account.id, time);
      if (incoming) data?.fill(frame, incoming);
    }
    mapper.map(page, mapping, kind === WRITE);
    this.markUsed(page, kind);
    if (dataPage === mapper.zeroPage) return;
    frames.clearFlag(frame, UNUSED);
    if (kind === WRITE) frames.setAccount(frame, mapping.account.id);
    if (isManaged) memory.touch(page, time);
    else memory.admit(pool, frame, time);
  }

  /** A write to a page that is mapped read-only for sharing. Its last owner needs no copy. */
  private makeWritable(page: number, mapping: Mapping, pool: Pool, time: number): void {
    if (!mapping.shared && this.dataPages.isShared(this.spaces.dataPageOf(page))) {
      this.copy(page, mapping, pool, time, COPY_ON_WRITE);
      return;
    }
    if (this.entries.isHuge(page)) this.kernel.hugePages.reuse(page, mapping);
    this.kernel.mapper.updateRights(page, mapping, 0, true);
    this.kernel.frames.setAccount(this.entries.frameOf(page), mapping.account.id);
    this.markUsed(page, WRITE);
    this.memory.touch(page, time);
  }

  private copy(page: number, mapping: Mapping, pool: Pool, time: number, cause: number): void {
    const { mapper, data } = this.kernel;
    // The bytes are taken first, as finding a frame for them may evict the original.
    const bytes = data?.copyOf(this.spaces.dataPageOf(page), page);
    if (cause !== ZERO_FILL) this.kernel.ledger.transfers.extraFills++;
    this.kernel.hugePages.noteUse(page);
    mapper.detach(page, 'copyOnWrite');
    this.spaces.setDataPage(page, this.dataPages.create(ANONYMOUS));
    this.bringIn(page, WRITE, mapping, pool, time, bytes);
  }

  private markUsed(page: number, kind: number): void {
    this.entries.setAccessed(page);
    this.entries.noteKind(page, kind);
  }
}
