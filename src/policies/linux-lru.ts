// A model of Linux 6.12's mm/vmscan.c, mm/workingset.c and mm/swap.c.
import { NONE } from '../support/arrays.js';
import { definePolicy, type FrameList, type Frames, type PageHistory, type Policy } from './policy.js';
import {
  ANON,
  FILE,
  IS_FILE,
  MAX_SWAPPINESS,
  pushOldest,
  REFERENCED,
  Reclaimer,
  type Scanner,
  WORKING_SET,
  WRITING,
} from './structures/reclaim.js';

/** A list's number is its type times two, plus this if it is the active one. */
const ACTIVE = 1;
const [INACTIVE_ANON, INACTIVE_FILE, ACTIVE_FILE] = [0, 2, 3];
const GIB = 2 ** 30;

class ClassicLru implements Policy, Scanner {
  private readonly lists: FrameList[];
  private readonly reclaimer: Reclaimer;
  private readonly flags: Uint8Array;
  private readonly pageIn: Float64Array;
  private readonly shadows: PageHistory;
  /** By shadow: twice the age at its eviction, plus one if it had been in the working set. */
  private readonly shadowAges: Float64Array;
  /** Evictions and activations so far. */
  private age = 0;
  /** By type: what reclaiming it has cost of late, and whether a refault has been activated. */
  private readonly costs = [0, 0];
  private readonly hasRefaulted = [false, false];
  private mustDeactivate = false;
  /** Linux decides by a cgroup's statistics, which it brings up to date only every two seconds. */
  private readonly seen = { period: 0, sizes: [0, 0, 0, 0], total: 0, hasRefaulted: [false, false] };

  constructor(
    private readonly frames: Frames,
    private readonly ratio: number,
  ) {
    this.lists = frames.lists(4);
    this.reclaimer = new Reclaimer(frames, this);
    this.flags = this.reclaimer.flags;
    this.pageIn = frames.numbers();
    // A shadow with more evictions after it than there are frames is too far to count.
    this.shadows = frames.history(frames.count + 1);
    this.shadowAges = frames.numbers(frames.count + 1);
  }

  /** Follows `workingset_refault`, `workingset_test_recent` and `folio_add_lru`. */
  load(frame: number, page: number, time: number): void {
    this.refreshStatistics(time);
    const type = this.frames.isFile(frame) ? FILE : ANON;
    this.pageIn[frame] = page;
    this.flags[frame] = type;
    const shadow = this.shadows.find(page);
    const token = this.shadowAges[shadow];
    if (shadow !== NONE) this.shadows.remove(shadow);
    // It would have stayed, had it had the room of all other lists.
    const room = this.seen.total - this.seen.sizes[2 * type];
    if (shadow === NONE || this.age - Math.floor(token / 2) > room) {
      this.lists[2 * type].push(frame);
      return;
    }
    this.activate(frame);
    this.hasRefaulted[type] = true;
    if (token % 2 === 0) return;
    this.flags[frame] |= WORKING_SET;
    this.noteCost(type, 1, 0);
  }

  /** Follows `folio_mark_accessed`. */
  read(frame: number): void {
    if (!(this.flags[frame] & REFERENCED)) this.flags[frame] |= REFERENCED;
    else if (this.inactiveFor(frame).has(frame)) {
      this.flags[frame] &= ~REFERENCED;
      this.activate(frame);
    }
  }

  victim(_page: number, time: number): number {
    this.refreshStatistics(time);
    return this.reclaimer.victim();
  }

  remove(frame: number): void {
    this.flags[frame] = 0;
    this.lists[0].remove(frame);
  }

  forget(page: number): void {
    this.shadows.take(page);
  }

  wasActive(frame: number): boolean {
    return (this.flags[frame] & WORKING_SET) !== 0;
  }

  describe(frame: number): string {
    return this.inactiveFor(frame).has(frame) ? 'ina' : 'act';
  }

  /** Follows `prepare_scan_control` and `shrink_lruvec`. */
  scan(priority: number, swappiness: number): void {
    const { batch } = this.reclaimer;
    const mayDeactivate = [ANON, FILE].map(
      (type) => this.mustDeactivate || this.seen.hasRefaulted[type] || this.isInactiveLow(type),
    );
    const shares = this.sharesAt(priority, swappiness, mayDeactivate[FILE]);
    const targets = this.lists.map(({ size }, list) => Math.floor((size >> priority) * shares[list >> 1]));
    const left = [...targets];
    while (left[INACTIVE_ANON] + left[INACTIVE_FILE] + left[ACTIVE_FILE] > 0) {
      for (let list = 0; list < left.length; list++) {
        const count = Math.min(left[list], batch);
        left[list] -= count;
        if (count > 0 && !(list & ACTIVE)) this.shrinkInactive(list >> 1, count);
        else if (count > 0 && mayDeactivate[list >> 1]) this.shrinkActive(list >> 1, count);
      }
      if (this.reclaimer.hasEnough && !evenOut(left, targets)) break;
    }
    if (this.frames.kernel.hasFreeSwap() && this.isInactiveLow(ANON)) this.shrinkActive(ANON, batch);
  }

  /** Follows `folio_rotate_reclaimable`. */
  rotate(frame: number): void {
    pushOldest(this.inactiveFor(frame), frame);
  }

  /** Follows `folio_referenced`. */
  references(frame: number): number {
    return this.frames.kernel.takeReferences(frame);
  }

  /** Follows `workingset_eviction`. */
  noteEviction(frame: number): void {
    this.shadowAges[this.shadows.add(this.pageIn[frame])] = 2 * this.age++ + Number(this.wasActive(frame));
  }

  /** Follows `snapshot_refaults`, and the retry with `force_deactivate` in `do_try_to_free_pages`. */
  endRound(hasFailed: boolean): void {
    this.seen.hasRefaulted.fill(false);
    this.mustDeactivate = hasFailed;
  }

  takeAny(): number {
    return this.lists.find(({ size }) => size > 0)?.shift() ?? NONE;
  }

  /** Follows `mem_cgroup_flush_stats_ratelimited`. */
  private refreshStatistics(time: number): void {
    const { seen, lists, hasRefaulted } = this;
    const period = this.frames.kernel.statisticsPeriod(time);
    if (period === seen.period && period !== NONE) return;
    seen.period = period;
    seen.total = 0;
    for (let list = 0; list < lists.length; list++) {
      seen.sizes[list] = lists[list].size;
      seen.total += lists[list].size;
      seen.hasRefaulted[list >> 1] ||= hasRefaulted[list >> 1];
      hasRefaulted[list >> 1] = false;
    }
  }

  private inactiveFor(frame: number): FrameList {
    return this.lists[2 * (this.flags[frame] & IS_FILE)];
  }

  /** Follows `folio_activate` and `workingset_age_nonresident`. */
  private activate(frame: number): void {
    this.age++;
    this.lists[2 * (this.flags[frame] & IS_FILE) + ACTIVE].push(frame);
  }

  /** Follows `inactive_is_low`. */
  private isInactiveLow(type: number): boolean {
    const [inactive, active] = [this.seen.sizes[2 * type], this.seen.sizes[2 * type + ACTIVE]];
    const gibibytes = Math.floor(((inactive + active) * this.frames.kernel.pageSize()) / GIB);
    return inactive * this.ratio * (Math.floor(Math.sqrt(10 * gibibytes)) || 1) < active;
  }

  /**
   * How much of each type's quota is scanned. The cheaper a type has been to reclaim, the more. Follows
   * `get_scan_count`.
   */
  private sharesAt(priority: number, swappiness: number, filesAreInUse: boolean): number[] {
    if (swappiness === 0) return [0, 1];
    if (priority === 0) return [1, 1];
    if (this.seen.sizes[INACTIVE_FILE] >> priority > 0 && !filesAreInUse) return [0, 1];
    const total = this.costs[ANON] + this.costs[FILE];
    const [anon, file] = [swappiness, MAX_SWAPPINESS - swappiness].map((wish, type) =>
      Math.floor((wish * (3 * total + 1)) / (total + this.costs[type] + 1)),
    );
    return [anon / (anon + file), file / (anon + file)];
  }

  /** An I/O costs as much as a batch of pages that were scanned in vain. Old costs fade. Follows `lru_note_cost`. */
  private noteCost(type: number, transfers: number, rotations: number): void {
    const { costs } = this;
    costs[type] += transfers * this.reclaimer.batch + rotations;
    if (costs[ANON] + costs[FILE] <= this.seen.total >> 2) return;
    costs[ANON] >>= 1;
    costs[FILE] >>= 1;
  }

  /** Follows `shrink_inactive_list`. */
  private shrinkInactive(type: number, most: number): void {
    const inactive = this.lists[2 * type];
    let [writes, kept] = [0, 0];
    for (let left = Math.min(most, inactive.size); left > 0; left--) {
      const frame = inactive.shift();
      const wasWriting = this.flags[frame] & WRITING;
      const wasDirty = this.frames.isDirty(frame);
      const fate = this.reclaimer.examine(frame);
      if (wasDirty && !wasWriting && (fate === 'writing' || fate === 'freed')) writes++;
      if (fate === 'freed') continue;
      kept++;
      if (fate === 'activated' || wasWriting) this.activate(frame);
      else inactive.push(frame);
    }
    this.noteCost(type, writes, kept);
    this.reclaimer.endBatch();
  }

  /** Being used does not keep a page active, unless it is code. Follows `shrink_active_list`. */
  private shrinkActive(type: number, most: number): void {
    const active = this.lists[2 * type + ACTIVE];
    let kept = 0;
    for (let left = Math.min(most, active.size); left > 0; left--) {
      const frame = active.shift();
      if (this.references(frame) > 0 && type === FILE && this.frames.kernel.isExecutable(frame)) {
        this.activate(frame);
        kept++;
      } else {
        this.flags[frame] |= WORKING_SET;
        this.lists[2 * type].push(frame);
      }
    }
    if (kept > 0) this.noteCost(type, 0, kept);
  }
}

/**
 * Enough is free. The type with less left to scan stops, and the other goes on to the same share. False if one is
 * done. Follows the end of `shrink_lruvec`'s loop.
 */
function evenOut(left: number[], targets: number[]): boolean {
  const [anon, file] = [ANON, FILE].map((type) => left[2 * type] + left[2 * type + ACTIVE]);
  if (anon === 0 || file === 0) return false;
  const stopping = file > anon ? INACTIVE_ANON : INACTIVE_FILE;
  const percentLeft = Math.floor((100 * Math.min(anon, file)) / (targets[stopping] + targets[stopping + ACTIVE] + 1));
  for (const [list, target] of targets.entries()) {
    const share = list >> 1 === stopping >> 1 ? 0 : Math.floor((target * (100 - percentLeft)) / 100);
    left[list] = Math.max(share - (target - left[list]), 0);
  }
  return true;
}

export const linuxLru = definePolicy({
  name: 'linux-lru',
  summary:
    "Linux's active and inactive lists, for anonymous and file pages apart. A page found referenced twice is activated, as is one whose refault distance is short.",
  cost: 'O(1) amortised a fault',
  needs: 'bits',
  isLinuxOwn: true,
  options: {
    ratio: {
      default: 1,
      min: 1,
      summary: 'active pages allowed for each inactive one; as in Linux, 3 times that from 1 GiB, and 10 times at 10',
    },
  },
  create: (frames, { ratio }) => new ClassicLru(frames, ratio),
});
