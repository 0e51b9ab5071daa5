/** Frames in order, as a doubly linked list. The first is the oldest; -1 means none. */
export interface FrameList {
  readonly size: number;
  first(): number;
  last(): number;
  /** The next newer frame, or -1. */
  after(frame: number): number;
  /** The next older frame, or -1. */
  before(frame: number): number;
  has(frame: number): boolean;
  /** Adds a frame at the new end, taking it out of this list or a sibling first if it is in one. */
  push(frame: number): void;
  /** Adds a frame, which must be in no list, on the old side of `anchor`. */
  insertBefore(anchor: number, frame: number): void;
  /** Takes a frame out of this list or a sibling; one that is in neither is left alone. */
  remove(frame: number): void;
  /** Removes and returns the first frame. */
  shift(): number;
}

/** Frames by key, least first. Equal keys go by `tie`, and then by frame number. */
export interface FrameHeap {
  readonly size: number;
  /** Adds a frame, or changes its key. */
  set(frame: number, key: number, tie?: number): void;
  remove(frame: number): void;
  peek(): number;
  pop(): number;
}

/** Pages that are no longer in memory (ghosts), oldest first. Each has a node number below the capacity. */
export interface PageHistory {
  readonly size: number;
  /** Remembers a page, forgetting the oldest if there is no room, and returns its node. */
  add(page: number): number;
  /** The page's node, or -1. */
  find(page: number): number;
  /** Forgets a page, and says whether it was there. */
  take(page: number): boolean;
  /** The node of the oldest page, or -1. */
  oldest(): number;
  remove(node: number): void;
}

/** Typed-array structures for a policy's state. `mmulab bench` counts the bytes and steps of whatever comes from here. */
export interface Toolkit {
  list(): FrameList;
  /** Sibling lists: a frame is in at most one of them. `nodes` makes room for numbers past the frames. */
  lists(count: number, nodes?: number): FrameList[];
  heap(): FrameHeap;
  history(capacity: number): PageHistory;
  /** A number for each frame, at first 0. */
  numbers(length?: number): Float64Array;
  /** A byte for each frame, at first 0. */
  bytes(length?: number): Uint8Array;
  /** A seeded source of whole numbers below a bound. */
  random(seed: number): (bound: number) => number;
}

/** What a policy may ask of the frames that it manages, which are numbered from 0. */
export interface FrameBits {
  readonly count: number;
  isReferenced(frame: number): boolean;
  /** Clears the reference bit, and says whether it was set. */
  clearReferenced(frame: number): boolean;
  isDirty(frame: number): boolean;
  /** Whether the page can be read again from a file. Any other is anonymous, and has only swap. */
  isFile(frame: number): boolean;
  /** Writes a dirty page back, and keeps it. */
  clean(frame: number): void;
  /** Evicts a page now. The policy must have dropped the frame from its own state. */
  evict(frame: number): void;
  /** When the page is used next, or Infinity. Only for a policy that needs `future`. */
  nextUse(frame: number): number;
  /** Nanoseconds for a fault that reads from swap. */
  faultCost(): number;
  /** Nanoseconds for a write-back to swap. */
  writeCost(): number;
  /** @internal */
  readonly kernel: KernelView;
}

/** What built-in policies, above all Linux's own, can see and do beyond what any policy can. */
export interface KernelView {
  /** Whether the access that `touch` is being told of writes. */
  isWrite(time: number): boolean;
  swappiness(): number;
  pageSize(): number;
  hasFreeSwap(): boolean;
  /** The most pages that one reclaim may set out to free. It matters only in a small memory. */
  largestBatch(): number;
  /** How often the cgroup's statistics have been brought up to date by an access's time, or -1 if they always are. */
  statisticsPeriod(time: number): number;
  /** Whether the page that is being loaded comes in for a fault, in a mapping whose use Linux tracks. */
  isInFault(): boolean;
  isMapped(frame: number): boolean;
  isExecutable(frame: number): boolean;
  /** False if it needs swap and there is none. */
  isEvictable(frame: number): boolean;
  /** For a page on the lists of files: it was advised as free, and has been written since. */
  isAnonymousAgain(frame: number): boolean;
  /** Clears the accessed bits of the entries that map the frame, and counts those that were set. */
  takeReferences(frame: number): number;
  /** Unmaps a dirty page and sends it to a device that answers later. False if evicting it will write it at once. */
  startWrite(frame: number): boolean;
  /** If this reclaim makes room for swap readahead, the reads that its window has queued; or else -1. */
  pluggedReads(): number;
  /** A number for the last-level table that maps the frame, and how many of that table's entries lie in mappings. */
  tableOf(frame: number): number;
  entriesInUse(table: number): number;
  /** Opens a window of at most `size` entries around the frame's, within its mapping and table, and returns its size. */
  lookAround(frame: number, size: number): number;
  /** The frames that the window's entries map, in order, and then -1. */
  neighbour(index: number): number;
}

export interface Frames extends FrameBits, Toolkit {}

/** Time is the number of accesses so far. A `page` is a small number that stays the same across evictions. */
export interface Policy {
  /** A page came into an empty frame. */
  load(frame: number, page: number, time: number): void;
  /** A page in memory was used. */
  touch?(frame: number, time: number): void;
  /** Every frame is full: choose one to make room for `page`, and drop it from the policy's state. */
  victim(page: number, time: number): number;
  /** The frame was emptied by an unmap or an exit. */
  remove(frame: number): void;
  /** A page that is not in memory is gone for good, and its number will be used again. */
  forget?(page: number): void;
  /**
   * For a policy that always evicts the least recently used page: its frame. While that page lies idle, hits need not
   * be handed over before a fault. A user's policy gets them all the same, as it may evict further pages.
   */
  leastRecent?(): number;
  /** Called after every `tickInterval` accesses. */
  tick?(time: number): void;
  tickInterval?: number;
  /** For `mmulab step`: a short note on one frame, the frame at the hand, and a short note on the whole. */
  describe?(frame: number): string;
  hand?(): number;
  status?(): string;
  /**
   * @internal For one that `trims`: it may evict now. Called once an access has used its page, and also, with `isLoading`,
   * before a fault takes a frame.
   */
  trim?(time: number, isLoading: boolean): void;
  /** @internal For one that only counts: stands for so many calls of `touch`, and is called as under `order`. */
  touchMany?(frame: number, hits: number): void;
  /** @internal For Linux's own: a `read` call used the page. Any other policy hears of a hit. */
  read?(frame: number): void;
  /** @internal For Linux's own: whether the page has been part of the working set, which makes readahead back off. */
  wasActive?(frame: number): boolean;
}

/**
 * What a policy must be told of hits; the less, the faster the replay.
 * - `faults`: nothing.
 * - `bits`: nothing, but it reads reference or dirty bits.
 * - `order`: before each decision, one `touch` for each page used since the last, in order of last use.
 * - `future`: as `order`, and `nextUse` works.
 * - `accesses`: one `touch` for every hit.
 */
export type Needs = 'faults' | 'bits' | 'order' | 'future' | 'accesses';

export const hearsOfHits = (needs: Needs): boolean => needs !== 'faults' && needs !== 'bits';

export type PolicyOption = { summary?: string } & (
  | { default: number; min?: number; max?: number; whole?: boolean }
  | { default: string; choices?: readonly string[] }
);

export type OptionValues<Options> = {
  [Key in keyof Options]: Options[Key] extends { default: number } ? number : string;
};

export interface PolicyDefinition<Options extends Record<string, PolicyOption> = Record<string, PolicyOption>> {
  name: string;
  summary?: string;
  /** What a fault and a hit cost it, in a few words. */
  cost?: string;
  /** The default is `accesses`, which is always right. */
  needs?: Needs;
  options?: Options;
  /** @internal It uses `frames.kernel`, and can choose a victim while frames are empty. */
  isLinuxOwn?: boolean;
  /** @internal It evicts pages that were just used, so a reduced trace would hide most of its faults. */
  evictsNewest?: boolean;
  /**
   * @internal It gives up pages while frames are free, even at a hit, so it takes the plain loop. Its time counts only the
   * accesses of the processes that it serves. It must be able to choose a victim while frames are empty.
   */
  trims?: boolean;
  create(frames: Frames, options: OptionValues<Options>): Policy;
}

/** Returns its argument; it lets TypeScript infer the types of the options. */
export function definePolicy<const Options extends Record<string, PolicyOption>>(
  definition: PolicyDefinition<Options>,
): PolicyDefinition {
  return definition as PolicyDefinition;
}
