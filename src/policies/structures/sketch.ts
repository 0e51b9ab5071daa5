import type { Toolkit } from '../policy.js';

const ROWS = 4;
const COLUMNS_PER_PAGE = 4;
const MOST_USES = 15;

/** A page's column in one row, before it is cut to the row's width. */
export function sketchHash(page: number, row: number): number {
  let hash = Math.imul(page * ROWS + row + 1, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** A count-min sketch of recent uses: four-bit counters, two to a byte, which are halved when a sample is complete. */
export class FrequencySketch {
  /** Changes whenever a counter may have fallen. */
  era = 1;
  private readonly pairs: Uint8Array;
  private readonly width: number;
  private readonly sampleSize: number;
  private sampled = 0;

  /** It is sized for `pages`, rounded up to a power of two. */
  constructor(toolkit: Toolkit, pages: number, usesPerPage: number) {
    const capacity = 2 ** (32 - Math.clz32(pages - 1));
    this.width = COLUMNS_PER_PAGE * capacity;
    this.pairs = toolkit.bytes((ROWS * this.width) / 2);
    this.sampleSize = usesPerPage * capacity;
  }

  estimate(page: number): number {
    let least = MOST_USES;
    for (let row = 0; row < ROWS; row++) least = Math.min(least, this.read(this.counterOf(page, row)));
    return least;
  }

  /** False if the page's counters are full, as they then stay for the rest of the era. */
  record(page: number): boolean {
    let hasCounted = false;
    for (let row = 0; row < ROWS; row++) {
      const counter = this.counterOf(page, row);
      if (this.read(counter) === MOST_USES) continue;
      this.add(counter, 1);
      hasCounted = true;
    }
    if (hasCounted && ++this.sampled >= this.sampleSize) this.halve();
    return hasCounted;
  }

  /** Keeps the next page with this number from inheriting its uses. */
  forget(page: number): void {
    const uses = this.estimate(page);
    this.era++;
    for (let row = 0; row < ROWS; row++) this.add(this.counterOf(page, row), -uses);
  }

  private halve(): void {
    const { pairs } = this;
    this.era++;
    let odd = 0;
    for (let at = 0; at < pairs.length; at++) {
      const pair = pairs[at];
      odd += (pair & 1) + ((pair >> 4) & 1);
      pairs[at] = (pair >> 1) & 0x77;
    }
    // What rounding drops from the counters leaves the sample too.
    this.sampled = Math.max(0, Math.floor((this.sampled - Math.floor(odd / ROWS)) / 2));
  }

  private counterOf(page: number, row: number): number {
    return row * this.width + (sketchHash(page, row) & (this.width - 1));
  }

  private read(counter: number): number {
    return (this.pairs[counter >>> 1] >> (4 * (counter & 1))) & MOST_USES;
  }

  private add(counter: number, uses: number): void {
    this.pairs[counter >>> 1] += uses << (4 * (counter & 1));
  }
}
