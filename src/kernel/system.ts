import type { KernelView } from '../policies/policy.js';
import type { DataPage, Page } from '../support/ids.js';
import type { Span, TraceEvent } from '../trace/model.js';
import type { Mapping, Range, Store } from './mapping.js';
import type { AllParts } from './parts.js';
import type { Pool } from './pool.js';

/** The process that makes a system call, and what can be done on its behalf. */
export interface Caller {
  pid: number;
  time: number;
  /** To whole pages of the traced program. */
  rounded(span: Span): [start: bigint, end: bigint];
  change(start: bigint, end: bigint, fields: Partial<Mapping>): void;
  /** Makes each page of the addresses fault now, and yields after each. */
  populate(start: bigint, end: bigint): Iterable<void>;
}

/** All that one operating system does otherwise than another. */
export interface System {
  /** What a page starts as. It has no store if it is anonymous. */
  firstDataPage(page: Page, kind: number, mapping: Mapping, store: Store | undefined): DataPage;
  /** Around a fault on a page that is not mapped. */
  beforeFault(page: Page, kind: number, mapping: Mapping, time: number): void;
  afterFault(page: Page, kind: number, cause: number): void;
  /** Whether it comes into a frame of its own even when only a copy is wanted. */
  loadsOriginal(dataPage: DataPage): boolean;
  /** Whether a child gets the mapping's entries, and need not fault for them. */
  forkCopies(mapping: Mapping, hasPrivatePages: boolean): boolean;
  /** A file's page has lost its last user. */
  releaseFilePage(dataPage: DataPage, lastUser: Page): void;
  /** The addresses have lost their mappings and their pages. */
  afterUnmap(pid: number, start: bigint, end: bigint): void;
  afterUnmapOfFile(store: Store, ranges: Range[]): void;
  /** Does what only this system does for a call. One that goes through many pages yields as it goes. */
  call(event: TraceEvent, caller: Caller): Iterable<void>;
  /** What it holds for the program, beside pages and page tables. */
  kernelBytes(): number;
  reclaimViewOf(pool: Pool): KernelView;
}

/** What is known of a system before a machine is built. */
export interface SystemDefinition {
  /** What a report calls it, if it needs saying. */
  label?: string;
  /** Whether it loads and keeps pages that no access has asked for. */
  hasPageCache: boolean;
  /** Whether reclaim passes over pages that need swap while there is none. */
  skipsUnswappable: boolean;
  /** Whether `--memory` is a cgroup's limit, against which page tables and the kernel's memory count. */
  hasCgroups: boolean;
  /** How many pages zram holds in a frame, unless that is given. Without it, and under a cgroup's limit, zram takes no frames. */
  zramRatio?: number;
  /** Frames past the others, for a shared page of zeros. */
  zeroFrames: number;
  /** The most that the entry of a file's clean page allows. */
  cleanFileRights: number;
  create(parts: AllParts): System;
}
