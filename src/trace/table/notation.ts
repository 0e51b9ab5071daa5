// How a table's column is written: as numbers in some base, or as names.
import type { TextContext } from '../format.js';
import {
  allShowBinary,
  areBinary,
  guessRadix,
  MAY_BE_BINARY,
  mayBeBinary,
  SHOWN_AS_BINARY,
  TAKEN_AS_BINARY,
} from '../text/radix.js';
import { splitLines } from './cells.js';
import { cellsIn, type Layout } from './layout.js';
import { isNumber, kindOfCell, mostly, valueIn } from './values.js';

export function radixFor(layout: Layout, place: number, { radix, note }: TextContext): number {
  const role = layout.roles[place];
  const isValue = role === 'page' ? isNumber : (cell: string) => /^(?:0x)?[0-9a-f]+$/i.test(cell);
  const values = cellsIn(layout, place).map(valueIn).filter(isValue);
  const guess = guessRadix(values);
  if (radix !== undefined || guess === undefined) return radix ?? 10;
  if (/hex/i.test(layout.header?.text ?? '')) return 16;
  if (role !== 'address') return guess;
  if (allShowBinary(values) || areBinary(values)) {
    note(areBinary(values) ? TAKEN_AS_BINARY : SHOWN_AS_BINARY);
    return 2;
  }
  if (guess === 10) note('read addresses without 0x as decimal; --radix 16 reads them as hex');
  if (mayBeBinary(values) && values.some((value) => !value.endsWith('000'))) note(MAY_BE_BINARY);
  return guess;
}

/** Pages and processes may have names. All of a column are then names, numbers too. */
export function hasNames(cells: string[], isNumeric: (cell: string) => boolean): boolean {
  const isName = (cell: string): boolean => /^[^\d+-]/.test(cell) && !isNumeric(cell);
  return (
    !mostly(cells, isNumeric) ||
    cells.filter(isName).length > 1 ||
    cells.some((cell) => /^(?:\w{21,}|(?!0x|\d+$)\w{17,})$/i.test(cell))
  );
}

/** Beside an operation a page may be a key, as `-7` is, and `a=1` among `b=1`. Beside `get`, so are `pear` and `007` among `7`. */
export function hasKeys({ roles, sample }: Layout, place: number, head: string[]): boolean {
  const operation = roles.indexOf('op');
  if (operation < 0) return false;
  // The sample leaves out rows that have no digit.
  const rows = splitLines(head, sample.separator, 'whole').filter(
    (row) => kindOfCell(row[operation] ?? '') !== undefined,
  );
  const keys = [...new Set(rows.map((row) => row[place] ?? ''))];
  const prefixes = new Set(keys.map((key) => /^\w*=/.exec(key)?.[0]));
  if (prefixes.size > 1 || keys.some((key) => /^-\d+$/.test(key))) return true;
  if (!rows.some((row) => /^(?:get|set|put)/i.test(row[operation]))) return false;
  const unpadded = new Set(keys.map((key) => key.replace(/^0+(?=\d)/, '')));
  return unpadded.size < keys.length || keys.some((key) => /^\p{L}/u.test(key) && !isNumber(key));
}
