// Finds a table's header, and lines it up with the columns.
import { type Separator, splitLines } from './cells.js';
import { isTable } from './evidence.js';
import { placeByContent } from './guess.js';
import { areRowNumbers, contradicts, headingOf, isKnown, rolesOf } from './headings.js';
import { isPlace, type Role } from './roles.js';
import { type Sample, sampleOf } from './sample.js';
import { isNumber, mostly } from './values.js';

const TITLE_LINES = 40;
const SEPARATORS: Separator[] = ['\t', ';', '|', ',', ':', 'blanks'];
const COMMENT_SIGN = /^\s*(?:#+|\/\/+|%+)\s*/;
const LEAD_IN = /^(?:(?:\w+ )?format|columns?|fields?|header)\s*[:=]\s*/i;
const TWO_WORDS = /\b(virtual|logical|physical|memory|page|process|access|object) (?=addr|page|num|no\b|id\b|type)/gi;
const PROSE = /^(?:the|an?|of|for|is|are|with|and|from|in|to|this|my|trace|file|string|list|example|test|sample)$/;
/** Such as "Page size: 4KB". */
const SETTING = /^[^,;|\t]*[ :=]\d[\w-]*\s*$/;
const ENDS_TITLE = /^(?:sequences?|strings?|traces?|lists?|patterns?|streams?|logs?|history|order|example)$/;

export interface Header {
  /** The whole line, trimmed. */
  text: string;
  /** There may be no place among them. */
  roles: Role[];
  headings: string[];
  /** Whether it could not just as well be a title. */
  isSure: boolean;
  /** False if it has more or fewer words than the rows have cells, so that they were matched up by content. */
  isAligned: boolean;
  /** The rows below it. */
  sample: Sample;
}

export const isComment = (line: string): boolean => /^\s*(?:#|\/\/)/.test(line);

const widestOf = ({ rows }: Sample): number => Math.max(0, ...rows.map((row) => row.length));

/** A header need not have the separator of its rows, so it is split in the way that gives most known headings. */
function headingsIn(line: string): { headings: string[]; known: number; separator: Separator } {
  const text = line.replace(COMMENT_SIGN, '').replace(LEAD_IN, '');
  const splits = SEPARATORS.map((separator) => {
    const byBlanks = separator === 'blanks';
    const [cells] = splitLines([byBlanks ? text.replace(TWO_WORDS, '$1').replace(/ \(\w+\)/g, '') : text], separator);
    const headings = cells.map(headingOf);
    return { headings, known: headings.filter(isKnown).length, separator, splits: cells.length > 1 && !byBlanks };
  });
  return splits.sort(
    (a, b) => Number(b.splits && b.known > 0) - Number(a.splits && a.known > 0) || b.known - a.known,
  )[0];
}

/** Blanks part the words of one heading too, and data frames print no heading over their row numbers. */
function align(
  line: string,
  words: string[],
  byBlanks: boolean,
  sample: Sample,
): Pick<Header, 'headings' | 'roles' | 'isAligned'> {
  const [width, widest] = [sample.columns.length, widestOf(sample)];
  const fits = (headings: string[]): boolean => headings.length >= width && headings.length <= widest;
  const mayLackIndex = words.length === width - 1 && areRowNumbers(sample.rows, 0);
  const spaced = line
    .replace(COMMENT_SIGN, '')
    .trim()
    .split(/\s{2,}/)
    .map(headingOf);
  const sure = fits(words) || (!byBlanks && !mayLackIndex) || width === 0 ? words : fits(spaced) ? spaced : undefined;
  if (sure) return { headings: sure, roles: rolesOf(sure, sample), isAligned: true };
  const place = placeByContent(sample);
  const agrees = (headings: string[]): boolean => rolesOf(headings, sample).findIndex(isPlace) === place;
  const headings = (mayLackIndex ? [words, ['index', ...words]] : [words]).find(agrees);
  return { headings: headings ?? [], roles: rolesOf(headings ?? [], sample), isAligned: false };
}

function headerAt(lines: string[], index: number): Header | undefined {
  const line = lines[index];
  const { headings: words, known, separator } = headingsIn(line);
  const byBlanks = separator === 'blanks';
  if (known === 0 || words.some((word) => /^\d+$|^0x/.test(word)) || SETTING.test(line)) return undefined;
  if (byBlanks && words.some((word) => PROSE.test(word)) && known < words.length - 1) return undefined;
  const body = lines.slice(index + 1).filter((row) => !isComment(row));
  const splitsAlike =
    words.length > 1 && mostly(splitLines(body.slice(0, TITLE_LINES), separator), (row) => row.length === words.length);
  const sample = sampleOf(body, splitsAlike && !byBlanks ? separator : undefined);
  const widest = widestOf(sample);
  const mayBeTitle = byBlanks && (ENDS_TITLE.test(words.at(-1) ?? '') || widest > words.length + 1);
  if (mayBeTitle && !isTable(sample)) return undefined;
  const isSure = known >= 2 && known * 2 >= words.length;
  const roles = rolesOf(words, sample);
  const place = roles.findIndex(isPlace);
  const holdsNumbers = mostly(sample.rows, (row) => isNumber(row[place] ?? ''));
  // A remark has words too, so in a comment, or with one known word, the rows must bear the header out.
  const fitsRows =
    (holdsNumbers || (roles[place] === 'page' && (isSure || !byBlanks))) &&
    (widest === words.length || (words.length > 1 && (isSure || !byBlanks) && widest > place));
  const header = { text: line.trim(), isSure, sample, ...align(line, words, byBlanks, sample) };
  if (isComment(line))
    return fitsRows && header.roles.some(isPlace) && !contradicts(header.headings, sample) ? header : undefined;
  return isSure || fitsRows ? header : undefined;
}

/** `lines` are the file's first, comments included. Of several that could be the header, the nearest to the rows is. */
export function findHeader(lines: string[]): Header | undefined {
  const isRow = (line: string): boolean => !isComment(line) && splitLines([line], 'mixed')[0].some(isNumber);
  let found: Header | undefined;
  for (let index = 0; index < Math.min(lines.length, TITLE_LINES); index++) {
    // A title may have a number too, but not three lines in a row.
    if (found ? isRow(lines[index]) : lines.slice(index, index + 3).filter(isRow).length === 3 && index > 8) break;
    const header = headerAt(lines, index);
    if (header && (header.isSure || !found?.isSure)) found = header;
  }
  return found;
}
