import type { Mmu } from '../hardware/mmu.js';
import type { KeyTable } from '../support/key-table.js';
import type { LookAhead } from '../trace/look-ahead.js';
import { AddressSpaces } from './address-spaces.js';
import { DataPages } from './data-pages.js';
import { FrameTable } from './frame-table.js';
import { Future } from './future.js';
import { HugePages, type THP_MODES } from './huge-pages.js';
import { Ledger } from './ledger.js';
import { PageCache } from './linux/page-cache.js';
import { reclaimViewOf } from './linux/reclaim-view.js';
import { SwapCache } from './linux/swap-cache.js';
import { Mapper } from './mapper.js';
import type { Mapping } from './mapping.js';
import { Memory, type MemoryConfig } from './memory.js';
import { PageBytes, type ReadOrigin } from './page-bytes.js';
import { Swap } from './swap.js';
import { WriteBack } from './write-back.js';

export const SYSTEMS = ['textbook', 'linux'] as const;
export const BACKINGS = ['auto', 'anon', 'file'] as const;

export interface KernelConfig extends MemoryConfig {
  pageBits: number;
  os: (typeof SYSTEMS)[number];
  backing: (typeof BACKINGS)[number];
  readahead: number;
  swapSlots: number;
  pageCluster: number;
  swappiness: number;
  startsWarm: boolean;
  /** Swap answers at once, as zram does. */
  swapIsInMemory: boolean;
  /** How many pages of swap take one frame, if swap takes any. */
  zramRatio?: number;
  chargesTables: boolean;
  thp: (typeof THP_MODES)[number];
  /** For the replay that huge pages are compared with. */
  ignoresHugeMappings?: boolean;
  /** In nanoseconds, for what Linux does by the clock. */
  costs: Record<'access' | 'read' | 'write' | 'fileRead' | 'fileWrite', number>;
  lookAhead?: LookAhead;
  /** Turns on real bytes. */
  readOrigin?: ReadOrigin;
}

/** The kernel's state, which the fault handler and the system calls work on. */
export class Kernel {
  readonly ledger = new Ledger();
  readonly dataPages = new DataPages();
  readonly frames: FrameTable;
  readonly spaces: AddressSpaces;
  readonly swap: Swap;
  readonly data?: PageBytes;
  readonly future?: Future;
  readonly writeBack: WriteBack;
  readonly memory: Memory;
  readonly mapper: Mapper;
  readonly hugePages: HugePages;
  /** Only Linux has these. */
  readonly pageCache?: PageCache;
  readonly swapCache?: SwapCache;
  /** The mapping of the fault that is being served. */
  faulting?: Mapping;

  constructor(
    readonly config: KernelConfig,
    readonly pages: KeyTable,
    readonly mmu: Mmu,
  ) {
    const { ledger, dataPages } = this;
    const isLinux = config.os === 'linux';
    const frames = new FrameTable(config.frames, mmu, pages);
    this.frames = frames;
    this.spaces = new AddressSpaces(pages, dataPages, ledger, config.pageBits, isLinux && config.backing !== 'anon');
    this.swap = new Swap(config.swapSlots);
    this.data = config.readOrigin && new PageBytes(2 ** config.pageBits, dataPages, this.spaces, config.readOrigin);
    this.future = config.lookAhead && new Future(config.lookAhead, frames);
    this.writeBack = new WriteBack(frames, dataPages, this.swap, ledger, this.data, isLinux);
    const { writeBack, data, future } = this;
    this.memory = new Memory(config, {
      entries: mmu.entries,
      frames,
      dataPages,
      ledger,
      writeBack,
      data,
      future,
      viewFor: (pool) => reclaimViewOf(this, pool),
      overhead: config.chargesTables || config.zramRatio ? () => this.overhead() : undefined,
    });
    this.mapper = new Mapper(mmu, this.spaces, dataPages, frames, this.memory, writeBack, isLinux);
    this.hugePages = new HugePages(this);
    this.pageCache = isLinux ? new PageCache(this) : undefined;
    this.swapCache = isLinux ? new SwapCache(this) : undefined;
  }

  /** After a fault, a system call or a tick. */
  endOperation(): void {
    if (this.mmu.huge.areEnabled) this.hugePages.review();
    this.mmu.cores.shootdowns?.send();
  }

  /** The frames that page tables and compressed pages take. */
  private overhead(): number {
    const { chargesTables, zramRatio, pageBits } = this.config;
    return Math.ceil(
      (chargesTables ? this.mmu.tables.bytes / 2 ** pageBits : 0) + (zramRatio ? this.swap.inUse / zramRatio : 0),
    );
  }
}
