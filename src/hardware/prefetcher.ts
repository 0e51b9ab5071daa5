import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { KeyTable } from '../support/key-table.js';
import { TWO_TO_32 } from '../support/wide.js';
import { HUGE_PAGES } from './entries.js';
import { HUGE_TAG, type Tlb } from './tlb.js';

export const PREFETCHERS = ['none', 'next', 'stride'] as const;

/** One core's. After a miss, or the first use of an entry that it fetched, it puts one more entry in the TLB's last level. */
export class Prefetcher {
  issued = 0;
  useful = 0;
  /** Of the latest access: whether it was the first to hit a fetched entry, and the page that was fetched after it, or -1. */
  wasUseful = false;
  fetched = NONE;
  /** By tag: the resets before it was fetched. */
  private readonly unused = new Map<number, number>();
  private resets = 0;
  private lastPage = NONE;
  private lastStride = 0;

  /** `translate` gives the tag of a page that a walk would find, or -1. */
  constructor(
    private readonly followsStrides: boolean,
    private readonly tlb: Tlb,
    private readonly pages: KeyTable,
    private readonly translate: (page: Page) => number,
  ) {}

  observe(tag: number, kind: number, isHit: boolean): void {
    const fetchedIn = this.unused.get(tag);
    this.unused.delete(tag);
    this.wasUseful = isHit && fetchedIn !== undefined;
    this.fetched = NONE;
    if (isHit && !this.wasUseful) return;
    if (isHit && fetchedIn === this.resets) this.useful++;
    const page = tag & ~HUGE_TAG;
    const distance = this.followsStrides ? this.strideTo(page) : tag < HUGE_TAG ? 1 : HUGE_PAGES;
    const { owner, high, low } = this.pages;
    const number = (low[page] >>> 0) + distance;
    const target = this.pages.find(owner[page], (high[page] + Math.floor(number / TWO_TO_32)) | 0, number | 0);
    const wanted = distance === 0 || target === NONE ? NONE : this.translate(target);
    const level = this.tlb.second ?? this.tlb.firstLevelFor(kind);
    if (wanted === NONE || !level?.cacheFor(wanted) || this.tlb.levels.some((each) => each.holds(wanted))) return;
    level.fill(wanted);
    this.unused.set(wanted, this.resets);
    this.issued++;
    this.fetched = target;
  }

  forgetLatest(): void {
    this.wasUseful = false;
    this.fetched = NONE;
  }

  /** What was fetched before stays in the TLB, and is neither useful nor useless. */
  resetCounters(): void {
    this.issued = this.useful = 0;
    this.resets++;
  }

  /** The distance from the page before, if the one before that was as far; otherwise 0. */
  private strideTo(page: Page): number {
    const { owner, high, low } = this.pages;
    const last = this.lastPage;
    const isNear = last !== NONE && owner[last] === owner[page] && high[last] === high[page];
    const stride = isNear ? (low[page] >>> 0) - (low[last] >>> 0) : 0;
    const isSteady = stride === this.lastStride;
    this.lastPage = page;
    this.lastStride = stride;
    return isSteady ? stride : 0;
  }
}
