import type { PolicyDefinition } from '../policies/policy.js';
import type { CostOptions } from './cost.js';

/** Text as for the command, or an array of what its commas split. */
type Parts = string | readonly (number | string)[];

/** The command's machine options, with the same values. docs/commands.md describes each. */
export interface MachineOptions {
  /** A count, a share of the footprint such as `'10%'`, or `'all'`. */
  frames?: number | string;
  memory?: number | string;
  pageSize?: number | string;
  /** `NAME[:key=value]...`, the path of a module, or a definition. */
  policy?: string | PolicyDefinition;
  tlb?: Parts;
  tlbSwitch?: 'asid' | 'flush';
  referenceBit?: 'ideal' | 'flush' | 'lazy';
  arch?: string;
  levels?: Parts;
  addressBits?: number | string;
  walkCache?: Parts;
  tlbPrefetch?: 'none' | 'next' | 'stride';
  cores?: number | string;
  /** The size of the host's pages, or `'none'`. */
  nested?: number | string;
  nestedTlb?: number | string;
  thp?: 'never' | 'always' | 'madvise';
  backing?: 'auto' | 'anon' | 'file';
  standby?: number | string;
  os?: 'textbook' | 'linux';
  readahead?: number | string;
  pageCluster?: number | string;
  swappiness?: number | string;
  pageCache?: 'cold' | 'warm';
  local?: Parts;
  swap?: number | string;
  onInvalid?: 'continue' | 'kill' | 'stop';
  /** `eviction`, or `background[:interval=N][:batch=N]`. */
  writeBack?: string;
  device?: string;
  fileDevice?: string;
  zramRatio?: number | string;
  /** `read=8ms,access=100ns`, or `{ read: '8ms', access: 100 }`. */
  cost?: string | CostOptions;
  warmup?: number | string;
}

/** How a trace is read and turned into accesses. */
export interface TraceOptions {
  format?: string;
  /** Names a table's columns in order: `address`, `page`, `sector`, `op`, `size`, `sectors`, `pid`, or `-` to leave one out. */
  columns?: string | readonly string[];
  radix?: 2 | 10 | 16;
  skipBad?: boolean;
  /** False makes each record one access, even if it spans pages. */
  split?: boolean;
  /** False leaves out instruction fetches. */
  fetch?: boolean;
  modify?: 'once' | 'twice';
  limit?: number | string;
  /** How much of a decoded trace and of OPT's look-ahead stays in memory; the rest goes to a scratch file. */
  traceMemory?: number | string;
}

export interface RunOptions extends MachineOptions, TraceOptions {}

// Typed as records so that the compiler keeps the lists complete.
const MACHINE_KEYS: Record<keyof MachineOptions, true> = {
  frames: true,
  memory: true,
  pageSize: true,
  policy: true,
  tlb: true,
  tlbSwitch: true,
  referenceBit: true,
  arch: true,
  levels: true,
  addressBits: true,
  walkCache: true,
  tlbPrefetch: true,
  cores: true,
  nested: true,
  nestedTlb: true,
  thp: true,
  backing: true,
  standby: true,
  os: true,
  readahead: true,
  pageCluster: true,
  swappiness: true,
  pageCache: true,
  local: true,
  swap: true,
  onInvalid: true,
  writeBack: true,
  device: true,
  fileDevice: true,
  zramRatio: true,
  cost: true,
  warmup: true,
};
const TRACE_KEYS: Record<keyof TraceOptions, true> = {
  format: true,
  columns: true,
  radix: true,
  skipBad: true,
  split: true,
  fetch: true,
  modify: true,
  limit: true,
  traceMemory: true,
};

/** @internal */
export const MACHINE_OPTION_NAMES = Object.keys(MACHINE_KEYS);
/** @internal */
export const RUN_OPTION_NAMES = [...MACHINE_OPTION_NAMES, ...Object.keys(TRACE_KEYS)];

/** @internal Leaves out what belongs to a command or a study. */
export function runOptionsIn(flags: object): RunOptions {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => RUN_OPTION_NAMES.includes(name)));
}
