// What the text of one cell can be.
import { FETCH, MODIFY, READ, WRITE } from '../model.js';
import { wholeOfExponentForm } from '../text/exponent.js';

/** In place of a kind of access, for an operation that touches no page. */
export const NO_KIND = -1;

const wordsFor = (kind: number, words: string): [string, number][] => words.split(' ').map((word) => [word, kind]);

const OPERATION_WORDS = new Map([
  ...wordsFor(READ, 'r rd read l ld load lw get readreq memread p_mem_rd'),
  ...wordsFor(WRITE, 'w wr write s st store sw set put writereq memwrite p_mem_wr'),
  ...wordsFor(FETCH, 'i x f if fetch ifetch exec execute instr instruction p_fetch'),
  ...wordsFor(MODIFY, 'm modify rmw rw'),
]);

/** Only a header or `--columns` can tell that a column of these is the operation. */
const OPERATION_CODES = new Map([
  ...wordsFor(READ, '0 0.0 false no'),
  ...wordsFor(WRITE, '1 1.0 true yes'),
  ...wordsFor(FETCH, '2 2.0'),
  ...wordsFor(WRITE, 'add cas update insert replace append prepend incr decr'),
  ...wordsFor(NO_KIND, 'delete del remove trim discard flush'),
  // SCSI's READ and WRITE commands of 6, 10, 12 and 16 bytes, in hex.
  ...wordsFor(READ, '08 28 a8 88'),
  ...wordsFor(WRITE, '0a 2a aa 8a'),
]);

/** The cell without a key before it, as in `op=R`, or a fraction of zero after it. */
export function valueIn(cell: string): string {
  return wholeOfExponentForm(cell) ?? cell.replace(/^\w+=/, '').replace(/^(\d+)[.,](?!000$)0+$/, '$1');
}

export const isOperationWord = (cell: string): boolean => OPERATION_WORDS.has(valueIn(cell).toLowerCase());

export function kindOfCell(cell: string): number | undefined {
  const word = cell.toLowerCase();
  const known = OPERATION_WORDS.get(word) ?? OPERATION_CODES.get(word);
  if (known !== undefined) return known;
  const value = valueIn(word);
  return OPERATION_WORDS.get(/^(?:get|put|set)/.exec(value)?.[0] ?? value) ?? OPERATION_CODES.get(value);
}

export const isDecimal = (cell: string): boolean => /^\d+$/.test(valueIn(cell));
export const isFraction = (cell: string): boolean => /^-?\d*[.,]?\d+(?:e[-+]\d+)?$/i.test(cell);
/** Hex without `0x` must be long, or have a digit, not to be a word. */
export const isNumber = (cell: string): boolean =>
  /^(?:0x[0-9a-f]+|\d+|(?=.*\d)[0-9a-f]{3,}|[0-9a-f]{6,})$/i.test(valueIn(cell));

/** Whether most cells pass the test. A few damaged ones must not change what a column is. */
export function mostly<T>(cells: T[], test: (cell: T) => boolean): boolean {
  return cells.filter(test).length > cells.length * 0.6;
}

/**
 * Whether numbers are the sizes of accesses. Process ids are small too, so ones and twos alone are not enough, and
 * neither is a size of 1 at addresses that are never odd.
 */
export function areAccessSizes(sizes: number[], addresses: number[] = []): boolean {
  const isUsual = (size: number): boolean => size === 10 || (size > 0 && size <= 256 && (size & (size - 1)) === 0);
  const ofOneByte = addresses.filter((_, row) => sizes[row] === 1);
  const couldBeIds = Math.max(...sizes) <= 4 && ofOneByte.length > 2 && ofOneByte.every((address) => address % 4 === 0);
  const unusual = sizes.filter((size) => !isUsual(size)).length;
  return unusual <= sizes.length / 50 && sizes.some((size) => size >= 4 && size !== 10) && !couldBeIds;
}
