import type { ShootdownCause } from '../hardware/shootdowns.js';
import type { Fallbacks, FaultCause } from '../kernel/ledger.js';
import type { AccessKind, Recorded, Reduced } from '../trace/model.js';
import type { Costs } from './cost.js';
import type { NameWith, OptionValues } from './options.js';

export interface FaultCounts {
  /** Minor and major faults: what a textbook calls page faults. */
  total: number;
  minor: number;
  major: number;
  invalid: number;
  causes: Record<FaultCause, number>;
}

export interface WriteCounts {
  total: number;
  swap: number;
  file: number;
}

/** Accesses are numbered from 1, warm-up included. */
export interface AccessPlace {
  access: number;
  pid: number;
  kind: AccessKind;
  address: string;
}

export interface TraceName {
  name: string;
  format: string;
  /** For traces that share the machine: the accesses of each turn. */
  quantum?: number;
  /** For a recording. */
  recorded?: Recorded;
  /** If it is present, `tlb`, `walks` and the times that depend on them are null. */
  reduced?: Reduced;
}

/** Choices are plain strings, since a later release may have more. */
type Reported<Value> = Value extends string ? string : Value extends undefined ? null : Value;
type ReportedOptions = {
  [Name in Exclude<keyof OptionValues, NameWith<{ unreported: true }>>]: Reported<OptionValues[Name]>;
};

/** What `config` has in another form than the option's. */
interface WorkedOut {
  policy: string;
  policyOptions: Record<string, number | string>;
  frames: number;
  pageSize: number;
  arch: string;
  /** The size of the host's pages. */
  nested: number | null;
  nestedTlb: string;
  readahead: number;
  fileDevice: string;
  cost: Costs;
}

/** The result of a replay. docs/report.md describes the main fields. */
export interface Report {
  schema: 1;
  trace?: TraceName;
  config: Omit<ReportedOptions, keyof WorkedOut> & WorkedOut;
  footprint: number;
  faultRate: number;
  utilization: number;
  /** The most frames that held pages at once. */
  peakFrames: number;
  /** The frames that held pages after each access, on average. Null for a reduced trace whose counts are not exact. */
  meanFrames: number | null;
  accesses: { total: number; read: number; write: number; fetch: number };
  faults: FaultCounts;
  evictions: number;
  /** How often the policy was made anew, and forgot evicted pages, because its room changed. Absent if it never was. */
  policyRebuilds?: number;
  writeBacks: WriteCounts & { stalled: number; background: number; onUnmap: number; wasted: number };
  dirtyAtEnd: number;
  tlb: {
    hits: number;
    misses: number;
    levels: {
      name: string;
      entries: number;
      ways: number;
      replacement: string;
      reachBytes: number;
      hits: number;
      misses: number;
      /** Where the machine may have huge pages: the array for those, which may be the same, or null if there is none. */
      huge?: { entries: number; ways: number; reachBytes: number; shared: boolean } | null;
    }[];
    invalidations: number;
    flushes: number;
    /** Cores interrupted. */
    shootdowns: number;
    shootdownsByCause: Record<ShootdownCause, number>;
    prefetches: { useful: number; useless: number };
  };
  walks: {
    count: number;
    entryReads: number;
    /** From the top level down. */
    entryReadsByLevel: number[];
    /** For a guest: the host's part of `entryReads`. */
    hostEntryReads?: number;
    nestedTlbHits?: number;
  };
  hugePages: {
    faults: number;
    splits: number;
    fallbacks: number;
    fallbacksByCause: Fallbacks;
    /** Filled, and never accessed. */
    wastedBytes: number;
    /** Only from `run --thp`: the counts of the same replay with small pages, less these. */
    saved?: { faults: number; tlbMisses: number; timeNs: number };
  };
  pageTables: { tables: number; bytes: number; peakBytes: number };
  /** `mappedAround` are cached pages that were mapped along with one that faulted. */
  readahead: { pages: number; unused: number; mappedAround: number; fromSwap: number };
  io: {
    bytesRead: number;
    bytesWritten: number;
    /** By the program. It is null if the trace has no sizes, or if the replay left out accesses. */
    bytesStored: number | null;
    writeAmplification: number | null;
    peakSwapBytes: number;
  };
  time: {
    totalNs: number;
    perAccessNs: number;
    perFaultNs: number;
    accessNs: number;
    tlbNs: number;
    walkNs: number;
    handlerNs: number;
    readNs: number;
    writeNs: number;
    backgroundNs: number;
  };
  /** Only where several traces share the machine. */
  tenants?: {
    name: string;
    pids: number[];
    accesses: number;
    faults: FaultCounts;
    writeBacks: WriteCounts;
    /** By tenant: the pages of that one that were evicted while this one ran. */
    evicted: number[];
  }[];
  processes: {
    pid: number;
    /** The name that it last gave to `exec`. */
    program?: string;
    accesses: number;
    killed: boolean;
    faults: FaultCounts;
    writeBacks: WriteCounts;
  }[];
  mappings: { pid: number; name: string; faults: FaultCounts; writeBacks: WriteCounts }[];
  /**
   * The anonymous mappings, which `mappings` adds up. One that was remapped whole has its last place and size. Those
   * that had the same place, size and maker share a row, which keeps what each cost until it was remapped.
   */
  regions: {
    pid: number;
    start: string;
    size: number;
    maker: string | null;
    faults: FaultCounts;
    writeBacks: WriteCounts;
  }[];
  invalidAccesses: (AccessPlace & { cause: FaultCause })[];
  skippedAccesses: number;
  stopped: (AccessPlace & { reason: 'invalid' | 'outOfSwap' | 'outOfMemory' }) | null;
}
