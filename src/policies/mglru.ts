// A model of the multi-generational LRU in Linux 6.12's mm/vmscan.c, mm/workingset.c and mm/swap.c.
import { NONE, withRoom } from '../support/arrays.js';
import { definePolicy, type Frames, type PageHistory, type Policy } from './policy.js';
import { Generations } from './structures/generations.js';
import {
  ANON,
  FILE,
  FIRST_PRIORITY,
  IS_FILE,
  MAX_SWAPPINESS,
  REFERENCED,
  Reclaimer,
  type Scanner,
  WORKING_SET,
  WRITING,
} from './structures/reclaim.js';
import { RefaultFeedback } from './structures/refault-feedback.js';

/** Two more bits of a page's flags count its uses by `read`, after the two that REFERENCED and WORKING_SET stand for. */
const ONE_USE = 16;
const USES = 3 * ONE_USE;
const ALL_HISTORY = USES | REFERENCED | WORKING_SET;
/** `BIT(LRU_REFS_WIDTH)`. */
const MOST_USES = 4;
/** `MIN_LRU_BATCH`. */
const LOOK_AROUND = 64;
/** `MAX_LRU_BATCH`. */
const MOST_SORTED = 4096;
/** As in `suitable_to_scan`, a table is worth a walk if it has a young entry in each cache line, on average. */
const ENTRIES_A_LINE = 8;

/** Follows `lru_tier_from_refs`. */
const tierOf = (uses: number): number => 32 - Math.clz32(uses);

class MultiGenLru implements Policy, Scanner {
  private readonly reclaimer: Reclaimer;
  private readonly flags: Uint8Array;
  private readonly generations: Generations;
  private readonly feedback = new RefaultFeedback();
  private readonly pageIn: Float64Array;
  private readonly shadows: PageHistory;
  /** By shadow: the generation that it left, times eight, plus its uses. */
  private readonly tokens: Float64Array;
  /** By table: whether the next aging walks it. The first walks all. Linux keeps this in a Bloom filter. */
  private isBusy?: Uint8Array;

  /** `fewest` generations are never evicted from. */
  constructor(
    private readonly frames: Frames,
    private readonly fewest: number,
  ) {
    this.reclaimer = new Reclaimer(frames, this);
    this.flags = this.reclaimer.flags;
    this.generations = new Generations(frames, fewest + 2, this.flags);
    this.pageIn = frames.numbers();
    // Our own choice: Linux keeps shadows until memory for them runs short.
    this.shadows = frames.history(2 * frames.count);
    this.tokens = frames.numbers(2 * frames.count);
  }

  /** Follows `lru_gen_refault` and `lru_gen_add_folio`. */
  readonly load = (frame: number, page: number): void => {
    const { generations, flags } = this;
    const type = this.frames.isFile(frame) ? FILE : ANON;
    const isInFault = this.frames.kernel.isInFault();
    const oldest = generations.oldest[type];
    this.pageIn[frame] = page;
    flags[frame] = type;
    const shadow = this.shadows.find(page);
    if (shadow !== NONE) this.shadows.remove(shadow);
    if (shadow !== NONE && Math.floor(this.tokens[shadow] / 8) === oldest) {
      const uses = this.tokens[shadow] % 8;
      this.feedback.noteRefault(type, tierOf(uses));
      if (isInFault) flags[frame] |= WORKING_SET;
      else if (uses >= MOST_USES - 1) flags[frame] |= WORKING_SET | USES;
    }
    if (isInFault) generations.add(frame, generations.youngest);
    else if (type === ANON) generations.add(frame, this.secondYoungest(type));
    else generations.add(frame, oldest + this.fewest >= generations.youngest ? oldest : oldest + 1);
  };

  /** Follows `folio_inc_refs`. */
  read(frame: number): void {
    const { flags } = this;
    if (!(flags[frame] & REFERENCED)) flags[frame] |= REFERENCED;
    else if (!(flags[frame] & WORKING_SET)) flags[frame] |= WORKING_SET;
    else if ((flags[frame] & USES) !== USES) flags[frame] += ONE_USE;
  }

  victim(): number {
    return this.reclaimer.victim();
  }

  remove(frame: number): void {
    this.generations.remove(frame);
    this.flags[frame] = 0;
  }

  forget(page: number): void {
    this.shadows.take(page);
  }

  wasActive(frame: number): boolean {
    return (this.flags[frame] & WORKING_SET) !== 0;
  }

  describe(frame: number): string {
    return `g${this.generations.ageOf(frame)}`;
  }

  /** Follows `try_to_shrink_lruvec` and `get_nr_to_scan`. */
  scan(priority: number, swappiness: number): void {
    const { generations } = this;
    const canSwap = swappiness > 0;
    for (let scanned = 0; ; ) {
      const total = generations.totalOf(FILE) + (canSwap ? generations.totalOf(ANON) : 0);
      const isUsedUp = generations.countOf(canSwap ? ANON : FILE) <= this.fewest;
      const needsAging = isUsedUp || this.isLopsided(canSwap, total);
      if (needsAging && priority < FIRST_PRIORITY) this.age(canSwap);
      if (isUsedUp || (needsAging && priority < FIRST_PRIORITY) || total >> priority === 0) return;
      const seen = this.evictBatch(swappiness);
      this.reclaimer.endBatch();
      scanned += seen;
      if (seen === 0 || scanned >= total >> priority || this.reclaimer.hasEnough) return;
    }
  }

  /** Follows `folio_rotate_reclaimable`. */
  rotate(frame: number): void {
    this.generations.addAsOldest(frame, this.generations.oldest[this.flags[frame] & IS_FILE]);
  }

  /**
   * Finding one young entry is a reason to look at those around it. Follows `folio_referenced` and
   * `lru_gen_look_around`.
   */
  readonly references = (frame: number): number => {
    const { kernel } = this.frames;
    const references = kernel.takeReferences(frame);
    const size = references > 0 ? kernel.lookAround(frame, LOOK_AROUND) : 0;
    let young = 1;
    for (let index = 0; index < size; index++) {
      const neighbour = kernel.neighbour(index);
      if (neighbour === NONE) break;
      if (this.flags[frame] & IS_FILE && !(this.flags[neighbour] & IS_FILE)) continue;
      if (this.promoteIfYoung(neighbour)) young++;
    }
    if (size > 1 && young * ENTRIES_A_LINE >= size) this.noteBusy(kernel.tableOf(frame));
    return references;
  };

  /** Follows `lru_gen_eviction`. */
  readonly noteEviction = (frame: number): void => {
    const type = this.flags[frame] & IS_FILE;
    this.feedback.noteCandidate(type, tierOf(this.usesOf(frame)));
    this.tokens[this.shadows.add(this.pageIn[frame])] = 8 * this.generations.oldest[type] + this.usesOf(frame);
  };

  takeAny(): number {
    let frame = 0;
    while (frame < this.frames.count && !this.generations.has(frame)) frame++;
    if (frame === this.frames.count) return NONE;
    this.generations.remove(frame);
    return frame;
  }

  private noteBusy(table: number): void {
    if (!this.isBusy) return;
    this.isBusy = withRoom(this.isBusy, table + 1);
    this.isBusy[table] = 1;
  }

  /** Follows `folio_lru_refs`. */
  private usesOf(frame: number): number {
    return (this.flags[frame] & USES) / ONE_USE + Number(this.wasActive(frame));
  }

  private secondYoungest(type: number): number {
    return Math.max(this.generations.youngest - 1, this.generations.oldest[type]);
  }

  /**
   * With one generation to evict from: whether the youngest is too large, or the oldest too small. Follows
   * `should_run_aging`.
   */
  private isLopsided(canSwap: boolean, total: number): boolean {
    const { generations, fewest } = this;
    if (generations.countOf(canSwap ? ANON : FILE) > fewest + 1) return false;
    const sizeOf = (generation: number): number =>
      generations.sizeOf(FILE, generation) + (canSwap ? generations.sizeOf(ANON, generation) : 0);
    return (
      sizeOf(generations.youngest) * fewest > total || sizeOf(generations.youngest - fewest) * (fewest + 2) < total
    );
  }

  /** Follows `folio_update_gen`. */
  private readonly promoteIfYoung = (frame: number): boolean => {
    const { generations, flags } = this;
    if (this.frames.kernel.takeReferences(frame) === 0) return false;
    if (!generations.has(frame)) flags[frame] |= REFERENCED;
    else {
      flags[frame] &= ~ALL_HISTORY;
      generations.assign(frame, generations.youngest);
    }
    return true;
  };

  /**
   * Walks the busy tables, gathers their young pages, and opens a generation. Follows `walk_pte_range` and
   * `inc_max_seq`.
   */
  private readonly age = (canSwap: boolean): void => {
    const { generations, isBusy } = this;
    const { kernel, count } = this.frames;
    const tables = new Int32Array(count);
    let youngByTable = new Int32Array(0);
    // A loop of its own lets the cache misses overlap.
    for (let frame = 0; frame < count; frame++)
      tables[frame] = generations.has(frame) && (canSwap || this.flags[frame] & IS_FILE) ? kernel.tableOf(frame) : NONE;
    for (let frame = 0; frame < count; frame++) {
      const table = tables[frame];
      if (table === NONE || (isBusy && !isBusy[table]) || !this.promoteIfYoung(frame)) continue;
      youngByTable = withRoom(youngByTable, table + 1);
      youngByTable[table]++;
    }
    this.isBusy = Uint8Array.from(youngByTable, (young, table) =>
      Number(young > 0 && young * ENTRIES_A_LINE >= kernel.entriesInUse(table)),
    );
    for (const type of [FILE, ANON]) if (generations.countOf(type) === generations.most) this.foldOldest(type);
    generations.youngest++;
  };

  /** Follows `inc_min_seq`. */
  private foldOldest(type: number): void {
    const { generations } = this;
    const list = generations.listOf(type, generations.oldest[type]);
    while (list.size > 0) this.spare(list.first());
    this.feedback.endGeneration(type);
    generations.oldest[type]++;
  }

  /**
   * Moves a page of the oldest list to the next, or to a younger one that it belongs to already. Follows
   * `folio_inc_gen`.
   */
  private spare(frame: number): void {
    const { generations } = this;
    const own = generations.youngest - generations.ageOf(frame);
    const next = generations.oldest[this.flags[frame] & IS_FILE] + 1;
    if (own < next) this.flags[frame] &= ~ALL_HISTORY;
    generations.addAsOldest(frame, Math.max(own, next));
  }

  /** Returns the number of pages that it saw, or 0 if aging must come next. Follows `evict_folios`. */
  private readonly evictBatch = (swappiness: number): number => {
    const { generations, feedback, flags, reclaimer } = this;
    const batch: number[] = [];
    const [type, lastTier] = this.choose(swappiness);
    let seen = this.isolate(type, lastTier, batch);
    if (seen === 0 && swappiness > 0) seen = this.isolate(1 - type, feedback.lastTierOf(1 - type), batch);
    const oldest = generations.oldestInUse(this.fewest, swappiness > 0);
    for (const each of [ANON, FILE]) {
      if (oldest[each] === generations.oldest[each]) continue;
      feedback.endGeneration(each);
      generations.oldest[each] = oldest[each];
      seen++;
    }
    const fates = batch.map((frame) =>
      flags[frame] & REFERENCED && this.frames.kernel.isMapped(frame) ? 'kept' : reclaimer.examine(frame),
    );
    for (let index = 0; index < batch.length; index++) {
      const frame = batch[index];
      if (fates[index] === 'freed') continue;
      if (flags[frame] & WRITING) generations.add(frame, this.secondYoungest(flags[frame] & IS_FILE));
      else {
        flags[frame] &= ~ALL_HISTORY;
        generations.add(frame, generations.youngest);
      }
    }
    return generations.countOf(swappiness > 0 ? ANON : FILE) <= this.fewest ? 0 : seen;
  };

  /** Follows the choice in `isolate_folios`. */
  private choose(swappiness: number): [type: number, lastTier: number] {
    const { generations, feedback } = this;
    const only = (type: number): [number, number] => [type, feedback.lastTierOf(type)];
    if (swappiness === 0) return only(FILE);
    if (generations.oldest[ANON] < generations.oldest[FILE] || swappiness === MAX_SWAPPINESS) return only(ANON);
    return swappiness === 1 ? only(FILE) : feedback.choose(swappiness);
  }

  /**
   * Takes a batch off the type's oldest list, and sorts out those that belong elsewhere. Follows `scan_folios`,
   * `sort_folio` and `isolate_folio`.
   */
  private readonly isolate = (type: number, lastTier: number, batch: number[]): number => {
    const { generations, flags } = this;
    if (generations.countOf(type) <= this.fewest) return 0;
    const list = generations.listOf(type, generations.oldest[type]);
    // Twice the batch is `MIN_LRU_BATCH`. One page at a time is our own choice, for tiny memories.
    const most = this.frames.count < 16 ? 1 : 2 * this.reclaimer.batch;
    let seen = 0;
    for (; list.size > 0 && seen < MOST_SORTED && batch.length < most; seen++) {
      const frame = list.first();
      const own = generations.youngest - generations.ageOf(frame);
      const uses = this.usesOf(frame);
      if (own !== generations.oldest[type]) generations.add(frame, own);
      else if (tierOf(uses) > lastTier || uses === MOST_USES) {
        this.feedback.noteCandidate(type, tierOf(uses));
        this.spare(frame);
      } else {
        flags[frame] &= flags[frame] & REFERENCED ? ~REFERENCED : ~ALL_HISTORY;
        generations.remove(frame);
        batch.push(frame);
      }
    }
    return batch.length > 0 || seen === MOST_SORTED ? seen : 0;
  };
}

export const mglru = definePolicy({
  name: 'mglru',
  summary:
    "Linux's multi-generational LRU: evicts from the oldest generation of the type that refaults less; aging walks the busy page tables and opens a new one.",
  cost: 'O(generations) amortised a fault',
  needs: 'bits',
  isLinuxOwn: true,
  options: {
    generations: {
      default: 3,
      min: 2,
      max: 8,
      whole: true,
      summary: 'how many it aims at; Linux must age when two are left',
    },
  },
  create: (frames, { generations }) => new MultiGenLru(frames, generations - 1),
});
