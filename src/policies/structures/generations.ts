import type { FrameList, Frames } from '../policy.js';
import { ANON, FILE, IS_FILE, pushOldest } from './reclaim.js';

/** MGLRU's lists: one for each type and generation. Generations are numbered as they open, and both types share the youngest. */
export class Generations {
  youngest: number;
  /** By type. */
  readonly oldest = [0, 0];
  private readonly lists: FrameList[];
  /** A page that aging promotes stays on its old list until eviction comes to it, so sizes are kept apart. */
  private readonly sizes: Float64Array;
  /** By frame: its place in `sizes` plus one, or 0 if it is on no list. */
  private readonly places: Uint8Array;

  constructor(
    frames: Frames,
    readonly most: number,
    private readonly flags: Uint8Array,
  ) {
    this.youngest = most - 1;
    this.lists = frames.lists(2 * most);
    this.sizes = new Float64Array(2 * most);
    this.places = frames.bytes();
  }

  /** Follows `get_nr_gens`. */
  countOf(type: number): number {
    return this.youngest - this.oldest[type] + 1;
  }

  listOf(type: number, generation: number): FrameList {
    return this.lists[this.placeOf(type, generation)];
  }

  sizeOf(type: number, generation: number): number {
    return generation < this.oldest[type] ? 0 : this.sizes[this.placeOf(type, generation)];
  }

  totalOf(type: number): number {
    let total = 0;
    for (let place = type * this.most; place < (type + 1) * this.most; place++) total += this.sizes[place];
    return total;
  }

  has(frame: number): boolean {
    return this.places[frame] !== 0;
  }

  /** 0 for the youngest. */
  ageOf(frame: number): number {
    return (this.youngest + 2 * this.most - (this.places[frame] - 1)) % this.most;
  }

  /** Changes the generation, and not yet the list. Follows `lru_gen_update_size`. */
  assign(frame: number, generation: number): void {
    if (this.has(frame)) this.sizes[this.places[frame] - 1]--;
    this.places[frame] = this.placeOf(this.flags[frame] & IS_FILE, generation) + 1;
    this.sizes[this.places[frame] - 1]++;
  }

  readonly add = (frame: number, generation: number): void => {
    this.assign(frame, generation);
    this.lists[this.places[frame] - 1].push(frame);
  };

  readonly addAsOldest = (frame: number, generation: number): void => {
    this.assign(frame, generation);
    pushOldest(this.lists[this.places[frame] - 1], frame);
  };

  /** Follows `lru_gen_del_folio`. */
  readonly remove = (frame: number): void => {
    if (this.has(frame)) this.sizes[this.places[frame] - 1]--;
    this.places[frame] = 0;
    this.lists[0].remove(frame);
  };

  /**
   * What `oldest` can become, as generations empty. At least `fewest` stay, and with swap the types keep in step.
   * Follows `try_to_inc_min_seq`.
   */
  oldestInUse(fewest: number, canSwap: boolean): number[] {
    const oldest = this.oldest.map((first, type) => {
      let generation = first;
      if (type === ANON && !canSwap) return generation;
      while (generation + fewest <= this.youngest && this.listOf(type, generation).size === 0) generation++;
      return generation;
    });
    if (!canSwap) return oldest;
    const anon = Math.min(oldest[ANON], oldest[FILE]);
    return [anon, Math.max(anon, this.oldest[FILE])];
  }

  private placeOf(type: number, generation: number): number {
    return type * this.most + (generation % this.most);
  }
}
