import { Heap } from '../../policies/structures/heap.js';
import { NONE } from '../../support/arrays.js';
import { ENDS, FLUSHED, SOURCE, type Uses, WRITES } from './uses.js';

/**
 * Belady's rule over the uses that `counts` picks. A page stays from one to the next if that one `needsPage`.
 * Returns how few of those stays can be cut short.
 */
function fewestCuts(
  { pages, marks, pageCount }: Uses,
  frames: number,
  counts: (mark: number) => boolean,
  needsPage: (mark: number) => boolean,
): number {
  const stayEnds = new Int32Array(pages.length);
  const upcoming = new Int32Array(pageCount).fill(NONE);
  for (let at = pages.length - 1; at >= 0; at--) {
    if (!counts(marks[at])) continue;
    stayEnds[at] = marks[at] & ENDS ? NONE : upcoming[pages[at]];
    upcoming[pages[at]] = needsPage(marks[at]) ? at : NONE;
  }
  const staying = new Heap(pageCount);
  let cuts = 0;
  for (let at = 0; at < pages.length; at++) {
    if (!counts(marks[at])) continue;
    staying.remove(pages[at]);
    if (staying.size === frames && !(marks[at] & ENDS)) {
      staying.pop();
      cuts++;
    }
    if (stayEnds[at] !== NONE) staying.set(pages[at], -stayEnds[at]);
  }
  return cuts;
}

/** Of the faults whose source is `cheapest` or a later one, if all others were free. */
export const fewestRefaults = (uses: Uses, frames: number, cheapest: number): number =>
  fewestCuts(
    uses,
    frames,
    () => true,
    (mark) => (mark & SOURCE) >= cheapest,
  );

/** As if reads took no frames. A page is written back unless it stays until its next write, or until it ends. */
export const fewestWriteBacks = (uses: Uses, frames: number): number =>
  fewestCuts(
    uses,
    frames,
    (mark) => (mark & (WRITES | ENDS)) !== 0,
    (mark) => !(mark & FLUSHED),
  );
