import { grown, NONE, nextCapacity } from './arrays.js';
import { checkLimit, LIMITS } from './limits.js';
import { highHalf, joinHalves, lowHalf } from './wide.js';

/** Keys by column. For pages, `owner` is the process and the halves are the page number. */
export interface KeyColumns {
  owner: Int32Array;
  high: Int32Array;
  low: Int32Array;
}

export function hashKey(owner: number, high: number, low: number): number {
  const mixed = Math.imul(low ^ Math.imul(high, 0x85ebca6b) ^ Math.imul(owner, 0xc2b2ae35), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/**
 * Gives each (owner, 64-bit number) a dense id, in order of arrival. A Map would need a BigInt for each
 * key and ends at 2^24 entries. The hash index is built at the first look-up, so keys only appended cost none.
 */
export class KeyTable implements KeyColumns {
  owner = new Int32Array(this.capacity);
  high = new Int32Array(this.capacity);
  low = new Int32Array(this.capacity);
  count = 0;
  /** Open addressing; each slot holds an id plus one. */
  private slots = new Int32Array(64);
  private indexed = 0;
  private readonly growthListeners: ((capacity: number) => void)[] = [];

  /** An array that never has to grow is a constant to the compiler, so it pays to give the `capacity` that will do. */
  constructor(
    private readonly what = 'distinct pages',
    public capacity = 0,
  ) {}

  /** Lets arrays that are indexed by id, and start at `capacity`, keep up with the table. */
  onGrowth(listener: (capacity: number) => void): void {
    this.growthListeners.push(listener);
  }

  reserve(count: number): void {
    if (count <= this.low.length) return;
    checkLimit(this.what, count, LIMITS.pages);
    const capacity = Math.min(nextCapacity(this.low.length, count), LIMITS.pages);
    this.capacity = capacity;
    this.owner = grown(this.owner, capacity);
    this.high = grown(this.high, capacity);
    this.low = grown(this.low, capacity);
    for (const listener of this.growthListeners) listener(capacity);
  }

  /** Adds keys that are known to be new. */
  append(keys: KeyColumns): void {
    this.reserve(this.count + keys.low.length);
    this.owner.set(keys.owner, this.count);
    this.high.set(keys.high, this.count);
    this.low.set(keys.low, this.count);
    this.count += keys.low.length;
  }

  find(owner: number, high: number, low: number): number {
    if (this.indexed < this.count) this.catchUp();
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = hashKey(owner, high, low) & mask; ; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (id === NONE || (this.low[id] === low && this.high[id] === high && this.owner[id] === owner)) return id;
    }
  }

  intern(owner: number, high: number, low: number): number {
    const known = this.find(owner, high, low);
    if (known !== NONE) return known;
    this.reserve(this.count + 1);
    this.owner[this.count] = owner;
    this.high[this.count] = high;
    this.low[this.count] = low;
    return this.count++;
  }

  internNumber(owner: number, value: bigint): number {
    return this.intern(owner, highHalf(value), lowHalf(value));
  }

  numberOf(id: number): bigint {
    return joinHalves(this.high[id], this.low[id]);
  }

  /** Orders ids by their 64-bit number. */
  compare(a: number, b: number): number {
    return (this.high[a] >>> 0) - (this.high[b] >>> 0) || (this.low[a] >>> 0) - (this.low[b] >>> 0);
  }

  columnsFrom(first: number): KeyColumns {
    return sliceKeys(this, first, this.count);
  }

  private catchUp(): void {
    if (this.count > this.slots.length * 0.6) {
      this.slots = new Int32Array(2 ** Math.ceil(Math.log2(this.count / 0.6)));
      this.indexed = 0;
    }
    const { slots } = this;
    const mask = slots.length - 1;
    for (let id = this.indexed; id < this.count; id++) {
      let slot = hashKey(this.owner[id], this.high[id], this.low[id]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
    this.indexed = this.count;
  }
}

export function sliceKeys(keys: KeyColumns, from: number, to: number): KeyColumns {
  return { owner: keys.owner.subarray(from, to), high: keys.high.subarray(from, to), low: keys.low.subarray(from, to) };
}
