// Tells the roles of a table's columns from their content, where that leaves no doubt.
import { FETCH, WRITE } from '../model.js';
import { guessRadix } from '../text/radix.js';
import type { Role } from './roles.js';
import type { Sample } from './sample.js';
import { areAccessSizes, isFraction, isNumber, isOperationWord, kindOfCell, mostly, valueIn } from './values.js';

const SECTOR = 512;
const SMALLEST_PLAIN_ADDRESS = 4096;
const MOST_PROCESSES = 16;
/** Too long for an address, or with its top bits in use. */
const HASH = /^(?:[0-9a-f]{21,}|(?!00|ff)(?=.*[a-f])[0-9a-f]{16})$/i;
const ADDRESS_SPACE = /^(?:(?:p|pid|proc|process|dev|disk|vol|lun|file|vm)[-_]?\d+|(?:[shv]d[a-z]|nvme)\w?\d*|\/.*)$/i;
const LIKE_OPERATION = /^[a-z]{1,2}$|read|writ|load|stor|fetch|\b(?:rd|wr|get|put|set)|(?:rd|wr)$/i;

class Column {
  readonly isNumeric: boolean;
  readonly isHex: boolean;
  readonly values: number[];
  readonly distinct: number;

  constructor(
    readonly index: number,
    readonly cells: string[],
  ) {
    this.isNumeric = mostly(cells, isNumber);
    const numbers = cells.filter(isNumber).map(valueIn);
    this.isHex = this.isNumeric && guessRadix(numbers) !== 10;
    this.values = cells.map(valueIn).map((cell) => Number(this.isHex ? cell.replace(/^(?:0x)?/i, '0x') : cell));
    this.distinct = new Set(cells).size;
  }

  /** A time or a row number. Process ids in order would change seldom. */
  get countsUp(): boolean {
    const { values, distinct } = this;
    const rises = values.every((value, row) => row === 0 || value >= values[row - 1]);
    return rises && (distinct === values.length || distinct > MOST_PROCESSES);
  }

  isMultipleOf(unit: number): boolean {
    return this.values.every((value) => value % unit === 0);
  }

  get looksLikeAddresses(): boolean {
    const isLarge = this.values.some((value) => value >= SMALLEST_PLAIN_ADDRESS);
    return this.isHex || (isLarge && mostly(this.values, (value) => value % 4 === 0));
  }
}

/** Fetches are of any length, so only the other rows tell. A disk's requests are whole sectors. */
function holdsSizes(column: Column, place: Column, operation: Column | undefined): boolean {
  if (column.isHex) return false;
  const isData = (_: number, row: number): boolean => !operation || kindOfCell(operation.cells[row]) !== FETCH;
  if (areAccessSizes(column.values.filter(isData), place.values.filter(isData))) return true;
  const isSmaller = Math.max(...column.values) <= Math.min(2 ** 26, Math.max(...place.values));
  return column.isMultipleOf(SECTOR) && column.values[0] > 0 && isSmaller && operation !== undefined;
}

/** The column that is most like addresses or pages: one that varies, but not as a clock or a size does. */
function likeliestPlace(columns: Column[]): Column {
  const score = (column: Column): number =>
    (column.distinct > 1 || column.cells.length === 1 ? 1000 : 0) +
    (column.isNumeric ? 40 : mostly(column.cells, isFraction) ? -500 : 0) +
    (!column.isHex && areAccessSizes(column.values) ? -300 : 0) +
    (column.countsUp && !column.isHex ? -200 : 0) +
    (column.isHex ? 100 : 0) +
    (column.looksLikeAddresses ? 50 : 0) +
    Math.min(column.distinct, MOST_PROCESSES + 1) * 2 +
    (column.looksLikeAddresses ? Math.log2(1 + Math.max(...column.values.filter(Number.isFinite))) / 8 : 0);
  return columns.toSorted((a, b) => score(b) - score(a))[0];
}

const columnsOf = (cells: string[][]): Column[] => cells.map((column, index) => new Column(index, column));

export const placeByContent = ({ columns }: Sample): number => likeliestPlace(columnsOf(columns)).index;

/** Undefined unless one column is the address, and each other is explained. `radix` says that there are addresses. */
export function plainRoles({ rows, columns: cells }: Sample, radix?: number): Role[] | undefined {
  const columns = columnsOf(cells);
  const operations = columns.filter((column) => mostly(column.cells, isOperationWord));
  const operation = operations.find(({ distinct }) => distinct > 1) ?? operations.at(0);
  const rest = columns.filter((column) => column !== operation);
  const place = likeliestPlace(rest);
  if (!place?.isNumeric || mostly(place.cells, (cell) => HASH.test(cell))) return undefined;
  const isLarge = place.values.some((value) => value >= SMALLEST_PLAIN_ADDRESS);
  const isKey = operation?.cells.some((cell) => /^(?:get|set|put)$/i.test(cell)) && !/^0x/i.test(place.cells[0]);
  if (isKey || !(place.isHex || (operation && (isLarge || radix)))) return undefined;

  const sizes = rest.filter((column) => column !== place && column.isNumeric && holdsSizes(column, place, operation));
  // A disk's sizes are whole sectors in bytes, or in sectors whole pages, beside a time in seconds.
  const hasSeconds = columns.some((column) => mostly(column.cells, (cell) => /^\d+\.\d*[1-9]/.test(cell)));
  const suitsDisk = (size: Column): boolean =>
    size.isMultipleOf(SECTOR)
      ? !place.isMultipleOf(SECTOR)
      : size.isMultipleOf(8) && (hasSeconds || !place.looksLikeAddresses);
  const mayBeSectors = !place.isHex && sizes.some(suitsDisk);
  // Addresses count up too, in a scan.
  const isClock = (column: Column): boolean =>
    column.countsUp && !column.isHex && place.looksLikeAddresses && (place.isHex || !column.isMultipleOf(16));
  const mayMatter = (column: Column): boolean =>
    column.isNumeric
      ? !isClock(column)
      : operations.includes(column) ||
        mostly(column.cells, (cell) => ADDRESS_SPACE.test(cell) || (!operation && LIKE_OPERATION.test(cell))) ||
        (place.countsUp && !place.looksLikeAddresses);
  const others = rest.filter((column) => column !== place && !sizes.includes(column) && column.distinct > 1);
  const longer = rows.filter((row) => row.slice(columns.length).some(isNumber));
  // A write may be followed by its value.
  const isWrite = (row: string[]): boolean => operation !== undefined && kindOfCell(row[operation.index]) === WRITE;
  if (mayBeSectors || sizes.length > 1 || others.some(mayMatter) || (longer.length > 1 && !longer.every(isWrite)))
    return undefined;
  return columns.map((column) =>
    column === place ? 'address' : column === operation ? 'op' : column === sizes[0] ? 'size' : '-',
  );
}
