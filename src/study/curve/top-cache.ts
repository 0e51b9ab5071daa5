// Nine accesses in ten are to the top few items of the stack, in an order that no processor can guess. So those items
// are kept in the ways of a small LRU cache, where tables say what a use does to their order and dirty levels, with no branch.
import { NONE, withRoom } from '../../support/arrays.js';
import { type Codes, FETCH, KIND_BITS, WRITE } from '../../trace/model.js';

/** Ways are numbered from 1, so that a way or a depth fits three bits, and 0 is none. */
export const WAYS = 7;
const WAY_BITS = 3;

/** An item's dirty level (Thompson and Smith) is the smallest size in which it is dirty: 1 to `WAYS`, or one of these. */
export const UNBACKED = 0;
export const BACKED = WAYS + 1;
/** A case is a dirty level, a depth, and whether the access writes. */
const LEVEL_SHIFT = WAY_BITS + 1;
const CASES = (BACKED + 1) << LEVEL_SHIFT;
const depthIn = (which: number): number => (which >> 1) & WAYS;

const NEXT_LEVEL = Uint8Array.from({ length: CASES }, (_, which) => {
  const level = which >> LEVEL_SHIFT;
  return (which & WRITE ? 1 : level === UNBACKED ? level : Math.max(level, depthIn(which))) << LEVEL_SHIFT;
});

interface Orders {
  /** Each order of the ways, with the top one in the lowest bits. The first is 1 to `WAYS`. */
  permutations: number[];
  /** At order × 8 + way: the order after its use × 8 + the depth that it had. */
  moves: Uint16Array;
}

const wayAt = (order: number, depth: number): number => (order >> (WAY_BITS * (depth - 1))) & WAYS;

function findOrders(): Orders {
  const permutations = [0o7654321];
  const numbers = new Map([[permutations[0], 0]]);
  const moves: number[] = [];
  for (const order of permutations) {
    const first = moves.push(0, 0, 0, 0, 0, 0, 0, 0) - WAYS - 1;
    for (let depth = 1; depth <= WAYS; depth++) {
      const moving = (1 << (WAY_BITS * depth)) - 1;
      const next = (order & ~moving) | ((order << WAY_BITS) & moving) | wayAt(order, depth);
      const number = numbers.get(next) ?? permutations.push(next) - 1;
      numbers.set(next, number);
      moves[first + wayAt(order, depth)] = (number << WAY_BITS) | depth;
    }
  }
  return { permutations, moves: Uint16Array.from(moves) };
}

let orders: Orders | undefined;

export class TopCache {
  private readonly orders: Orders;
  private readonly items = new Int32Array(WAYS + 1).fill(NONE);
  private readonly pages = new Int32Array(WAYS + 1).fill(NONE);
  private readonly levels = new Uint8Array(WAYS + 1);
  private readonly cases = new Int32Array(CASES);
  private readonly wayByItem: Uint8Array;
  private wayByCode = new Uint8Array(0);
  /** Times 8. */
  private order = 0;

  constructor(items: number) {
    orders ??= findOrders();
    this.orders = orders;
    this.wayByItem = new Uint8Array(items);
  }

  /** Counts the accesses whose pages are bound to a way, and returns the place of the first other. */
  run(codes: Codes, from: number, to: number): number {
    const { wayByCode, levels, cases } = this;
    const { moves } = this.orders;
    let { order } = this;
    let at = from;
    for (; at < to; at++) {
      const code = codes[at];
      const way = code >>> 0 < wayByCode.length ? wayByCode[code] : 0;
      if (way === 0) break;
      const move = moves[order | way];
      order = move & ~WAYS;
      const which = levels[way] | ((move & WAYS) << 1) | (code & WRITE);
      cases[which] = (cases[which] + 1) | 0;
      levels[way] = NEXT_LEVEL[which];
    }
    this.order = order;
    return at;
  }

  /** Lets `run` count the accesses of a page that its rights permit. False if its item is not cached. */
  bind(item: number, page: number, rights: number): boolean {
    const way = this.wayByItem[item];
    if (way === 0) return false;
    if (page << KIND_BITS >= this.wayByCode.length)
      this.wayByCode = withRoom(this.wayByCode, (2 * page + 1) << KIND_BITS);
    this.pages[way] = page;
    for (let kind = 0; kind <= FETCH; kind++)
      this.wayByCode[(page << KIND_BITS) | kind] = way & -((rights >> kind) & 1);
    return true;
  }

  wayAt(depth: number): number {
    return wayAt(this.orders.permutations[this.order >> WAY_BITS], depth);
  }

  dirtyLevelIn(way: number): number {
    return this.levels[way] >> LEVEL_SHIFT;
  }

  /** The way goes to the top. */
  fill(way: number, item: number, level: number): void {
    this.items[way] = item;
    this.wayByItem[item] = way;
    this.levels[way] = level << LEVEL_SHIFT;
    this.order = this.orders.moves[this.order | way] & ~WAYS;
  }

  /** Returns the item that had it. */
  evict(way: number): number {
    const page = this.pages[way];
    if (page !== NONE) for (let kind = 0; kind <= FETCH; kind++) this.wayByCode[(page << KIND_BITS) | kind] = 0;
    this.pages[way] = NONE;
    this.wayByItem[this.items[way]] = 0;
    return this.items[way];
  }

  /** Hands over, and forgets, how often each dirty level was met at each depth. */
  takeUses(visit: (level: number, depth: number, uses: number) => void): void {
    for (const [which, uses] of this.cases.entries()) if (uses > 0) visit(which >> LEVEL_SHIFT, depthIn(which), uses);
    this.cases.fill(0);
  }
}
