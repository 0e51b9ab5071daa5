import { NONE } from '../support/arrays.js';
import { Random } from '../support/random.js';
import { TWO_TO_32 } from '../support/wide.js';

export const REPLACEMENTS = ['lru', 'fifo', 'random', 'plru'] as const;
export type Replacement = (typeof REPLACEMENTS)[number];

export interface CacheShape {
  entries: number;
  ways: number;
  replacement: Replacement;
}

const RANDOM_SEED = 1;
const BUCKETS_AN_ENTRY = 8;
const FEWEST_BUCKETS = 2048;

/**
 * A set-associative store of tags, for the TLB and the walk cache. Under LRU and FIFO each set is a ring, in order from
 * its newest tag to its oldest and then its empty ways. A miss only turns the ring, and moves no tag.
 */
export class TagCache {
  readonly tags: Int32Array;
  readonly sets: number;
  readonly ways: number;
  /** As the number of sets is not a power of two. */
  readonly needsHighHalf: boolean;
  readonly replacement: Replacement;
  /** The tag that the last miss pushed out, or -1 if it found an empty way. */
  replaced = NONE;
  /** How many of the tags fall in each bucket. Most searches are for a tag that is absent, and end here. */
  private readonly buckets: Uint16Array;
  private readonly bucketMask: number;
  /** By set: the way at which its ring starts. */
  readonly newest: Int32Array;
  private readonly isLru: boolean;
  private readonly isOrdered: boolean;
  /** For pseudo-LRU, a tree over each set's ways, whose bits point away from the half that was used last. */
  private readonly tree?: Uint8Array;
  private readonly random?: Random;

  constructor({ entries, ways, replacement }: CacheShape) {
    this.tags = new Int32Array(entries).fill(NONE);
    this.buckets = new Uint16Array(Math.max(BUCKETS_AN_ENTRY << Math.ceil(Math.log2(entries)), FEWEST_BUCKETS));
    this.bucketMask = this.buckets.length - 1;
    this.ways = ways;
    this.replacement = replacement;
    this.sets = (entries / ways) | 0;
    this.needsHighHalf = (this.sets & (this.sets - 1)) !== 0;
    this.newest = new Int32Array(this.sets);
    this.isLru = replacement === 'lru';
    this.isOrdered = this.isLru || replacement === 'fifo';
    this.tree = replacement === 'plru' ? new Uint8Array(entries) : undefined;
    this.random = replacement === 'random' ? new Random(RANDOM_SEED) : undefined;
  }

  /** The set for a 64-bit number. */
  setOf(high: number, low: number): number {
    const { sets } = this;
    return this.needsHighHalf ? (((high >>> 0) * (TWO_TO_32 % sets) + (low >>> 0)) % sets) | 0 : low & (sets - 1);
  }

  mayHold(tag: number): boolean {
    return this.buckets[tag & this.bucketMask] !== 0;
  }

  holds(set: number, tag: number): boolean {
    return this.mayHold(tag) && this.wayOf(set, tag) !== NONE;
  }

  /** The last way of the set's ring. */
  oldestWay(set: number): number {
    return (this.newest[set] || this.ways) - 1;
  }

  /** -1 for an empty way. */
  tagAt(set: number, way: number): number {
    return this.tags[set * this.ways + way];
  }

  /** True on a hit. A miss brings the tag in; empty ways fill first. */
  lookUp(set: number, tag: number): boolean {
    if (this.isOrdered && !this.mayHold(tag)) return this.replaceOldest(set, tag);
    if (this.tagAt(set, this.newest[set]) === tag && this.isOrdered) return true;
    return this.isLru ? this.moveToFront(set, tag) : this.lookUpInPlace(set, tag);
  }

  /** Whether it held the tag. */
  drop(set: number, tag: number): boolean {
    const way = this.wayOf(set, tag);
    if (way === NONE) return false;
    this.tags[set * this.ways + way] = NONE;
    this.buckets[tag & this.bucketMask]--;
    if (this.isOrdered) this.makeOldest(set, way);
    return true;
  }

  /** Moves a way's tag to the end of the ring, and those behind it up. */
  makeOldest(set: number, from: number): void {
    const { tags, ways } = this;
    const first = set * ways;
    const tag = tags[first + from];
    let way = from;
    for (const last = this.oldestWay(set); way !== last; ) {
      const next = way + 1 < ways ? way + 1 : 0;
      tags[first + way] = tags[first + next];
      way = next;
    }
    tags[first + way] = tag;
  }

  dropAll(isStale: (tag: number) => boolean): void {
    const { tags, ways } = this;
    // A drop moves another tag into the way.
    for (let place = 0; place < tags.length; place++)
      while (tags[place] !== NONE && isStale(tags[place])) this.drop(Math.floor(place / ways), tags[place]);
  }

  flush(): void {
    this.tags.fill(NONE);
    this.buckets.fill(0);
  }

  private wayOf(set: number, tag: number): number {
    const { tags, ways } = this;
    for (let way = 0, first = set * ways; way < ways; way++) if (tags[first + way] === tag) return way;
    return NONE;
  }

  private replaceOldest(set: number, tag: number): false {
    const way = this.oldestWay(set);
    const place = set * this.ways + way;
    this.newest[set] = way;
    this.noteReplacement(this.tags[place], tag);
    this.tags[place] = tag;
    return false;
  }

  private noteReplacement(old: number, tag: number): void {
    const { buckets, bucketMask } = this;
    this.replaced = old;
    buckets[tag & bucketMask]++;
    if (old !== NONE) buckets[old & bucketMask]--;
  }

  /** One pass finds the tag, and moves the newer ones back. */
  private moveToFront(set: number, tag: number): boolean {
    const { tags, ways } = this;
    const first = set * ways;
    let moving = tag;
    for (let left = ways, way = this.newest[set]; left > 0; left--, way = way + 1 < ways ? way + 1 : 0) {
      const held = tags[first + way];
      tags[first + way] = moving;
      if (held === tag) return true;
      moving = held;
    }
    this.noteReplacement(moving, tag);
    return false;
  }

  /** For the kinds of replacement under which a hit moves no tag. */
  private lookUpInPlace(set: number, tag: number): boolean {
    const found = this.mayHold(tag) ? this.wayOf(set, tag) : NONE;
    if (this.isOrdered) return found !== NONE || this.replaceOldest(set, tag);
    const first = set * this.ways;
    const way = found === NONE ? this.victimIn(set) : found;
    if (found === NONE) this.noteReplacement(this.tags[first + way], tag);
    this.tags[first + way] = tag;
    if (this.tree) for (let node = way + this.ways; node > 1; node >>= 1) this.tree[first + (node >> 1)] = ~node & 1;
    return found !== NONE;
  }

  private victimIn(set: number): number {
    const empty = this.wayOf(set, NONE);
    if (empty !== NONE) return empty;
    if (!this.tree) return this.random?.below(this.ways) ?? 0;
    let node = 1;
    while (node < this.ways) node = 2 * node + this.tree[set * this.ways + node];
    return node - this.ways;
  }
}
