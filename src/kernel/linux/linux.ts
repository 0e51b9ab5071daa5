// Linux 6.12 on x86-64, as far as it bears on faults and write-backs.

import type { KernelView } from '../../policies/policy.js';
import type { DataPage, Page } from '../../support/ids.js';
import { larger, smaller } from '../../support/wide.js';
import {
  type Advice,
  ALL_RIGHTS,
  type FileRangeEvent,
  MAY_WRITE,
  type TraceEvent,
  type TransferEvent,
  WRITE,
} from '../../trace/model.js';
import { ANONYMOUS, FILE } from '../data-pages.js';
import { SWAP_IN } from '../ledger.js';
import { END_OF_MEMORY, type Mapping, type Store } from '../mapping.js';
import type { AllParts } from '../parts.js';
import type { Pool } from '../pool.js';
import type { Caller, System, SystemDefinition } from '../system.js';
import { cgroupViewOf } from './cgroup-view.js';
import { FileCalls } from './file-calls.js';
import { FileRanges } from './file-ranges.js';
import { LazyFree } from './lazy-free.js';
import { type FileFault, PageCache } from './page-cache.js';
import { SwapCache } from './swap-cache.js';
import { transferInMemory } from './tmpfs.js';

/** What kernel/fork.c charges: a stack of 16 KiB, a task_struct of 10, and 10 for its mm, signals, files and counters. */
const PROCESS_BYTES = 36 * 1024;
/** A vm_area_struct of 192 bytes, its lock of 40, an anon_vma_chain of 64, and 8 with each to name the cgroup. */
const AREA_BYTES = 320;

class Linux implements System {
  private readonly pageCache: PageCache;
  private readonly swapCache: SwapCache;
  private readonly files: FileCalls;
  private readonly ranges: FileRanges;
  private readonly lazyFree: LazyFree;
  /** What the trace says that the kernel holds, such as the buffers of pipes. */
  private buffers = 0;
  /** The fault that is being served, if it waits for its file. */
  private miss?: FileFault;

  constructor(private readonly parts: AllParts) {
    this.pageCache = new PageCache(parts);
    this.swapCache = new SwapCache(parts);
    this.files = new FileCalls(parts, this.pageCache);
    this.ranges = new FileRanges(parts);
    this.lazyFree = new LazyFree(parts);
  }

  /** do_anonymous_page maps the zero page for a read. */
  firstDataPage(page: Page, kind: number, mapping: Mapping, store: Store | undefined): DataPage {
    if (store) return this.parts.spaces.dataPageInStore(page, mapping, store);
    return kind === WRITE ? this.parts.dataPages.create(ANONYMOUS) : this.parts.mapper.zeroPage;
  }

  /** __handle_mm_fault makes the tables first. */
  readonly beforeFault = (page: Page, kind: number, mapping: Mapping, time: number): void => {
    const { spaces, dataPages, mmu } = this.parts;
    const dataPage = spaces.dataPageOf(page);
    const file = dataPages.originOf(dataPage) === FILE ? mapping.store : undefined;
    mmu.tables.prepare(page);
    this.miss = file && this.pageCache.beforeFault(page, kind, mapping, file, time);
    if (this.swapCache.holds(dataPage)) this.swapCache.beforeFault(page, mapping, time);
  };

  afterFault(page: Page, kind: number, cause: number): void {
    // A fault starts again once it has waited (VM_FAULT_RETRY), and by then the neighbours have come too.
    if (this.miss && kind !== WRITE) this.pageCache.mapAround(this.miss);
    if (cause === SWAP_IN) this.swapCache.afterFault(page);
  }

  /** do_cow_fault copies from the page cache. */
  loadsOriginal(dataPage: DataPage): boolean {
    return this.parts.dataPages.originOf(dataPage) === FILE;
  }

  /** vma_needs_copy: not if a fault can find all of its pages again. */
  forkCopies({ implicit }: Mapping, hasPrivatePages: boolean): boolean {
    return implicit || hasPrivatePages;
  }

  /** The page cache outlives mappings. */
  releaseFilePage(): void {}

  afterUnmapOfFile(): void {}

  /** free_pgtables frees the tables that no mapping reaches into any more. */
  afterUnmap(pid: number, start: bigint, end: bigint): void {
    const { spaces, mmu } = this.parts;
    const space = spaces.spaceOf(pid);
    // Linux refuses a move onto a mapping's own addresses, but a trace can have one.
    if (space.overlapping(start, end).length > 0) return;
    const [floor, ceiling] = [space.before(start)?.end ?? 0n, space.after(start)?.start ?? END_OF_MEMORY];
    const down = (address: bigint): bigint => address >> spaces.pageShift;
    const up = (address: bigint): bigint => down(address - 1n) + 1n;
    if (mmu.tables.prune(pid, [down(start), up(end)], [up(floor), down(ceiling)])) mmu.cores.forgetTablesOf(pid);
  }

  *call(event: TraceEvent, caller: Caller): Generator<void> {
    if (event.type === 'map' && event.populate) {
      // populate_vma_page_range stops at the file's end.
      const { start, size, offset, fileSize } = event;
      yield* caller.populate(start, start + (fileSize === undefined ? size : smaller(fileSize - offset, size)));
    } else if (event.type === 'advise') this.advise(...caller.rounded(event), event.advice, caller);
    else if (event.type === 'kernelMemory') this.buffers = Math.max(this.buffers + event.change, 0);
    else if (event.type === 'dropFile') this.ranges.drop(event.file);
    else if ('length' in event) this.callOnFile(event, caller);
  }

  kernelBytes(): number {
    const { spaces } = this.parts;
    return this.buffers + spaces.spaces.size * PROCESS_BYTES + spaces.tally.areas * AREA_BYTES;
  }

  reclaimViewOf(pool: Pool): KernelView {
    return cgroupViewOf(this.parts, pool, this.swapCache);
  }

  private callOnFile(event: TransferEvent | FileRangeEvent, caller: Caller): void {
    if (!('fileSize' in event)) {
      if (event.type === 'prefetchFile') this.files.prefetchRange(event, caller);
      else this.ranges.apply(event);
    } else if (this.parts.spaces.fileStore(event.file, event.inMemory).isFile) this.files.transfer(event, caller);
    else transferInMemory(this.parts, event, caller);
  }

  /** madvise_vma_behavior. */
  private advise(start: bigint, end: bigint, advice: Advice, { pid, time, change }: Caller): void {
    if (advice === 'willneed') {
      for (const range of this.parts.spaces.spaceOf(pid).overlapping(start, end))
        this.files.prefetch({ ...range, start: larger(range.start, start), end: smaller(range.end, end) }, time);
    } else if (advice === 'free') this.lazyFree.advise(pid, start, end);
    else if (advice === 'huge' || advice === 'nohuge')
      change(start, end, { huge: advice === 'huge' ? 'advised' : 'refused' });
    else change(start, end, { pattern: advice });
  }
}

export const linux: SystemDefinition = {
  label: 'Linux model',
  hasPageCache: true,
  skipsUnswappable: true,
  hasCgroups: true,
  // What the kernel's manual of zram says to expect.
  zramRatio: 2,
  zeroFrames: 1,
  // vma_wants_writenotify: Linux learns that a file's page is dirty from a fault on the first write.
  cleanFileRights: ALL_RIGHTS & ~MAY_WRITE,
  create: (parts) => new Linux(parts),
};
