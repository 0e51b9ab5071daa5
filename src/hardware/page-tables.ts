import type { Page } from '../support/ids.js';

/** One entry that a walk reads. */
export interface EntryRead {
  /** Counted up from 1 at the last level. */
  level: number;
  index: number;
  /** Physical, from the start of memory. */
  address: bigint;
  value: bigint;
  pointsTo: 'table' | 'page' | 'chain';
}

export interface TableMemory {
  tables: number;
  bytes: number;
  peakBytes: number;
}

/** Page numbers, from the first to just past the last. */
export type PageSpan = readonly [first: bigint, end: bigint];

/** Counts what walks cost. */
export interface Walker {
  /** Whether each walk of a small page reads as many entries as any other, and changes nothing. */
  readonly walksAreAlike: boolean;
  /** Counts the walk of a mapped page, and returns how many entries of its own tables it read. */
  countWalk(page: Page): number;
  /** Counts whole walks that use no cache: of an invalid access, or hits when `walksAreAlike`. */
  countWholeWalks(count: number): void;
  /** Each core has its own caches. */
  useCore(core: number): void;
  resetCounters(): void;
}

/** The structure above the last-level entries. */
export interface PageTables extends Walker {
  /** What the tables take now, where they grow with the pages. */
  readonly bytes: number;
  canTranslate(page: Page): boolean;
  /** Of tables that have levels: a number for the last one on the page's walk, or -1 until it has had one. */
  lastTableOf?(page: Page): number;
  /** Makes the tables that the page's entry will need. */
  prepare(page: Page): void;
  /** The page's entry now holds a frame. */
  insert(page: Page): void;
  remove(page: Page): void;
  /** Frees a process's tables, whose pages must have been removed. */
  release(pid: number): void;
  /** Frees the tables below the root that overlap `unmapped` and lie wholly in `hole`. Says whether there were any. */
  prune(pid: number, unmapped: PageSpan, hole: PageSpan): boolean;
  /** Follows the entries from the root, as hardware does. It counts nothing, and stops where one is missing. */
  walk(page: Page): EntryRead[];
  /** The page number's indices, from the top. */
  indicesOf(page: Page): number[];
  /** Of all processes, or of one. */
  flushCache(core: number, pid?: number): void;
  /** The entry that pointed to the page's last table now holds a huge page, so no core may keep it. */
  uncacheTableOf(page: Page): void;
  /** From the top. */
  entryReadsByLevel(): number[];
  memory(): TableMemory;
}
