// Exercises often put the number of frames, or of references, on lines of their own above the list.
import { isNumber } from '../table/values.js';
import { labelsOf, SHORT_NAME, withoutSuffix } from './homework.js';

const SETTING_LINES = 16;
const MOST_NUMBERS = 6;
const FEWEST_COUNTED = 4;

export interface Setting {
  /** An index into the lines. */
  line: number;
  reason: string;
  /** A true list may look so too: in one of a page a line, for one, a page may equal the count. */
  mayBeChance: boolean;
}

const areNumbers = (line: string): boolean => /^[\d\s,]+(?:$|#|\/\/)/.test(line);
const isLabel = (label: string): boolean => isNumber(label) || SHORT_NAME.test(label);

function shortLineAbove(lines: string[], rows: string[][]): Setting | undefined {
  const lengths = rows
    .slice(0, SETTING_LINES)
    .map((labels) => (labels.some(isNumber) || labels.every(isLabel) ? labels.length : 0));
  const line = lengths.findIndex((length) => length > 0);
  const hasLong = lengths.some((length) => length >= 2 * lengths[line] + 2);
  return hasLong && areNumbers(lines[line]) && lengths[line] <= 3
    ? { line, reason: 'the list below it is far longer', mayBeChance: false }
    : undefined;
}

function countAbove(lines: string[], rows: string[][]): Setting | undefined {
  const total = rows.flat().length;
  let above = 0;
  for (let line = 0; line < lines.length && areNumbers(lines[line]); line++) {
    above += rows[line].length;
    const below = total - above;
    if (above > MOST_NUMBERS || below < Math.max(FEWEST_COUNTED, above + 1)) return undefined;
    if (rows[line].includes(String(below)))
      return {
        line,
        reason: `${below} references follow it`,
        mayBeChance: rows.slice(line + 1).every((row) => row.length < 2 * rows[line].length),
      };
  }
  return undefined;
}

/** A number alone on its line, above a list that is written otherwise or below a list of one line. */
function numberApart(lines: string[], rows: string[][]): Setting | undefined {
  const isLone = (line: number): boolean => rows[line].length === 1 && areNumbers(lines[line]);
  const start = rows.findIndex((_, line) => !isLone(line));
  if (start < 0) return undefined;
  const isUnlike = (row: string[]): boolean => row.length > 2 || /^0x/i.test(row[0]);
  if (start > 0 && start <= MOST_NUMBERS && rows.slice(start).every((row) => isUnlike(row) && row.every(isLabel)))
    return { line: 0, reason: 'the list below it is written otherwise', mayBeChance: true };
  return rows.length === 2 && rows[0].length > FEWEST_COUNTED && rows[0].every(isLabel) && isLone(1)
    ? { line: 1, reason: 'the list above it is far longer', mayBeChance: true }
    : undefined;
}

/** The line that looks most like a setting, if any does. */
export function settingAmong(lines: string[]): Setting | undefined {
  const rows = lines.map((line) => labelsOf(line).map(withoutSuffix));
  return shortLineAbove(lines, rows) ?? countAbove(lines, rows) ?? numberApart(lines, rows);
}
