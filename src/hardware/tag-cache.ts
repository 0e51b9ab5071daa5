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

/**
 * A set-associative store of tags, for the TLB and the walk cache. A set is known by its first way.
 * Under LRU and FIFO each set is kept in order, newest first, so that its victim is its last way.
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
  private readonly isLru: boolean;
  private readonly isOrdered: boolean;
  /** For pseudo-LRU, a tree over each set's ways, whose bits point away from the half that was used last. */
  private readonly tree?: Uint8Array;
  private readonly random?: Random;

  constructor({ entries, ways, replacement }: CacheShape) {
    this.tags = new Int32Array(entries).fill(NONE);
    this.buckets = new Uint16Array(BUCKETS_AN_ENTRY << Math.ceil(Math.log2(entries)));
    this.bucketMask = this.buckets.length - 1;
    this.ways = ways;
    this.replacement = replacement;
    this.sets = (entries / ways) | 0;
    this.needsHighHalf = (this.sets & (this.sets - 1)) !== 0;
    this.isLru = replacement === 'lru';
    this.isOrdered = this.isLru || replacement === 'fifo';
    this.tree = replacement === 'plru' ? new Uint8Array(entries) : undefined;
    this.random = replacement === 'random' ? new Random(RANDOM_SEED) : undefined;
  }

  /** The first way of the set for a 64-bit number. */
  setOf(high: number, low: number): number {
    const { sets } = this;
    const set = this.needsHighHalf ? ((high >>> 0) * (TWO_TO_32 % sets) + (low >>> 0)) % sets : low & (sets - 1);
    return (set * this.ways) | 0;
  }

  mayHold(tag: number): boolean {
    return this.buckets[tag & this.bucketMask] !== 0;
  }

  find(set: number, tag: number): number {
    return this.mayHold(tag) ? this.search(set, tag) : NONE;
  }

  /** True on a hit. A miss brings the tag in; empty ways fill first. */
  lookUp(set: number, tag: number): boolean {
    if (this.isLru) return this.moveToFront(set, tag);
    const found = this.find(set, tag);
    if (this.isOrdered) return found !== NONE || this.moveToFront(set, tag);
    const way = found === NONE ? this.victimIn(set) : found;
    if (found === NONE) this.noteReplacement(this.tags[way], tag);
    this.tags[way] = tag;
    if (this.tree)
      for (let node = way - set + this.ways; node > 1; node >>= 1) this.tree[set + (node >> 1)] = ~node & 1;
    return found !== NONE;
  }

  /** Whether it held the tag. */
  drop(set: number, tag: number): boolean {
    let way = this.find(set, tag);
    if (way === NONE) return false;
    if (this.isOrdered) for (; way < set + this.ways - 1; way++) this.tags[way] = this.tags[way + 1];
    this.tags[way] = NONE;
    this.buckets[tag & this.bucketMask]--;
    return true;
  }

  dropAll(isStale: (tag: number) => boolean): void {
    const { tags, ways } = this;
    // Backwards, as a drop moves up the ways behind it.
    for (let way = tags.length - 1; way >= 0; way--)
      if (tags[way] !== NONE && isStale(tags[way])) this.drop(way - (way % ways), tags[way]);
  }

  flush(): void {
    this.tags.fill(NONE);
    this.buckets.fill(0);
  }

  private search(set: number, tag: number): number {
    const { tags } = this;
    for (let way = set, end = set + this.ways; way < end; way++) if (tags[way] === tag) return way;
    return NONE;
  }

  noteReplacement(old: number, tag: number): void {
    this.replaced = old;
    this.buckets[tag & this.bucketMask]++;
    if (old !== NONE) this.buckets[old & this.bucketMask]--;
  }

  private moveToFront(set: number, tag: number): boolean {
    const { tags } = this;
    let moving = tag;
    for (let way = set, end = set + this.ways; way < end; way++) {
      const held = tags[way];
      tags[way] = moving;
      if (held === tag) return true;
      moving = held;
    }
    this.noteReplacement(moving, tag);
    return false;
  }

  private victimIn(set: number): number {
    const empty = this.search(set, NONE);
    if (empty !== NONE) return empty;
    if (!this.tree) return set + (this.random?.below(this.ways) ?? 0);
    let node = 1;
    while (node < this.ways) node = 2 * node + this.tree[set + node];
    return set + node - this.ways;
  }
}
