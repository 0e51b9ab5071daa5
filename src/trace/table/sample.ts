import { type Separator, splitLines } from './cells.js';
import { isFraction, isNumber, isOperationWord, mostly } from './values.js';

/** Where two fit equally well, the earlier is taken: a decimal comma or a time's colon can be on every line too. */
const SEPARATORS: Separator[] = ['\t', ';', '|', ',', 'blanks', ':'];
const TRIAL_LINES = 60;
const SAMPLE_LINES = 400;

/** The first rows of a file, taken as a table. */
export interface Sample {
  separator: Separator;
  /** Rows or not. */
  linesSeen: number;
  lines: string[];
  rows: string[][];
  /** The columns that nearly all rows have. */
  columns: string[][];
}

const isValue = (cell: string): boolean => isNumber(cell) || isFraction(cell) || isOperationWord(cell);

function columnsOf(rows: string[][]): string[][] {
  const widths = rows.map((row) => row.length).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length / 4)] ?? 0;
  const full = rows.filter((row) => row.length >= width);
  return Array.from({ length: width }, (_, column) => full.map((row) => row[column]));
}

/** How many columns a separator brings to light: of any value, and of the telling ones. */
function fitOf(lines: string[], separator: Separator): Record<'width' | 'values' | 'telling', number> {
  const rows = splitLines(lines, separator);
  const width = Math.max(0, ...rows.map((row) => row.length));
  const columns = Array.from({ length: width }, (_, column) => rows.map((row) => row[column] ?? ''));
  const count = (test: (cell: string) => boolean): number => columns.filter((cells) => mostly(cells, test)).length;
  const splits = mostly(rows, (row) => row.length > 1) ? 0.5 : 0;
  // A second column of operations is more likely the end of a name, as in `user:w,R`.
  const telling = Math.min(count(isOperationWord), 1) + count((cell) => /^0x[0-9a-f]+$/i.test(cell));
  return { width, values: count(isValue) + splits, telling };
}

function separatorOf(lines: string[]): Separator {
  const trial = lines.slice(0, TRIAL_LINES);
  const fits = SEPARATORS.map((separator) => ({ separator, ...fitOf(trial, separator) }));
  const [best] = fits.sort((a, b) => b.telling - a.telling || b.values - a.values);
  const mixed = fitOf(trial, 'mixed');
  const isCleaner =
    mixed.values > best.values && (mixed.width === best.width || (best.values < 1 && mixed.values >= 2));
  return mixed.telling > best.telling || isCleaner ? 'mixed' : best.separator;
}

/** Titles and headers seldom have a cell that is a number, so lines without one are left out if others have it. */
export function sampleOf(lines: string[], known?: Separator): Sample {
  const all = lines.slice(0, SAMPLE_LINES);
  const withDigits = all.filter((line) => /\d/.test(line));
  const candidates = withDigits.length > 0 && withDigits.length * 4 >= all.length ? withDigits : all;
  const separator = known ?? separatorOf(candidates);
  const split = splitLines(candidates, separator);
  const hasNumber = (row: string[]): boolean =>
    row.some((cell) => isNumber(cell) || isFraction(cell) || /^\d[a-f]$/i.test(cell));
  const keeps = split.map(mostly(split, hasNumber) ? hasNumber : (row) => row.length > 0);
  const rows = split.filter((_, index) => keeps[index]);
  return {
    separator,
    linesSeen: all.length,
    lines: candidates.filter((_, index) => keeps[index]),
    rows,
    columns: columnsOf(rows),
  };
}
