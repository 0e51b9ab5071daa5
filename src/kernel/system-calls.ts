import { MmulabError } from '../support/errors.js';
import { formatHex } from '../support/units.js';
import { larger, smaller } from '../support/wide.js';
import { type Advice, MAY_WRITE, type MapEvent, type Span, type TraceEvent } from '../trace/model.js';
import { END_OF_MEMORY } from './address-spaces.js';
import { NO_DATA, SHARED_MEMORY } from './data-pages.js';
import { fork } from './fork.js';
import type { Kernel } from './kernel.js';
import type { Account } from './ledger.js';
import { FileCalls } from './linux/file-calls.js';
import { freeTables } from './linux/free-tables.js';
import { populate } from './linux/populate.js';
import type { Mapping, Range, Store } from './mapping.js';
import { Scheduler } from './scheduler.js';

/** Traced programs have 4 KiB pages, so a larger page size must not widen what they unmap or protect. */
const COARSEST_ROUNDING = 12;

/** Carries out a trace's events for the running process. */
export class SystemCalls {
  running = 0;
  /** What each process last ran, where the trace says. */
  readonly programs = new Map<number, string>();
  private readonly pageSize: bigint;
  private readonly granule: bigint;
  /** Only Linux has a page cache, and takes hints. */
  private readonly files?: FileCalls;
  /** One core needs none. */
  readonly scheduler?: Scheduler;

  constructor(private readonly kernel: Kernel) {
    this.pageSize = 1n << kernel.spaces.pageShift;
    this.granule = 1n << BigInt(Math.min(kernel.config.pageBits, COARSEST_ROUNDING));
    this.scheduler = kernel.mmu.config.cores > 1 ? new Scheduler(kernel.mmu) : undefined;
    this.files = kernel.pageCache && new FileCalls(kernel, kernel.pageCache);
  }

  /** A call that goes through many pages yields as it goes, so that the replay can be interrupted. */
  *apply(event: TraceEvent, time: number): Generator<void> {
    if (event.type === 'switch') this.switchTo(event.pid);
    else if (event.type === 'thread') this.scheduler?.switchThread(this.running, event.tid);
    else {
      this.kernel.faulting = undefined;
      this.scheduler?.run(this.running);
      this.call(event, time);
      if (event.type === 'map' && event.populate && this.files) yield* populate(this.kernel, this.running, event, time);
      this.kernel.endOperation();
    }
  }

  private call(event: TraceEvent, time: number): void {
    switch (event.type) {
      case 'map':
        this.map(event);
        break;
      case 'readFile':
      case 'writeFile':
        this.files?.transfer(event, this.running, time);
        break;
      case 'dropFile':
        this.drop(this.kernel.spaces.knownFile(event.file));
        break;
      case 'advise':
        if (this.files) this.advise(...this.rounded(event), event.advice, time);
        break;
      case 'unmap':
        this.unmap(this.running, ...this.rounded(event));
        break;
      case 'protect':
        this.change(...this.rounded(event), { rights: event.rights });
        break;
      case 'discard':
        this.discard(...this.rounded(event));
        break;
      case 'remap':
        this.remap(this.rounded(event), this.rounded({ start: event.newStart, size: event.newSize }));
        break;
      case 'fork':
        fork(this.kernel, this.running, event.pid);
        break;
      case 'exec':
        this.programs.set(this.running, event.program);
        this.exit();
        this.scheduler?.keepOnlyRunning(this.running);
        break;
      case 'exit':
        this.exit();
        this.scheduler?.forget(this.running);
        break;
    }
  }

  /** Frees the running process's frames, in page order. */
  exit(): void {
    const { spaces, mmu } = this.kernel;
    this.unmap(this.running, 0n, END_OF_MEMORY);
    mmu.tables.release(this.running);
    spaces.spaces.delete(this.running);
    this.kernel.endOperation();
    mmu.cores.shootdowns?.forget(this.running);
  }

  private switchTo(pid: number): void {
    if (pid !== this.running && !this.scheduler) this.kernel.mmu.cores.switchSpace();
    this.running = pid;
  }

  private rounded({ start, size }: Span): [bigint, bigint] {
    return [start & -this.granule, (start + size + this.granule - 1n) & -this.granule];
  }

  private map({ start, size, rights, shared, file, offset, name, maker, inMemory, fileSize, huge }: MapEvent): void {
    const { spaces, ledger, data } = this.kernel;
    if (data && file !== undefined && (offset - start) % this.pageSize !== 0n) {
      throw new MmulabError(
        `the mapping of ${file} at ${formatHex(start)} needs an offset that lies as far into a page as its address`,
      );
    }
    if (!spaces.hasMappings) {
      spaces.hasMappings = true;
      for (const pid of spaces.spaces.keys()) this.unmap(pid, 0n, END_OF_MEMORY);
    }
    const store = file !== undefined ? spaces.fileStore(file, inMemory) : shared ? spaces.newStore(false) : undefined;
    const region = (name ?? file) === undefined ? { start, size, maker } : undefined;
    const account = ledger.accountFor(this.running, name ?? file ?? (shared ? '[shared]' : '[anon]'), region);
    this.unmap(this.running, start, start + size);
    if (store) store.size = fileSize ?? larger(store.size, offset + size);
    const neighbours = store ? [] : spaces.spaceOf(this.running).overlapping(start - 1n, start + size + 1n);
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
    });
    if (huge) this.kernel.hugePages.enable();
    this.insert({ start, end: start + size, mapping });
  }

  private advise(start: bigint, end: bigint, advice: Advice, time: number): void {
    if (advice === 'willneed') {
      for (const range of this.kernel.spaces.spaceOf(this.running).overlapping(start, end))
        this.files?.prefetch({ ...range, start: larger(range.start, start), end: smaller(range.end, end) }, time);
    } else if (advice === 'huge' || advice === 'nohuge')
      this.change(start, end, { huge: advice === 'huge' ? 'advised' : 'refused' });
    else this.change(start, end, { pattern: advice });
  }

  private insert(range: Range): void {
    if (range.start >= range.end) return;
    this.kernel.spaces.spaceOf(this.running).insert(range);
    range.mapping.store?.pids.add(this.running);
    this.refresh(this.running, range.start, range.end);
  }

  private unmap(pid: number, start: bigint, end: bigint): void {
    const removed = this.kernel.spaces.spaceOf(pid).cut(start, end);
    if (removed.length === 0) return;
    this.refresh(pid, start, end);
    this.freeTablesIn(pid, start, end);
    for (const store of new Set(removed.map(({ mapping }) => mapping.store))) this.freeIfUnmapped(store);
  }

  private freeTablesIn(pid: number, start: bigint, end: bigint): void {
    if (this.kernel.config.os === 'linux') freeTables(this.kernel, pid, start, end);
  }

  private change(start: bigint, end: bigint, fields: Partial<Mapping>): void {
    const { spaces } = this.kernel;
    const space = spaces.spaceOf(this.running);
    for (const piece of space.cut(start, end))
      space.insert({
        ...piece,
        mapping: spaces.register({
          ...piece.mapping,
          ...fields,
          ...(piece.mapping.huge === 'explicit' && { huge: 'explicit' }),
        }),
      });
    this.refresh(this.running, start, end);
  }

  /** MADV_DONTNEED: the mapping stays, and its pages start afresh. */
  private discard(start: bigint, end: bigint): void {
    for (const page of this.pagesWithin(start, end)) this.kernel.mapper.detach(page);
  }

  /** Moves or resizes a mapping. Its pages move with it, and do not fault again. */
  private remap([start, end]: [bigint, bigint], [newStart, newEnd]: [bigint, bigint]): void {
    const { spaces } = this.kernel;
    const distance = newStart - start;
    const keptEnd = end < newEnd - distance ? end : newEnd - distance;
    if (keptEnd < end) this.unmap(this.running, keptEnd, end);
    const space = spaces.spaceOf(this.running);
    const accounts = this.accountsAfterRemap(start, end, keptEnd, { start: newStart, size: newEnd - newStart });
    if (distance !== 0n) {
      this.unmap(this.running, newStart, newEnd);
      for (const { start: from, end: to, mapping } of space.cut(start, keptEnd)) {
        const account = accounts.get(mapping.account) ?? mapping.account;
        const moved = spaces.register({ ...mapping, offset: mapping.offset - distance, account });
        this.insert({ start: from + distance, end: to + distance, mapping: moved });
      }
      if (distance % this.pageSize === 0n) {
        for (const page of this.pagesWithin(start, keptEnd)) this.move(page, distance >> spaces.pageShift);
      }
      this.refresh(this.running, start, keptEnd);
      this.freeTablesIn(this.running, start, keptEnd);
    } else {
      for (const range of space.overlapping(start, keptEnd)) {
        const account = accounts.get(range.mapping.account);
        if (account && account !== range.mapping.account)
          this.change(larger(range.start, start), smaller(range.end, keptEnd), { account });
      }
    }
    const [last] = space.overlapping(keptEnd + distance - 1n, keptEnd + distance);
    if (!last || keptEnd + distance >= newEnd) return;
    this.unmap(this.running, keptEnd + distance, newEnd);
    this.insert({ start: keptEnd + distance, end: newEnd, mapping: last.mapping });
  }

  /** A region that is remapped whole keeps its row, at its new place and size. A part of one gets a row of its own. */
  private accountsAfterRemap(start: bigint, end: bigint, keptEnd: bigint, place: Span): Map<Account, Account> {
    const { spaces, ledger } = this.kernel;
    const accounts = new Map<Account, Account>();
    for (const { mapping } of spaces.spaceOf(this.running).overlapping(start, keptEnd)) {
      const { account } = mapping;
      if (!account.region || accounts.has(account)) continue;
      const [from, to] = this.rounded(account.region);
      const region = { ...account.region, ...place };
      const isWhole = from >= start && to <= end;
      accounts.set(
        account,
        isWhole ? ledger.follow(account, region) : ledger.accountFor(this.running, account.name, region),
      );
    }
    return accounts;
  }

  private move(page: number, pageDistance: bigint): void {
    const { spaces, pages, mmu, mapper } = this.kernel;
    const dataPage = spaces.dataPageOf(page);
    if (dataPage === NO_DATA) return;
    const target = pages.internNumber(this.running, pages.numberOf(page) + pageDistance);
    const mapping = mmu.tables.canTranslate(target) ? spaces.mappingOf(target) : undefined;
    if (!mapping) return;
    const wasMapped = mmu.entries.isMapped(page);
    if (mmu.entries.isHuge(page) && mmu.entries.headOf(page) === page) this.kernel.hugePages.noteCopy(target);
    mapper.detach(target);
    spaces.setDataPage(target, dataPage);
    mapper.detach(page);
    if (wasMapped) mapper.mapUnasked(target, mapping);
  }

  /** After mappings change: a page that none reaches loses its data page, and any other gets its new rights. */
  private refresh(pid: number, start: bigint, end: bigint): void {
    const { spaces, dataPages, mmu, mapper } = this.kernel;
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

  private pagesWithin(start: bigint, end: bigint): number[] {
    const [first, last] = [(start + this.pageSize - 1n) & -this.pageSize, end & -this.pageSize];
    return first < last ? this.kernel.spaces.pagesIn(this.running, first, last) : [];
  }

  private drop(store: Store | undefined): void {
    const { dataPages, memory } = this.kernel;
    if (!store || store.isFile) this.files?.drop(store);
    else if (this.kernel.spaces.rangesOf(store).next().done)
      for (const dataPage of store.dataPages.splice(0)) if (dataPages.usersOf(dataPage) === 0) memory.destroy(dataPage);
  }

  /** Shared anonymous memory lasts as long as any mapping of it, and so may a file's pages. */
  private freeIfUnmapped(store: Store | undefined): void {
    const { spaces, dataPages, memory } = this.kernel;
    if (store?.isFile) this.kernel.mapper.reviewAwaited(store);
    // Memory that has a name can be mapped again.
    if (!store || store.isFile || store.file !== undefined) return;
    if (!spaces.rangesOf(store).next().done) return;
    // A large page that also spans another mapping may still use one.
    for (const dataPage of store.dataPages.splice(0)) if (dataPages.usersOf(dataPage) === 0) memory.destroy(dataPage);
  }
}
