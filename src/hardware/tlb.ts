import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { highAfterShift, lowAfterShift } from '../support/wide.js';
import { ALL_RIGHTS, FETCH, MAY_FETCH, MAY_READ, MAY_WRITE } from '../trace/model.js';
import { HUGE_BITS } from './entries.js';
import { TagCache } from './tag-cache.js';
import type { TlbLevelSpec } from './tlb-spec.js';

const KINDS_SERVED = { i: MAY_FETCH, d: MAY_READ | MAY_WRITE, l1: ALL_RIGHTS, l2: 0 };

/** A tag is a page id, which names the address space too. For a huge page it is its head's, with this added. */
export const HUGE_TAG = 1 << 30;

/** Hears whenever the next access to a page may do more than the last did. */
export interface TranslationListener {
  /** `kinds` has a bit for each kind of access. */
  translationChanged(tag: number, kinds: number): void;
  allTranslationsChanged(): void;
}

/** One level. It holds no copy of a translation: every change to an entry drops it from the TLB, so a copy could never differ. */
export class TlbLevel {
  misses = 0;
  readonly cache: TagCache;
  /** The same array, another, or none. */
  readonly hugeCache?: TagCache;
  /** The kinds of access that look here first; none for the second level. */
  readonly kinds: number;

  constructor(
    readonly spec: TlbLevelSpec,
    private readonly pages: KeyTable,
  ) {
    this.kinds = KINDS_SERVED[spec.name];
    this.cache = new TagCache(spec);
    this.hugeCache = spec.huge === 'shared' ? this.cache : spec.huge && new TagCache(spec.huge);
  }

  cacheFor(tag: number): TagCache | undefined {
    return tag < HUGE_TAG ? this.cache : this.hugeCache;
  }

  setOf(cache: TagCache, tag: number): number {
    if (tag >= HUGE_TAG) return this.setOfHuge(cache, tag - HUGE_TAG);
    return cache.setOf(cache.needsHighHalf ? this.pages.high[tag] : 0, this.pages.low[tag]);
  }

  private setOfHuge(cache: TagCache, head: Page): number {
    const { high, low } = this.pages;
    return cache.setOf(highAfterShift(high[head], HUGE_BITS), lowAfterShift(high[head], low[head], HUGE_BITS));
  }

  setNumberOf(tag: number): number {
    const cache = this.cacheFor(tag);
    return cache ? this.setOf(cache, tag) : 0;
  }

  oldestInSetOf(page: Page): number {
    const { cache } = this;
    const set = this.setOf(cache, page);
    return cache.tagAt(set, cache.oldestWay(set));
  }

  holds(tag: number): boolean {
    const cache = this.cacheFor(tag);
    return cache?.holds(this.setOf(cache, tag), tag) === true;
  }

  /** Looks the tag up, and brings it in on a miss. */
  access(tag: number): boolean {
    if (this.fill(tag)) return true;
    this.misses++;
    return false;
  }

  /** The same, without counting. */
  fill(tag: number): boolean {
    const cache = this.cacheFor(tag);
    return cache?.lookUp(this.setOf(cache, tag), tag) === true;
  }

  /** Whether it held the tag. */
  drop(tag: number): boolean {
    const cache = this.cacheFor(tag);
    return cache?.mayHold(tag) === true && cache.drop(this.setOf(cache, tag), tag);
  }

  flush(): void {
    this.cache.flush();
    this.hugeCache?.flush();
  }
}

/** First levels for fetches and for data, or one for both, over a shared second level. Any may be absent. */
export class Tlb {
  readonly levels: TlbLevel[];
  readonly second?: TlbLevel;
  invalidations = 0;
  flushes = 0;
  private readonly forFetches?: TlbLevel;
  private readonly forData?: TlbLevel;
  private readonly accessByKind: Tlb['access'][];

  constructor(
    specs: TlbLevelSpec[],
    private readonly pages: KeyTable,
    private readonly listeners: TranslationListener[] = [],
  ) {
    this.levels = specs.map((spec) => new TlbLevel(spec, pages));
    this.forFetches = this.levels.find(({ kinds }) => kinds & MAY_FETCH);
    this.forData = this.levels.find(({ kinds }) => kinds & MAY_READ);
    this.second = this.levels.find(({ kinds }) => kinds === 0);
    const isUsual = [this.forData, this.second].every((level) => level?.cache.needsHighHalf === false);
    const accessData = isUsual ? this.accessUsualData : this.accessAny;
    this.accessByKind = [accessData, accessData, this.accessAny];
  }

  firstLevelFor(kind: number): TlbLevel | undefined {
    return kind === FETCH ? this.forFetches : this.forData;
  }

  /** Under LRU and FIFO: the tag that a miss on this small page would push out of the first level, or -1. */
  nextToLeave(page: Page, kind: number): number {
    return (kind === FETCH ? this.forFetches?.oldestInSetOf(page) : this.forData?.oldestInSetOf(page)) ?? NONE;
  }

  /** The levels that an access asks, in order. */
  pathFor(kind: number): TlbLevel[] {
    return [this.firstLevelFor(kind), this.second].filter((level) => level !== undefined);
  }

  /** True on a hit at any level. Each level that misses is filled. */
  access(tag: number, kind: number): boolean {
    return this.accessByKind[kind](tag, kind);
  }

  private readonly accessAny = (tag: number, kind: number): boolean => {
    const first = this.firstLevelFor(kind);
    if (first !== undefined) {
      if (first.access(tag)) return true;
      this.announce(first.cacheFor(tag)?.replaced ?? NONE, first.kinds);
    }
    return this.second?.access(tag) ?? false;
  };

  /** The same for the commonest case. In a closure, V8 compiles the levels' shapes and arrays as constants. */
  private readonly accessUsualData = (page: Page, kind: number): boolean => {
    if (page >= HUGE_TAG) return this.accessAny(page, kind);
    const first = this.forData as TlbLevel;
    const second = this.second as TlbLevel;
    const number = this.pages.low[page];
    if (first.cache.lookUp(number & (first.cache.sets - 1), page)) return true;
    first.misses++;
    this.announce(first.cache.replaced, first.kinds);
    if (second.cache.lookUp(number & (second.cache.sets - 1), page)) return true;
    second.misses++;
    return false;
  };

  /** The next access to the tag, of one of `kinds`, may do more than the last did. */
  announce(tag: number, kinds: number): void {
    const { listeners } = this;
    for (let i = 0; i < listeners.length && tag !== NONE; i++) listeners[i].translationChanged(tag, kinds);
  }

  /** An access that faults misses every level, whatever they hold. */
  countFault(kind: number): void {
    for (const level of this.pathFor(kind)) level.misses++;
  }

  readonly invalidate = (tag: number): void => {
    let wasHeld = this.forFetches?.drop(tag);
    if (this.forData?.drop(tag)) wasHeld = true;
    if (this.second?.drop(tag) || wasHeld) this.invalidations++;
  };

  flush(): void {
    this.flushes++;
    for (const level of this.levels) level.flush();
    for (const listener of this.listeners) listener.allTranslationsChanged();
  }

  resetCounters(): void {
    this.invalidations = 0;
    this.flushes = 0;
    for (const level of this.levels) level.misses = 0;
  }
}
