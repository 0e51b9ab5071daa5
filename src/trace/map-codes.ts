import { MmulabError } from '../support/errors.js';
import type { Codes } from './model.js';

/** In a table of new codes. */
export const UNKNOWN = -1;
export const LEFT_OUT = -2;

export function unlistedPage(): MmulabError {
  return new MmulabError('the trace is damaged: an access is of no known kind, or names a page that it does not list');
}

// V8 compiles these as constants, which saves more than the copies cost.
const TILE = 1 << 12;
const narrow = new Uint16Array(TILE);
const wide = new Int32Array(TILE);
const after = new Int32Array(TILE);

/** Writes the new codes from `into[start]` on, and returns their end. `name` gives those that the table lacks. */
export function mapCodes(
  codes: Codes,
  table: Int32Array,
  name: (code: number) => number,
  into: Int32Array,
  start = 0,
): number {
  let end = start;
  for (let from = 0; from < codes.length; from += TILE) {
    const tile = codes.subarray(from, from + TILE);
    (tile instanceof Int32Array ? wide : narrow).set(tile);
    let kept = 0;
    for (let at = 0; at < tile.length; ) {
      [at, kept] = mapKnown(table, tile.BYTES_PER_ELEMENT, at, tile.length, kept);
      if (at < tile.length) after[kept++] = name(tile[at++]);
    }
    into.set(after.subarray(0, kept), end);
    end += kept;
  }
  return end;
}

/** A code that is left out is written too, and then written over, which needs no branch. */
function mapKnown(
  table: Int32Array,
  width: number,
  from: number,
  to: number,
  keptBefore: number,
): [at: number, kept: number] {
  const isWide = width === 4;
  let at = from | 0;
  let kept = keptBefore | 0;
  for (const end = to | 0; at < end; at++) {
    const old = isWide ? wide[at] : narrow[at];
    const code = old >>> 0 < table.length ? table[old] : UNKNOWN;
    if (code === UNKNOWN) break;
    after[kept] = code;
    kept = (kept + (~code >>> 31)) | 0;
  }
  return [at, kept];
}
