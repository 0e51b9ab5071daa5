import type { FrameBits, Policy } from '../policies/policy.js';
import type { LookAhead } from '../trace/look-ahead.js';
import { WRITE } from '../trace/model.js';

export const BACKINGS = ['auto', 'anon', 'file'] as const;
export const THP_MODES = ['never', 'always', 'madvise'] as const;
export type Backing = (typeof BACKINGS)[number];

/** Where a trace has no mappings: whether a page that is first used in this way starts as zeros, and not from a file. */
export const startsAnonymous = (backing: Backing, kind: number): boolean =>
  backing === 'anon' || (backing === 'auto' && kind === WRITE);

/** Fills `into` with a file's bytes from `offset`, as far as it has any. No name means the backing file. */
export type ReadOrigin = (file: string | undefined, offset: bigint, into: Uint8Array) => void;

/** For local replacement: frames that only these processes use. */
export interface Quota {
  frames: number;
  pids: number[];
}

export interface KernelConfig {
  frames: number;
  standby: number;
  quotas?: Quota[];
  isLinuxOwn: boolean;
  /** The policy gives up pages while frames are free. */
  trims: boolean;
  createPolicy(bits: FrameBits): Policy;
  pageBits: number;
  backing: Backing;
  readahead: number;
  swapSlots: number;
  pageCluster: number;
  swappiness: number;
  startsWarm: boolean;
  /** Swap answers at once, as zram does. */
  swapIsInMemory: boolean;
  /** How many pages of swap take one frame, if swap takes any. */
  zramRatio?: number;
  chargesTables: boolean;
  thp: (typeof THP_MODES)[number];
  /** For the replay that huge pages are compared with. */
  ignoresHugeMappings?: boolean;
  /** In nanoseconds. Once this has been called, the counts may depend on the costs. */
  askCosts(): Record<'access' | 'fault' | 'read' | 'write' | 'fileRead' | 'fileWrite', number>;
  isWrite(time: number): boolean;
  lookAhead?: LookAhead;
  /** Turns on real bytes. */
  readOrigin?: ReadOrigin;
}
