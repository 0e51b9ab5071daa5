// What linux-lru and mglru share: direct reclaim for a cgroup that has reached its limit, as in Linux 6.12's mm/vmscan.c.
import { NONE } from '../../support/arrays.js';
import type { FrameList, Frames } from '../policy.js';

export const ANON = 0;
export const FILE = 1;
export const MAX_SWAPPINESS = 200;
/** `DEF_PRIORITY`. A pass at priority p scans 1/2^p of the pages, and passes count down from this. */
export const FIRST_PRIORITY = 12;
/** `SWAP_CLUSTER_MAX`. */
const SWAP_CLUSTER = 32;
/** `MAX_RECLAIM_RETRIES`. */
const RETRIES = 16;
/**
 * Writes wait in a plug (block/blk-mq.c) until one request is full, or, behind a small read, until there are 32.
 * Follows `blk_add_rq_to_plug`.
 */
const REQUESTS_A_PLUG = 32;
/** Our own choice, as it depends on the device: a cluster of 512 slots of swap takes two requests. */
const PAGES_A_REQUEST = 256;

// A page's flags.
export const IS_FILE = FILE;
/** Found used once. */
export const REFERENCED = 2;
export const WORKING_SET = 4;
/** On its way to the device. */
export const WRITING = 8;

export type Fate = 'activated' | 'kept' | 'writing' | 'freed';

export interface Scanner {
  /** One pass over the lists. It goes on until `reclaimer.hasEnough`, or its share of the pages has been seen. */
  scan(priority: number, swappiness: number): void;
  /** The page has been written, so it goes to where reclaim will meet it first. */
  rotate(frame: number): void;
  /** Clears the frame's accessed bits, and counts them. */
  references(frame: number): number;
  /** Leaves a shadow, by which a refault is known. */
  noteEviction(frame: number): void;
  /** After a round of passes, which may have freed nothing. */
  endRound?(hasFailed: boolean): void;
  /** For when every round has failed, and Linux would kill a process. */
  takeAny(): number;
}

export function pushOldest(list: FrameList, frame: number): void {
  list.remove(frame);
  if (list.size === 0) list.push(frame);
  else list.insertBefore(list.first(), frame);
}

export class Reclaimer {
  /** The pages that a reclaim sets out to free. */
  batch = SWAP_CLUSTER;
  readonly flags: Uint8Array;
  freed = 0;
  /** Writes that wait in the plug, and those that the device has. */
  private readonly queued: number[] = [];
  private sent: number[] = [];
  private plugCapacity = PAGES_A_REQUEST;
  /** The last page that was freed, which becomes the victim. */
  private last = NONE;

  constructor(
    private readonly frames: Frames,
    private readonly scanner: Scanner,
  ) {
    this.flags = frames.bytes();
  }

  get hasEnough(): boolean {
    return this.freed >= this.batch;
  }

  /** Frees a batch of frames, and leaves the last to the caller. Follows `try_charge_memcg` and `do_try_to_free_pages`. */
  victim(): number {
    const { kernel } = this.frames;
    const pluggedReads = kernel.pluggedReads();
    this.plugCapacity = PAGES_A_REQUEST * (pluggedReads > 0 ? REQUESTS_A_PLUG : 1);
    this.batch = Math.max(Math.min(SWAP_CLUSTER, kernel.largestBatch()), 1);
    this.freed = 0;
    for (let round = 0; round < RETRIES && this.freed === 0; round++) {
      // With a swappiness of 0 and no file page left, Linux would kill the process. By our own choice, the third round swaps.
      const swappiness = Math.max(kernel.swappiness(), round > 1 ? 1 : 0);
      for (let priority = FIRST_PRIORITY; priority >= 0 && !this.hasEnough; priority--) {
        // Each pass pulls its own plug, but not readahead's. Where a whole round fails under that, Linux would kill.
        this.moveWrites(pluggedReads === NONE || priority === FIRST_PRIORITY);
        this.scanner.scan(priority, kernel.hasFreeSwap() || round > 2 ? swappiness : 0);
      }
      this.scanner.endRound?.(this.freed === 0);
    }
    const victim = this.freed > 0 ? this.last : this.scanner.takeAny();
    this.last = NONE;
    return victim;
  }

  /** Decides on a page that has been taken off its list. Follows `shrink_folio_list` and `folio_check_references`. */
  readonly examine = (frame: number): Fate => {
    const { flags, frames } = this;
    if (flags[frame] & WRITING) return 'writing';
    if (flags[frame] & IS_FILE && frames.kernel.isAnonymousAgain(frame)) {
      flags[frame] &= ~IS_FILE;
      return 'activated';
    }
    const references = this.scanner.references(frame);
    const wasReferenced = flags[frame] & REFERENCED;
    flags[frame] &= ~REFERENCED;
    if (references > 0) {
      flags[frame] |= REFERENCED;
      const isCode = flags[frame] & IS_FILE && frames.kernel.isExecutable(frame);
      return wasReferenced || references > 1 || isCode ? 'activated' : 'kept';
    }
    if (!frames.kernel.isEvictable(frame)) return 'activated';
    if (frames.isDirty(frame) && frames.kernel.startWrite(frame)) {
      flags[frame] |= WRITING;
      this.queued.push(frame);
      return 'writing';
    }
    this.scanner.noteEviction(frame);
    if (this.last !== NONE) frames.evict(this.last);
    this.last = frame;
    this.freed++;
    return 'freed';
  };

  /** Must be called when each batch of examined pages is back on its lists. */
  endBatch(): void {
    this.moveWrites(this.queued.length >= this.plugCapacity);
  }

  /**
   * Our own choice: the device finishes what it has while reclaim looks at one more batch. Then as
   * `folio_end_writeback`.
   */
  private moveWrites(pullsPlug: boolean): void {
    for (const frame of this.sent) {
      if (!(this.flags[frame] & WRITING)) continue;
      this.flags[frame] &= ~WRITING;
      this.scanner.rotate(frame);
    }
    this.sent = pullsPlug ? this.queued.splice(0) : [];
  }
}
