import { groupBy } from '../support/arrays.js';
import { MmulabError } from '../support/errors.js';
import type { Page } from '../support/ids.js';
import { formatHex } from '../support/units.js';
import { larger, smaller } from '../support/wide.js';
import { MAY_WRITE, type MapEvent, type Span } from '../trace/model.js';
import { NO_DATA, SHARED_MEMORY } from './data-pages.js';
import type { HugePages } from './huge/huge-pages.js';
import type { Account } from './ledger.js';
import { END_OF_MEMORY, type Mapping, type Range, type Store } from './mapping.js';
import type { Parts } from './parts.js';
import type { System } from './system.js';

/** Traced programs have 4 KiB pages, so a larger page size must not widen what they unmap or protect. */
const COARSEST_ROUNDING = 4096n;

export type MappingParts = Parts<'pages' | 'mmu' | 'spaces' | 'dataPages' | 'memory' | 'mapper' | 'ledger' | 'data'>;

/** The calls that make, change and end a process's mappings. */
export class MappingCalls {
  private readonly pageSize: bigint;
  private readonly granule: bigint;

  constructor(
    private readonly parts: MappingParts,
    private readonly system: System,
    private readonly hugePages: HugePages,
  ) {
    this.pageSize = 1n << parts.spaces.pageShift;
    this.granule = smaller(this.pageSize, COARSEST_ROUNDING);
  }

  rounded({ start, size }: Span): [bigint, bigint] {
    return [start & -this.granule, (start + size + this.granule - 1n) & -this.granule];
  }

  map(
    pid: number,
    { start, size, rights, shared, file, offset, name, maker, inMemory, fileSize, huge, locked }: MapEvent,
  ): void {
    const { spaces, ledger, data } = this.parts;
    if (data && file !== undefined && (offset - start) % this.pageSize !== 0n) {
      throw new MmulabError(
        `the mapping of ${file} at ${formatHex(start)} needs an offset that lies as far into a page as its address`,
      );
    }
    const tenant = spaces.tenantOf(pid);
    if (!spaces.tenantsThatMap.has(tenant)) {
      spaces.tenantsThatMap.add(tenant);
      for (const each of spaces.spaces.keys())
        if (spaces.tenantOf(each) === tenant) this.unmap(each, 0n, END_OF_MEMORY);
    }
    const store = file !== undefined ? spaces.fileStore(file, inMemory) : shared ? spaces.newStore(false) : undefined;
    const region = (name ?? file) === undefined ? { start, size, maker } : undefined;
    const account = ledger.accountFor(pid, name ?? file ?? (shared ? '[shared]' : '[anon]'), region);
    this.unmap(pid, start, start + size);
    if (store) store.size = fileSize ?? larger(store.size, offset + size);
    const neighbours = store ? [] : spaces.spaceOf(pid).overlapping(start - 1n, start + size + 1n);
    const joined = neighbours.find(
      ({ mapping }) => !mapping.store && mapping.rights === rights && mapping.account.name === account.name,
    );
    const mapping = spaces.register({
      rights,
      shared,
      implicit: false,
      store,
      offset: offset - start,
      account,
      area: joined?.mapping.area,
      huge: huge ? 'explicit' : undefined,
      locked,
    });
    if (huge) this.hugePages.enable();
    this.insert(pid, { start, end: start + size, mapping });
  }

  private insert(pid: number, range: Range): void {
    if (range.start >= range.end) return;
    this.parts.spaces.spaceOf(pid).insert(range);
    this.refresh(pid, range.start, range.end);
  }

  unmap(pid: number, start: bigint, end: bigint): void {
    const removed = this.parts.spaces.spaceOf(pid).cut(start, end);
    if (removed.length === 0) return;
    this.refresh(pid, start, end);
    this.system.afterUnmap(pid, start, end);
    for (const [store, ranges] of groupBy(removed, ({ mapping }) => mapping.store)) {
      if (store?.isFile) this.system.afterUnmapOfFile(store, ranges);
      // Memory that has a name can be mapped again.
      else if (store?.file === undefined) this.freeIfUnmapped(store);
    }
  }

  change(pid: number, start: bigint, end: bigint, fields: Partial<Mapping>): void {
    const { spaces } = this.parts;
    const space = spaces.spaceOf(pid);
    for (const piece of space.cut(start, end))
      space.insert({
        ...piece,
        mapping: spaces.register({
          ...piece.mapping,
          ...fields,
          ...(piece.mapping.huge === 'explicit' && { huge: 'explicit' }),
        }),
      });
    this.refresh(pid, start, end);
  }

  /** MADV_DONTNEED: the mapping stays, and its pages start afresh. */
  discard(pid: number, start: bigint, end: bigint): void {
    for (const page of this.pagesWithin(pid, start, end)) this.parts.mapper.detach(page);
  }

  /** Moves or resizes a mapping. Its pages move with it, and do not fault again. */
  remap(pid: number, [start, end]: [bigint, bigint], [newStart, newEnd]: [bigint, bigint]): void {
    const { spaces } = this.parts;
    const distance = newStart - start;
    const keptEnd = end < newEnd - distance ? end : newEnd - distance;
    if (keptEnd < end) this.unmap(pid, keptEnd, end);
    const space = spaces.spaceOf(pid);
    const accounts = this.accountsAfterRemap(pid, start, end, keptEnd, { start: newStart, size: newEnd - newStart });
    if (distance !== 0n) {
      this.unmap(pid, newStart, newEnd);
      for (const { start: from, end: to, mapping } of space.cut(start, keptEnd)) {
        const account = accounts.get(mapping.account) ?? mapping.account;
        const moved = spaces.register({ ...mapping, offset: mapping.offset - distance, account });
        this.insert(pid, { start: from + distance, end: to + distance, mapping: moved });
      }
      if (distance % this.pageSize === 0n) {
        for (const page of this.pagesWithin(pid, start, keptEnd)) this.move(pid, page, distance >> spaces.pageShift);
      }
      this.refresh(pid, start, keptEnd);
      this.system.afterUnmap(pid, start, keptEnd);
    } else {
      for (const range of space.overlapping(start, keptEnd)) {
        const account = accounts.get(range.mapping.account);
        if (account && account !== range.mapping.account)
          this.change(pid, larger(range.start, start), smaller(range.end, keptEnd), { account });
      }
    }
    const [last] = space.overlapping(keptEnd + distance - 1n, keptEnd + distance);
    if (!last || keptEnd + distance >= newEnd) return;
    this.unmap(pid, keptEnd + distance, newEnd);
    this.insert(pid, { start: keptEnd + distance, end: newEnd, mapping: last.mapping });
  }

  /** A region that is remapped whole keeps its row, at its new place and size. A part of one gets a row of its own. */
  private accountsAfterRemap(
    pid: number,
    start: bigint,
    end: bigint,
    keptEnd: bigint,
    place: Span,
  ): Map<Account, Account> {
    const { spaces, ledger } = this.parts;
    const accounts = new Map<Account, Account>();
    for (const { mapping } of spaces.spaceOf(pid).overlapping(start, keptEnd)) {
      const { account } = mapping;
      if (!account.region || accounts.has(account)) continue;
      const [from, to] = this.rounded(account.region);
      const region = { ...account.region, ...place };
      const isWhole = from >= start && to <= end;
      accounts.set(account, isWhole ? ledger.follow(account, region) : ledger.accountFor(pid, account.name, region));
    }
    return accounts;
  }

  private move(pid: number, page: Page, pageDistance: bigint): void {
    const { spaces, pages, mmu, mapper } = this.parts;
    const dataPage = spaces.dataPageOf(page);
    if (dataPage === NO_DATA) return;
    const target = pages.internNumber(pid, pages.numberOf(page) + pageDistance);
    const mapping = mmu.tables.canTranslate(target) ? spaces.mappingOf(target) : undefined;
    if (!mapping) return;
    const wasMapped = mmu.entries.isMapped(page);
    if (mmu.entries.isHuge(page) && mmu.entries.headOf(page) === page) this.hugePages.noteCopy(target);
    mapper.detach(target);
    spaces.setDataPage(target, dataPage);
    mapper.detach(page);
    if (wasMapped) mapper.mapUnasked(target, mapping);
  }

  /** After mappings change: a page that none reaches loses its data page, and any other gets its new rights. */
  private refresh(pid: number, start: bigint, end: bigint): void {
    const { spaces, dataPages, mmu, mapper } = this.parts;
    for (const page of spaces.pagesIn(pid, start, end)) {
      const before = spaces.knownMappingOf(page);
      const dataPage = spaces.dataPageOf(page);
      spaces.forgetMappingOf(page);
      if (dataPage === NO_DATA) continue;
      const mapping = spaces.mappingOf(page);
      // A large page can pass from one of its mappings to another, and only private data can go along.
      const isRebacked = before !== undefined && (before.store !== mapping?.store || before.shared !== mapping?.shared);
      if (!mapping || (isRebacked && (mapping.shared || dataPages.originOf(dataPage) >= SHARED_MEMORY)))
        mapper.detach(page);
      // A write that was waiting to be a copy-on-write fault still is one.
      else mapper.updateRights(page, mapping, (before?.rights ?? 0) & ~mmu.entries.rightsOf(page) & MAY_WRITE);
    }
  }

  private pagesWithin(pid: number, start: bigint, end: bigint): number[] {
    const [first, last] = [(start + this.pageSize - 1n) & -this.pageSize, end & -this.pageSize];
    return first < last ? this.parts.spaces.pagesIn(pid, first, last) : [];
  }

  /** Frees memory that is gone, or has no name, once nothing maps it. */
  freeIfUnmapped(store: Store | undefined): void {
    const { dataPages, memory } = this.parts;
    if (!store || store.isFile || store.ranges.size > 0) return;
    // A large page that also spans another mapping may still use one.
    for (const dataPage of store.dataPages.splice(0)) if (dataPages.usersOf(dataPage) === 0) memory.destroy(dataPage);
  }
}
