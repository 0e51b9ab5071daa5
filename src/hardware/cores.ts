import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { ALL_RIGHTS } from '../trace/model.js';
import type { MmuConfig } from './config.js';
import type { Entries } from './entries.js';
import type { PageTables, Walker } from './page-tables.js';
import { Prefetcher } from './prefetcher.js';
import { type ShootdownCause, Shootdowns } from './shootdowns.js';
import { entryTagOf, type Tags } from './tags.js';
import { Tlb, type TranslationListener } from './tlb.js';

export interface Core {
  id: number;
  tlb: Tlb;
  prefetcher?: Prefetcher;
}

export interface CoreListener extends TranslationListener {
  beforeCoreChange(): void;
}

/** Each core's TLB and walk cache, which are kept true to the entries whenever those change. */
export class Cores {
  /** Those that have run something. */
  readonly all: Core[] = [];
  running: Core;
  readonly shootdowns?: Shootdowns;
  readonly listeners: CoreListener[] = [];
  private readonly changesEmptyWalkCache: boolean;

  constructor(
    private readonly config: MmuConfig,
    private readonly pages: KeyTable,
    private readonly entries: Entries,
    private readonly tables: PageTables,
    private readonly walker: Walker,
    private readonly tags: Tags,
  ) {
    this.shootdowns = config.cores > 1 ? new Shootdowns() : undefined;
    this.changesEmptyWalkCache = config.walkCaches.length > 0 && config.geometry.format.invalidatesWalkCache;
    this.running = this.coreAt(0);
  }

  use(id: number): void {
    if (id === this.running.id) return;
    for (const listener of this.listeners) listener.beforeCoreChange();
    this.running = this.coreAt(id);
    this.walker.useCore(id);
  }

  /** True on a hit in the running core's TLB. */
  readonly lookUp = (page: Page, kind: number): boolean => {
    const { tlb, prefetcher } = this.running;
    const tag = this.tags.of(page);
    const hit = tlb.access(tag, kind);
    prefetcher?.observe(tag, kind, hit);
    return hit;
  };

  /** With no cause, the old translation allowed no more than the new, so no other core is interrupted. */
  readonly invalidate = (page: Page, cause?: ShootdownCause): void => {
    this.dropFrom(this.running, page, cause);
    this.announce(page, ALL_RIGHTS);
    if (this.shootdowns) this.shootDown(this.shootdowns, page, cause);
  };

  /** The next access to the page, of one of `kinds`, may do more than the last did. */
  announce(page: Page, kinds: number): void {
    this.running.tlb.announce(entryTagOf(this.entries, page), kinds);
  }

  /** Any core that has run the process may have cached the way to a table that is now free. */
  forgetTablesOf(pid: number): void {
    for (const id of this.shootdowns?.coresOf(pid) ?? [this.running.id]) {
      if (this.changesEmptyWalkCache) this.tables.flushCache(id, pid);
      if (id !== this.running.id) this.shootdowns?.request(id, 'unmap');
    }
  }

  switchSpace(): void {
    if (this.config.tlbSwitch === 'asid') return;
    this.running.tlb.flush();
    this.tables.flushCache(this.running.id);
  }

  resetCounters(): void {
    for (const { tlb, prefetcher } of this.all) {
      tlb.resetCounters();
      prefetcher?.resetCounters();
    }
    this.shootdowns?.counts.clear();
  }

  private coreAt(id: number): Core {
    const { tlbLevels, tlbPrefetch } = this.config;
    if (this.all[id]) return this.all[id];
    const tlb = new Tlb(tlbLevels, this.tags.keys, this.listeners);
    const walk = (page: Page): number => (this.entries.rightsOf(page) === 0 ? NONE : this.tags.of(page));
    const prefetcher =
      tlbPrefetch === 'none' ? undefined : new Prefetcher(tlbPrefetch === 'stride', tlb, this.pages, walk);
    this.all[id] = { id, tlb, prefetcher };
    return this.all[id];
  }

  private shootDown(shootdowns: Shootdowns, page: Page, cause?: ShootdownCause): void {
    for (const id of shootdowns.coresOf(this.pages.owner[page])) {
      if (id === this.running.id) continue;
      this.dropFrom(this.all[id], page, cause);
      if (cause) shootdowns.request(id, cause);
    }
  }

  private dropFrom({ id, tlb }: Core, page: Page, cause?: ShootdownCause): void {
    this.tags.dropFrom(tlb, page);
    if (cause && this.changesEmptyWalkCache) this.tables.flushCache(id, this.pages.owner[page]);
  }
}
