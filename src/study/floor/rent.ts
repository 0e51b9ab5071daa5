// A floor on the cost of faults and write-backs together, by Lagrangian relaxation.
//
// Lift the limit on frames, and instead charge a rent, at each use, to every other page that is in memory. Pages no
// longer compete, so each one's cheapest plan is easy to find. A real schedule holds at most `frames - 1` other pages
// at any use, so its rent is at most that many times the sum of the rents. Its cost is therefore at least that of the
// cheapest plans, less this much. That holds for any rents of 0 or more; the search only makes the floor higher.
import { NONE } from '../../support/arrays.js';
import { ENDS, FLUSHED, SOURCE, TO_FILE, type Uses, WRITES } from './uses.js';

export interface Prices {
  /** By source. */
  fault: number[];
  write: number;
  fileWrite: number;
}

/** The search takes about this many uses in all, so its result does not depend on the computer. */
const WORK = 3e7;
const [FEWEST_ROUNDS, MOST_ROUNDS] = [30, 400];
/** Keeps rounding from lifting the floor. */
const ROUNDING_MARGIN = 1e-9;

class Market {
  private readonly rents: Float64Array;
  /** The rent of all uses before each. */
  private readonly rentBefore: Float64Array;
  /** By use: how the number of other pages in memory changes. */
  private readonly changes: Int32Array;
  /** By write: whether its page stays until the next, and so saves a write-back. */
  private readonly staysDirty: Uint8Array;
  private readonly lastUse: Int32Array;
  private readonly lastWrite: Int32Array;
  /** By page: how much more it has cost to stay since its last write, than to come and go. */
  private readonly surcharge: Float64Array;

  constructor(
    private readonly uses: Uses,
    private readonly frames: number,
    private readonly prices: Prices,
    firstRent: number,
  ) {
    const { marks, pageCount } = uses;
    this.rents = Float64Array.from(marks, (mark) => (mark & ENDS ? 0 : firstRent));
    this.rentBefore = new Float64Array(marks.length + 1);
    this.changes = new Int32Array(marks.length + 1);
    this.staysDirty = new Uint8Array(marks.length);
    this.lastUse = new Int32Array(pageCount).fill(NONE);
    this.lastWrite = new Int32Array(pageCount).fill(NONE);
    this.surcharge = new Float64Array(pageCount);
  }

  /** Finds each page's cheapest plan, and returns the floor that these rents prove. */
  plan(): number {
    const { rents, rentBefore, staysDirty, lastUse, lastWrite, surcharge, prices } = this;
    const { pages, marks } = this.uses;
    let cost = 0;
    for (let at = 0; at < pages.length; at++) {
      const page = pages[at];
      const mark = marks[at];
      rentBefore[at + 1] = rentBefore[at] + rents[at];
      const rent = lastUse[page] === NONE ? 0 : rentBefore[at] - rentBefore[lastUse[page] + 1];
      const cheaper = Math.min(rent, prices.fault[mark & SOURCE]);
      cost += cheaper;
      surcharge[page] += rent - cheaper;
      lastUse[page] = mark & ENDS ? NONE : at;
      if (!(mark & (WRITES | ENDS))) continue;
      const write = lastWrite[page];
      if (write !== NONE) {
        const writeBack = mark & FLUSHED ? 0 : marks[write] & TO_FILE ? prices.fileWrite : prices.write;
        staysDirty[write] = surcharge[page] < writeBack ? 1 : 0;
        cost += Math.min(surcharge[page], writeBack);
      }
      lastWrite[page] = mark & ENDS ? NONE : at;
      surcharge[page] = 0;
    }
    return cost * (1 - ROUNDING_MARGIN) - (this.frames - 1) * rentBefore[pages.length];
  }

  /** Raises the rent wherever those plans want more frames than there are, and lowers it wherever they want fewer. */
  adjust(step: number): void {
    const { rents, rentBefore, changes, staysDirty, lastUse, lastWrite, prices } = this;
    const { pages, marks } = this.uses;
    changes.fill(0);
    for (let at = 0; at < pages.length; at++) {
      const page = pages[at];
      const mark = marks[at];
      const from = lastUse[page] + 1;
      const isPinned = lastWrite[page] !== NONE && staysDirty[lastWrite[page]] === 1;
      if (from > 0 && (isPinned || rentBefore[at] - rentBefore[from] < prices.fault[mark & SOURCE])) {
        changes[from]++;
        changes[at]--;
      }
      lastUse[page] = mark & ENDS ? NONE : at;
      if (mark & (WRITES | ENDS)) lastWrite[page] = lastUse[page];
    }
    // The excess that gets a whole step. This gave the highest floors in trials, but the choice matters little.
    const scale = 2 * Math.sqrt(this.frames);
    for (let at = 0, excess = 1 - this.frames; at < pages.length; at++) {
      excess += changes[at];
      const factor = 1 + step * Math.min(Math.abs(excess) / scale, 1);
      rents[at] = excess > 0 ? rents[at] * factor : rents[at] / factor;
    }
  }
}

/** `known` is a floor that was found in another way. It gives the rents their scale, and the result is never less. */
export function floorByRent(uses: Uses, frames: number, prices: Prices, known: number): number {
  const { length } = uses.pages;
  const market = new Market(uses, frames, prices, Math.max(known, prices.write, ...prices.fault) / (length * frames));
  const rounds = Math.min(Math.max(Math.round(WORK / length), FEWEST_ROUNDS), MOST_ROUNDS);
  let floor = known;
  for (let round = 0; round < rounds; round++) {
    floor = Math.max(floor, Math.floor(market.plan()));
    market.adjust(1 - round / rounds);
  }
  return floor;
}
