import { grown } from '../support/arrays.js';
import type { KeyColumns } from '../support/key-table.js';
import type { Symbols } from './symbols.js';

export const READ = 0;
export const WRITE = 1;
export const FETCH = 2;
/** A read and a write by one instruction. Only records have this kind; accesses do not. */
export const MODIFY = 3;
export const KIND_NAMES = ['read', 'write', 'fetch'] as const;
export type AccessKind = (typeof KIND_NAMES)[number];

/** Rights are a bit for each kind of access. */
export const MAY_READ = 1;
export const MAY_WRITE = 2;
export const MAY_FETCH = 4;
export const ALL_RIGHTS = 7;

export function readRights(text: string): number | undefined {
  if (!/^[rwx-]{1,3}$/i.test(text)) return undefined;
  return [...'rwx'].reduce((rights, letter, kind) => rights | (text.toLowerCase().includes(letter) ? 1 << kind : 0), 0);
}

/** Whether a trace holds byte addresses, or page numbers that mean the same at every page size. */
export type Unit = 'address' | 'page';

export interface Span {
  start: bigint;
  size: bigint;
}

export interface MapEvent extends Span {
  type: 'map';
  rights: number;
  shared: boolean;
  /** Absent for anonymous memory. */
  file?: string;
  offset: bigint;
  /** What reports call an anonymous mapping, such as `[heap]`. */
  name?: string;
  /** The function that asked for an anonymous mapping. */
  maker?: string;
  /** The file's length in bytes, if it is known. */
  fileSize?: bigint;
  /** The file lives in memory, as System V segments and `memfd_create`'s do: it starts as zeros, and goes to swap. */
  inMemory?: boolean;
  /** `MAP_POPULATE`: its pages are brought in at once. */
  populate?: boolean;
  /** `MAP_HUGETLB`: it has huge pages only. */
  huge?: boolean;
  /** `MAP_LOCKED`, or `MCL_FUTURE`: its pages are locked as they come in. */
  locked?: boolean;
}

export const ADVICE = ['huge', 'nohuge', 'normal', 'sequential', 'random', 'willneed', 'free'] as const;
export type Advice = (typeof ADVICE)[number];

/** A `read` or `write` call on a file. Its places are in bytes, whatever the trace's unit. */
export interface TransferEvent {
  type: 'readFile' | 'writeFile';
  file: string;
  offset: bigint;
  length: bigint;
  /** After the call. */
  fileSize: bigint;
  /** As for a mapping. */
  inMemory?: boolean;
}

/**
 * A call on a range of a file's bytes: write its dirty pages (`fsync`), write them and drop them from the cache
 * (`POSIX_FADV_DONTNEED`), read them ahead (`POSIX_FADV_WILLNEED`), or make a hole of them.
 */
export const FILE_RANGE_CALLS = ['syncFile', 'uncacheFile', 'prefetchFile', 'punchFile'] as const;
export interface FileRangeEvent {
  type: (typeof FILE_RANGE_CALLS)[number];
  file: string;
  offset: bigint;
  /** 0 reaches to the file's end. */
  length: bigint;
}

/** Says which of the traces that share a machine a process comes from. They are numbered from 0. */
export interface TenantEvent {
  type: 'tenant';
  pid: number;
  tenant: number;
  name: string;
}

export type TraceEvent =
  | TenantEvent
  | MapEvent
  | TransferEvent
  | FileRangeEvent
  | ({ type: 'unmap' | 'discard' | 'unlock' } & Span)
  // With `onFault`, pages are locked as they come in, and none is brought in now.
  | ({ type: 'lock'; onFault?: boolean } & Span)
  // What the kernel holds for the program, such as the buffers of pipes, has changed by so many bytes.
  | { type: 'kernelMemory'; change: number }
  | ({ type: 'protect'; rights: number } & Span)
  | ({ type: 'advise'; advice: Advice } & Span)
  | ({ type: 'remap'; newStart: bigint; newSize: bigint } & Span)
  | { type: 'dropFile'; file: string }
  | { type: 'fork' | 'switch'; pid: number }
  | { type: 'thread'; tid: number }
  | { type: 'exec'; program: string }
  | { type: 'exit' }
  | { type: 'phase' };

/** An event that happens just before element `at` of its batch. */
export interface PlacedEvent {
  at: number;
  event: TraceEvent;
}

/** Records as a file gives them. A size of 0 is unknown; in a trace of pages, the size counts pages. */
export class RecordBatch {
  kind = new Uint8Array(256);
  high = new Int32Array(256);
  low = new Int32Array(256);
  size = new Uint32Array(256);
  count = 0;
  events: PlacedEvent[] = [];

  push(kind: number, high: number, low: number, size: number): void {
    const at = this.count++;
    if (at === this.kind.length) this.reserve(1);
    this.kind[at] = kind;
    this.high[at] = high;
    this.low[at] = low;
    this.size[at] = size;
  }

  pushEvent(event: TraceEvent): void {
    this.events.push({ at: this.count, event });
  }

  clear(): void {
    this.count = 0;
    this.events = [];
  }

  /** Makes room for `more` records, for a reader that fills the columns itself. */
  reserve(more: number): void {
    if (this.count + more <= this.kind.length) return;
    const capacity = 2 * (this.count + more);
    this.kind = grown(this.kind, capacity);
    this.high = grown(this.high, capacity);
    this.low = grown(this.low, capacity);
    this.size = grown(this.size, capacity);
  }
}

/** A code is a dense page id times four, plus the kind of access. */
export const KIND_BITS = 2;
export const KIND_MASK = 3;
export type Codes = Uint16Array | Int32Array;

/** The access carries on the record of the one before it. */
export const CONTINUES = 1;
/** The write came from a modify record. */
export const FROM_MODIFY = 2;

/** What only some commands need to know of each access. */
export interface AccessDetails {
  offsets: Float64Array;
  sizes: Uint32Array;
  marks: Uint8Array;
}

export interface AccessTotals {
  read: number;
  write: number;
  fetch: number;
  /** The sizes of the writes, added up. */
  storedBytes: number;
}

/** Accesses at one page size. Its arrays are only good until the next batch is asked for. */
export interface ReplayBatch {
  codes: Codes;
  /** Keys for the next unused ids, which are handed out in order of first use. */
  newPages: KeyColumns;
  /** Distinct pages up to the end of this batch. */
  footprint: number;
  /** Where it pays to have them; see landmarks.ts. */
  landmarks?: Uint8Array;
  /** In a reduced trace: each access's place among the batch's original ones, and then the number of those. */
  originalPlaces?: Float64Array;
  events: PlacedEvent[];
  /** Of the original accesses. They are NaN for a part of a reduced batch, which cannot tell them. */
  totals: AccessTotals;
  details(): { offsets: ArrayLike<number> };
}

export interface AccessBatch extends ReplayBatch {
  details(): AccessDetails;
  /** The places of the accesses that carry on a record, where those are cheaper to have than the details. */
  joins?(): Int32Array;
  /** Its last access may get more bytes from a tail: a batch of no accesses that follows it. */
  mayGoOn?: boolean;
  isTail?: boolean;
}

/** How records become accesses. */
export interface Paging {
  pageBits: number;
  split: boolean;
  fetch: boolean;
  modifyTwice: boolean;
  /** The top byte of a data address is a tag, and no part of its page's number. */
  ignoresTags?: boolean;
}

/** What takes a whole pass to learn. */
export interface Survey {
  accesses: number;
  /** How many of those a reduced trace has. */
  kept?: number;
  footprint: number;
  /** Of the processes that make an access, ascending. */
  pids: number[];
  /** Each tenant's processes, where several traces share the machine. */
  tenants?: number[][];
  events: number;
  /** In a recording of one phase, the accesses before it. */
  phaseStart?: number;
}

/** What a recording remembers of how it was made. */
export interface Recorded {
  command: string[];
  /** The program had not ended where the trace does. */
  cut: boolean;
  /** Accesses that were left out at the start. */
  skipped: number;
  /** Only one phase counts: the call of this function, or what follows the mark `/mmulab/begin`. */
  phase?: string;
  /** What the program used whose effect on memory the trace lacks, such as `io_uring`. */
  unfollowed?: string[];
}

/** A reduced trace has only the landmarks of the original: enough for a memory of `minFrames` or more. */
export interface Reduced {
  minFrames: number;
  kept: number;
}

export type NewPages = Pick<ReplayBatch, 'newPages' | 'footprint'>;

export interface AccessStream {
  batches: AsyncIterable<AccessBatch>;
  /** These two are present if they can be had without a pass over the accesses. */
  survey?: Survey;
  allPages?(): AsyncIterable<NewPages>;
}

/** A trace that can be read once, from start to end. */
export interface Trace {
  name: string;
  format: string;
  unit: Unit;
  /** 10 if the file writes its addresses or pages in decimal. */
  radix?: 10 | 16;
  /** If it is made of several traces: the accesses of each turn. */
  quantum?: number;
  /** The names of pages 0, 1, 2 and so on, when the trace names them. It grows as the trace is read. */
  labels: string[];
  records(): AsyncIterable<RecordBatch>;
  /** Accesses that are stored ready for this paging. */
  ready?(paging: Paging): AccessStream | undefined;
  /** On a stream, these three are complete only at its end. */
  reduced?(): Reduced | undefined;
  recorded?(): Recorded | undefined;
  symbols?(): Promise<Symbols | undefined>;
  /** A file from which it can be read again, at little cost. */
  file?: string;
  /** The share read so far, if the length is known. */
  progress?(): number | undefined;
  close(): Promise<void>;
}

export type Warn = (message: string) => void;
