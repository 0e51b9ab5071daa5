import type { Frame, Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { ALL_RIGHTS, MAY_WRITE } from '../trace/model.js';
import type { MmuConfig } from './config.js';
import { Cores } from './cores.js';
import { Entries } from './entries.js';
import { HashedTable } from './hashed-table.js';
import { walkerFor } from './host.js';
import { HugeEntries } from './huge-entries.js';
import type { PageTables, Walker } from './page-tables.js';
import { RadixTables } from './radix-tables.js';
import type { ShootdownCause } from './shootdowns.js';
import { type Tags, tagsFor } from './tags.js';
import type { Tlb } from './tlb.js';

/** Translates accesses: a look-up in the TLB, a walk on a miss, and then the accessed and dirty bits. */
export class Mmu {
  readonly entries: Entries;
  readonly tables: PageTables;
  readonly walker: Walker;
  readonly tags: Tags;
  readonly cores: Cores;
  readonly huge: HugeEntries;
  /** Each hears of every access that is translated here, before it sets any bit. */
  readonly observers: ((page: Page, kind: number) => void)[] = [];
  /** Hears of each access that misses in the TLB, if there is a TLB. */
  onMiss?: () => void;
  /** Also the number of TLB misses. */
  walks = 0;
  private readonly hitSetsAccessed: boolean;
  private readonly clearingFlushes: boolean;

  /** The tables lie after `frames` frames. `offsetOfAccess` says where in its page the running access is. */
  constructor(
    readonly config: MmuConfig,
    pages: KeyTable,
    frames: number,
    offsetOfAccess: () => number,
    frameNumbers?: readonly number[],
  ) {
    const { geometry, referenceBit } = config;
    const frameBytes = frames * 2 ** geometry.pageBits;
    this.entries = new Entries(geometry, pages, frameNumbers);
    this.tables =
      geometry.organisation === 'hashed'
        ? new HashedTable(this.entries, pages, frames, frameBytes)
        : new RadixTables(geometry, config.walkCaches, this.entries, pages, frameBytes);
    this.walker = walkerFor(config, this.tables, this.entries, offsetOfAccess);
    this.tags = tagsFor({ ...config, ...geometry }, pages, this.entries, offsetOfAccess);
    this.cores = new Cores(config, pages, this.entries, this.tables, this.walker, this.tags);
    this.huge = new HugeEntries(this.entries, this.tables, this.cores);
    this.hitSetsAccessed = referenceBit === 'ideal';
    this.clearingFlushes = referenceBit === 'flush';
  }

  /** The running core's. */
  get tlb(): Tlb {
    return this.cores.running.tlb;
  }

  /** An access that its entry permits. */
  translate(page: Page, kind: number): void {
    this.tellObservers(page, kind);
    const hit = this.cores.lookUp(page, kind);
    if (!hit) this.walk(page);
    if (!hit || this.hitSetsAccessed) this.entries.setAccessed(page);
    this.entries.noteKind(page, kind);
  }

  /** The miss and the walk of an access whose fault has been handled. The handler has set the bits. */
  translateAfterFault(page: Page, kind: number): void {
    this.tellObservers(page, kind);
    // A policy that clears the bit on load flushes the translation that this walk would cache.
    if (this.clearingFlushes && !this.entries.isAccessed(page)) this.tlb.countFault(kind);
    else this.cores.lookUp(page, kind);
    this.walk(page);
  }

  countInvalid(kind: number): void {
    this.tlb.countFault(kind);
    this.countWholeWalks(1);
    this.onMiss?.();
  }

  /** Counts walks that use no cache. */
  countWholeWalks(count: number): void {
    this.walks += count;
    this.walker.countWholeWalks(count);
  }

  readonly map = (page: Page, frame: Frame, rights: number): void => {
    this.entries.set(page, frame, rights);
    this.tables.insert(page);
  };

  readonly unmap = (page: Page, cause: ShootdownCause): void => {
    this.cores.invalidate(page, cause);
    this.huge.split(page);
    this.tables.remove(page);
    this.entries.clear(page);
  };

  setRights(page: Page, rights: number): void {
    const old = this.entries.rightsOf(page);
    if (rights === old) return;
    this.cores.invalidate(page, old & ~rights ? 'protect' : undefined);
    this.huge.split(page);
    this.entries.setRights(page, rights);
  }

  readonly clearAccessed = (page: Page): void => {
    this.entries.clearAccessed(page);
    if (this.clearingFlushes) this.cores.invalidate(page, 'referenceBit');
    else this.cores.announce(page, ALL_RIGHTS);
  };

  clearDirty(page: Page): void {
    this.entries.clearDirty(page);
    this.cores.announce(page, MAY_WRITE);
  }

  resetCounters(): void {
    this.walks = 0;
    this.cores.resetCounters();
    this.walker.resetCounters();
  }

  private walk(page: Page): void {
    this.walks++;
    this.walker.countWalk(page);
    this.onMiss?.();
  }

  private tellObservers(page: Page, kind: number): void {
    for (let i = 0; i < this.observers.length; i++) this.observers[i](page, kind);
  }
}
