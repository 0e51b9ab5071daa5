import type { DataPage, Frame, Page } from '../support/ids.js';
import type { Span } from '../trace/model.js';

export const CAUSES = [
  'zeroFill',
  'reclaim',
  'cached',
  'copyOnWrite',
  'swapIn',
  'fileIn',
  'unmapped',
  'protection',
  'nonCanonical',
] as const;
export type FaultCause = (typeof CAUSES)[number];

// Places in CAUSES: minor faults, then major ones, then invalid ones.
export const ZERO_FILL = 0;
export const RECLAIM = 1;
export const CACHED = 2;
export const COPY_ON_WRITE = 3;
export const SWAP_IN = 4;
export const FILE_IN = 5;
export const UNMAPPED = 6;
export const PROTECTION = 7;
export const NON_CANONICAL = 8;

export type FaultClass = 'minor' | 'major' | 'invalid';

export function classOf(cause: number): FaultClass {
  return cause < SWAP_IN ? 'minor' : cause < UNMAPPED ? 'major' : 'invalid';
}

/** Why a page was written: a fault waited for it, the cleaner or a policy's tick chose it, or its last mapping went. */
export const WRITE_REASONS = ['stalled', 'background', 'onUnmap'] as const;
export const STALLED = 0;
export const BACKGROUND = 1;
export const ON_UNMAP = 2;

/** Why small pages stood in for a huge one: no free run, none on this machine, a file, or a range that is not whole and unused. */
const noFallbacks = (): Record<'noRun' | 'machine' | 'file' | 'range', number> => ({
  noRun: 0,
  machine: 0,
  file: 0,
  range: 0,
});
export type Fallbacks = ReturnType<typeof noFallbacks>;

/** What tells one anonymous mapping from another. */
export interface Region extends Span {
  maker?: string;
}

/** What one process's mappings of one name, and of one region if they have no other, have cost. */
export class Account {
  readonly faults = new Float64Array(CAUSES.length);
  swapWrites = 0;
  /** How often it has been handed out. */
  takers = 0;
  fileWrites = 0;

  constructor(
    readonly id: number,
    readonly pid: number,
    readonly name: string,
    public region?: Region,
  ) {}
}

/** Accounts with one key are one row of a report. */
export function accountKey({ pid, name, region }: Pick<Account, 'pid' | 'name' | 'region'>): string {
  return region ? `${pid} ${region.start} ${region.size} ${region.maker} ${name}` : `${pid} ${name}`;
}

/** I/O as its cost sees it: each request has a latency, and each page a time to move. */
export class Traffic {
  requests = 0;
  pages = 0;

  add(requests: number, pages: number): void {
    this.requests += requests;
    this.pages += pages;
  }
}

/** The counts that only Linux and the cost model need. */
class Transfers {
  /** Beyond the major faults' own pages: those read along with them, and for `read` calls. */
  readonly swapReads = new Traffic();
  readonly fileReads = new Traffic();
  readonly backgroundReads = new Traffic();
  /** Pages that `read` and `write` calls asked for, and had to wait for. */
  readByCalls = 0;
  swapReadsByCalls = 0;
  swapReadAhead = 0;
  readonly fileWritesByReason = new Float64Array(WRITE_REASONS.length);
  /** To swap and to files: stalled writes that went along with an earlier one. */
  readonly joinedWrites = [0, 0];
  /** Pages that were copied, less the zero-fill faults that zeroed none. */
  extraFills = 0;
}

/** Hears what the kernel does, as it happens. Pages are ids; -1 is a cached page of a file that has no address. */
export interface KernelObserver {
  /** `isPopulating` says that a system call made the fault, and no access. */
  fault?(page: Page, kind: number, cause: number, account: Account, isPopulating: boolean): void;
  /** An entry is made, with or without a fault. */
  map?(page: Page, account: Account): void;
  /** Its id is about to be free for another. */
  destroy?(dataPage: DataPage): void;
  eviction?(page: Page, frame: Frame, dirty: boolean): void;
  writeBack?(page: Page, frame: Frame, target: 'swap' | 'file', reason: number): void;
}

/** Every count that the kernel keeps. */
export class Ledger {
  readonly accounts: Account[] = [];
  readonly writesByReason = new Float64Array(WRITE_REASONS.length);
  evictions = 0;
  /** Background writes of pages that were then dirtied again. */
  wastedWrites = 0;
  readAhead = 0;
  /** Pages that were read ahead and left memory without being used. */
  readAheadUnused = 0;
  mappedAround = 0;
  transfers = new Transfers();
  /** Huge pages that were filled, that were split, and that were wanted and not given. */
  huge = { faults: 0, splits: 0, fallbacks: noFallbacks() };
  /** Pages, warm-up included. */
  readonly everMoved = { swapIn: 0, swapOut: 0, fileIn: 0, fileOut: 0 };
  /** How often a policy was made anew for another number of frames, warm-up included. */
  policyRebuilds = 0;
  readonly observers: KernelObserver[] = [];
  private readonly byName = new Map<string, Account>();

  accountFor(pid: number, name: string, region?: Region): Account {
    const key = accountKey({ pid, name, region });
    let account = this.byName.get(key);
    if (!account) {
      account = new Account(this.accounts.length, pid, name, region);
      this.accounts.push(account);
      this.byName.set(key, account);
    }
    account.takers++;
    return account;
  }

  /** The account for a whole region that has moved or changed size. Its counts go along, unless other mappings have a part in them. */
  follow(account: Account, region: Region): Account {
    if (account.takers > 1) return this.accountFor(account.pid, account.name, region);
    if (this.byName.get(accountKey(account)) === account) this.byName.delete(accountKey(account));
    account.region = region;
    return account;
  }

  reset(): void {
    for (const account of this.accounts) {
      account.faults.fill(0);
      account.swapWrites = 0;
      account.fileWrites = 0;
    }
    this.writesByReason.fill(0);
    this.evictions = 0;
    this.wastedWrites = 0;
    this.readAhead = 0;
    this.readAheadUnused = 0;
    this.mappedAround = 0;
    this.transfers = new Transfers();
    this.huge = { faults: 0, splits: 0, fallbacks: noFallbacks() };
  }
}
