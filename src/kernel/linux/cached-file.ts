import { NONE } from '../../support/arrays.js';
import type { Frame, Page } from '../../support/ids.js';
import { NO_DATA } from '../data-pages.js';
import { READAHEAD_MARK, UNUSED } from '../frame-table.js';
import type { Account } from '../ledger.js';
import type { Store } from '../mapping.js';
import type { Parts } from '../parts.js';
import { Readahead, type ReadWindow } from './readahead.js';

/** Who wants a file's pages. */
export interface Reader {
  account: Account;
  time: number;
  /** The virtual page that would map a page of the file, or -1. */
  pageAt(index: number): Page;
}

/** One file in the page cache, by the numbers of its pages. */
export class CachedFile {
  private readonly readaheads = new Map<number, Readahead>();
  /** With a warm start: the pages that have had their one load without I/O. */
  private readonly usedUp?: Set<number>;

  constructor(
    private readonly parts: Parts<'config' | 'spaces' | 'dataPages' | 'memory' | 'ledger'>,
    readonly store: Store,
  ) {
    this.usedUp = parts.config.startsWarm ? new Set() : undefined;
  }

  get pageCount(): number {
    return Number(((this.store.size - 1n) >> this.parts.spaces.pageShift) + 1n);
  }

  readaheadOf(pid: number): Readahead {
    const readahead = this.readaheads.get(pid) ?? new Readahead((index) => this.has(index));
    this.readaheads.set(pid, readahead);
    return readahead;
  }

  has(index: number): boolean {
    return this.frameAt(index) !== NONE || this.isWarm(index);
  }

  frameAt(index: number): Frame {
    const dataPage = this.parts.spaces.knownDataPageAt(this.store, index);
    return dataPage === NO_DATA ? NONE : this.parts.dataPages.frameOf(dataPage);
  }

  /** As `frameAt`, but a page that was cached before the trace began now takes its frame. */
  find(index: number, reader: Reader): number {
    return this.isWarm(index) ? this.load(index, 0, reader) : this.frameAt(index);
  }

  load(index: number, flags: number, { account, time, pageAt }: Reader): number {
    this.usedUp?.add(index);
    return this.parts.memory.loadUnmapped(
      this.parts.spaces.dataPageAt(this.store, index),
      pageAt(index),
      account,
      flags,
      time,
    );
  }

  /** page_cache_ra_unbounded loads what is missing of a window but `except`, and returns how many. Those from `neededUntil` on are readahead. */
  read({ start, size, ahead }: ReadWindow, except: number, neededUntil: number, reader: Reader): number {
    let count = 0;
    for (let index = start, end = Math.min(start + size, this.pageCount); index < end; index++) {
      if (index === except || this.has(index)) continue;
      const isAhead = index >= neededUntil;
      this.load(index, (isAhead ? UNUSED : 0) | (index === start + size - ahead ? READAHEAD_MARK : 0), reader);
      if (isAhead) this.parts.ledger.readAhead++;
      else this.parts.ledger.transfers.readByCalls++;
      count++;
    }
    return count;
  }

  /** Nobody waits for these. */
  readInBackground(window: ReadWindow | undefined, neededUntil: number, reader: Reader): void {
    const count = window ? this.read(window, NONE, neededUntil, reader) : 0;
    if (count > 0) this.parts.ledger.transfers.backgroundReads.add(1, count);
  }

  private isWarm(index: number): boolean {
    return (
      this.usedUp !== undefined && !this.usedUp.has(index) && index < this.pageCount && this.frameAt(index) === NONE
    );
  }
}
