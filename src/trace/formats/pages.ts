// A reference string: page numbers or names, in a list. `a:w` writes, and `*` is skipped.
import { joinHalves } from '../../support/wide.js';
import { type Claim, type LineParser, RECORD, type Target, type TextContext, type TextFormat } from '../format.js';
import { quote } from '../skipped.js';
import { escapeName, isUnmistakable, NAMES_REMARK, unescapeLine } from '../text/escaped-names.js';
import {
  isRunTogether,
  labelsOf,
  leadInOf,
  markingOf,
  namesList,
  SHORT_NAME,
  withoutSuffix,
} from '../text/homework.js';
import { code } from '../text/line.js';
import { KINDS, listParser, NAME, NUMBER } from '../text/list.js';
import { NameNumbers } from '../text/names.js';

const SUFFIXES = ['', ':w', ':x', ':w'];
const EXPECTED = 'write page numbers or names, as in 7,0,1 or a,b:w,a';
const OPERATION = /^(?:[rwilsm]|read|write|load|store|fetch)$/i;

const isNumeric = (pages: string[]): boolean => pages.length > 0 && pages.every((page) => NUMBER.test(page));
const hasShortNames = (pages: string[]): boolean =>
  !isNumeric(pages) && pages.length > 0 && pages.every((page) => NUMBER.test(page) || SHORT_NAME.test(page));

/** The labels of the first lines, and how to get those of any other. */
function survey(head: string[]): { rows: string[][]; split(text: string): string[]; note?: string } {
  const marking = markingOf(head);
  let split = (text: string): string[] => labelsOf(text, marking);
  const labels = head.flatMap(split);
  let note: string | undefined;
  if (marking !== 'suffix') note = 'took R and W as reads and writes, as in 1:r,2:w';
  else if (isRunTogether(labels)) {
    split = (text) => [...labelsOf(text).join('')];
    note = 'took each character as a page; commas between pages say so for sure';
  } else if (labels.length === 1 && /^(?:\d{4,}|\p{L}{4,})$/u.test(labels[0]))
    note = `read ${quote(labels[0])} as one page; if it is several, put commas between them`;
  return { rows: head.map((line) => split(line).map(withoutSuffix)), split, note };
}

function usesNames(rows: string[][]): boolean {
  return rows.some(hasShortNames) || !(rows.some(isNumeric) || rows.flat().every((page) => /^\d/.test(page)));
}

function problemIn(labels: string[], index: number): string | undefined {
  if (hasShortNames(labels.map(withoutSuffix))) return 'page names must come near the start of a file that has them';
  if (index === 0 && !/^[-+]?\d/.test(labels[0])) return undefined;
  return `label ${index + 1}, ${quote(labels[index])}, is not a page; ${EXPECTED}`;
}

/** A name among numbers that may be no page, such as a word of the question or the answer to a prompt. */
function strayNameIn(rows: string[][]): string | undefined {
  const all = rows.flat();
  const names = all.filter((page) => NAME.test(page));
  if (!all.some((page) => NUMBER.test(page))) return undefined;
  const standApart = names.length * 4 <= all.length || rows.some((row) => row.length > 1 && isNumeric(row));
  return names.find((name) => !SHORT_NAME.test(name)) ?? (standApart ? names[0] : undefined);
}

const hasNamesRemark = (lines: string[]): boolean => lines.some((line) => line.trim() === NAMES_REMARK);

/** Reads lines that are one escaped name. With `others`, only those that have a `%`. */
function escapedNameParser(names: NameNumbers, others?: LineParser['parse']): LineParser['parse'] {
  return (line, out) => {
    const text = line.text();
    const escaped = !others || text.includes('%') ? unescapeLine(text) : undefined;
    if (!escaped) return others?.(line, out) ?? "expected one name, as the file's remark says";
    const [name, suffix = 'r'] = escaped;
    out.push(KINDS[code(suffix)], 0, names.numberOf(name), 0);
    return RECORD;
  };
}

function open({ head, lines, labels, note }: TextContext): LineParser {
  if (hasNamesRemark(lines)) return { unit: 'page', radix: 10, parse: escapedNameParser(new NameNumbers(labels)) };
  const { rows, split, note: reading } = survey(head);
  const names = usesNames(rows) ? new NameNumbers(labels) : undefined;
  const word = strayNameIn(rows);
  const leadIn = head
    .map((line) => leadInOf(line.normalize('NFKC')))
    .find((text) => /\d/.test(text) || (text !== '' && !namesList(text)));
  if (reading) note(reading);
  if (leadIn) note(`left out ${quote(leadIn.trim())}, and read what follows it`);
  if (names && word)
    note(`read words such as ${quote(word)} as the names of pages, among the numbers; take out any that are not`);
  const parse = listParser({ radix: 10, names, isPlain: !names && !reading, labelsOf: split, problemIn });
  return { unit: 'page', radix: 10, parse: names ? escapedNameParser(names, parse) : parse };
}

/** Any words are names, so `1000 R` and `op,address` are lists of pages too. Unasked, it takes only what is plainly one. */
function claim(head: string[], lines: string[]): Claim {
  if (hasNamesRemark(lines)) return 'sure';
  const { rows } = survey(head);
  if (!usesNames(rows)) return 'likely';
  const isRecord = (row: string[]): boolean =>
    row.length <= 6 &&
    row.some((label) => OPERATION.test(label)) &&
    row.some((label) => /^\d|^[a-f][0-9a-f]{3}/i.test(label));
  const isList = (row: string[], index: number): boolean =>
    hasShortNames(row) || isNumeric(row) || (row.length > 2 && row.length === head[index].split(',').length);
  const looksOtherwise = rows.some(isRecord) || rows.flat().some((label) => /^(?:0x|addr|[0-9a-f]{6,}$)/i.test(label));
  return rows.every(isList) && !looksOtherwise ? 'likely' : 'never';
}

export const pages: TextFormat = { name: 'pages', plain: true, isList: true, claim, open };

export const pagesTarget: Target = {
  name: 'pages',
  unit: 'page',
  keeps: { kinds: true, fetches: true, labels: true },
  remarkFor: (label) => (isUnmistakable(label) ? undefined : `${NAMES_REMARK}\n`),
  line: ({ kind, high, low, label }) =>
    `${label === undefined ? (high === 0 ? low >>> 0 : joinHalves(high, low)) : escapeName(label)}${SUFFIXES[kind]}\n`,
};
