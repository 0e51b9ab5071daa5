// Lists as people type them and books print them, brought to plain labels such as `7` or `a:w`.
import { wholeOfExponentForm } from './exponent.js';

const LIST_WORD =
  /\b(?:references?|refs?|string|sequence|pages|trace|accesse[sd]|requests|address(?:es)?|stream|order)\b|referen[csz]i|referenz|se[cq]uen[cz]|\bpagin[ae]s?\b|\bcadena\b|\bchaine\b|seiten/i;
const SETTING =
  /\b(?:frames?|marcos|cadres|quadros|molduras|\w*rahmen|size|faults?|hits?|length|count|(?:number|no\.?) of(?: \w+)*)\s*[:=]\s*$/i;
/** Up to the last colon or equals sign that is not part of `a:w` or `=>`. */
const UP_TO_COLON = /^.*\p{L}.*(?::(?![rwxi](?![\p{L}\d]))|=(?!>))\s*/iu;
const UP_TO_NUMBER = /^\p{L}[\p{L}\s_-]*\s(?=[[({<]?\d)/u;
/** These scripts put no space before the first number. */
const UP_TO_UNSPACED_LIST =
  /^.*[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}][\s,]*(?=[[({<]?\d\w*\*?[\s,;、→>-]+\w)/u;
/** `S =`, `ω =`, or words of another language, which cannot be told from a remark. */
const SYMBOL_OR_FOREIGN = /^\p{L}\s*=\s*$|^[^a-z]*[^\p{ASCII}][^a-z]*$|[À-ɏ].*[:=]\s*$/iu;
/** Before a lone number, other words name a setting or a title, as in "Virtual pages: 16" and "Trace 1". */
const BEFORE_ONE =
  /^(?:(?:virtual|logical|memory|page)[ _])?(?:address|reference|ref|access|request)\W*$|(?:string|sequence)\W*[:=]\s*$/i;
/** The number of an exercise, as in "(a) " or "2. ". */
const ENUMERATOR = /^(?:\(?(?:[a-z]|[ivx]+|\d\d?)\)|Q?\d\d?\.)\s+(?=\d[^()]*$)/i;
const SEPARATORS = /-+>|=+>|\s[-–—]+\s|[\s,;、→⇒⟶➔|[\](){}<>⟨⟩【】「」"'“”‘’`]+/u;
const NUMBERED = String.raw`(?:0x[0-9a-f]+|\d[0-9a-f]*h|\d+)(?::?[rw]|:x|\*)?`;
/** Two bare numbers with a dash are a range, and a year with two more is a date. */
const DASHED = new RegExp(
  String.raw`^\s*(?!\d+[-–—]\s*\d+\s*$|\d{4}-\d\d?-\d\d?\s*$|\d\d?-\d\d?-\d{4}\s*$)(?:${NUMBERED}(?:[-–—]\s*${NUMBERED})+-?|\p{L}\d*\*?(?:[-–—]\p{L}\d*\*?){3,})\s*$`,
  'iu',
);
/** Words and one number, as in "Frames: 3". */
const NAMED_NUMBER = /^(?!(?:read|write)\b)\p{L}[\p{L}\s_.-]+[:=]\s*\d+(?: ?\p{L}{2,})?[.,;]?$/iu;

/** Names such as `a` or `p12`, which no title or banner is made of. */
export const SHORT_NAME = /^(?:\p{L}|\p{L}+_?\d+)$/u;

/** How a list says which accesses write, if not by a suffix. */
export type Marking = 'suffix' | 'joined' | 'joinedAfter' | 'before' | 'after';

/** What stands before the list, as in "Reference string: ". Other words with a colon are a setting or a remark. */
export function leadInOf(line: string): string {
  const [enumerator = ''] = ENUMERATOR.exec(line) ?? [];
  if (enumerator || /^\d/.test(line)) return enumerator;
  const unspaced = UP_TO_UNSPACED_LIST.exec(line)?.[0];
  if (unspaced && !/[:=]\s*\W?\d/.test(line.slice(unspaced.length)) && isMostlyWords(unspaced)) return unspaced;
  const [leadIn = ''] = UP_TO_COLON.exec(line) ?? UP_TO_NUMBER.exec(line) ?? [];
  const rest = line.slice(leadIn.length).split(SEPARATORS).filter(Boolean);
  if (/^\d[\d.]*(?: \p{L}{2,})?$|^0x\w+$/u.test(rest.join(' '))) return BEFORE_ONE.test(leadIn) ? leadIn : '';
  return (namesList(leadIn) || SYMBOL_OR_FOREIGN.test(leadIn)) && !SETTING.test(leadIn) ? leadIn : '';
}

/** Unlike a list of names such as 页1,页2. */
const isMostlyWords = (text: string): boolean => /\p{L}{2}[\s,]*$/u.test(text);

export const isNamedSetting = (line: string): boolean => NAMED_NUMBER.test(line) && leadInOf(line) === '';

export const namesList = (leadIn: string): boolean =>
  LIST_WORD.test(leadIn.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('_', ' '));

const plainLabel = (word: string): string =>
  (wholeOfExponentForm(word) ?? word)
    .replace(/^(\d+)\.0$/, '$1')
    .replace(/^(\d+)([rw])$/i, '$1:$2')
    .replace(/^([\p{L}\d]+)\*$/u, '$1:w')
    .replace(/^(\d[0-9a-f]*)h(?=:|$)/i, '0x$1');

function wordsOf(line: string): string[] {
  if (/^\d+$/.test(line)) return [line];
  const text = line.normalize('NFKC').replace(/\s(?:#|\/\/).*/, '');
  const words = text
    .slice(leadInOf(text).length)
    .replace(/[.。]+[\s\])}"”]*$/u, '')
    .replace(/(?<=\w) ?\(([rw])\)/gi, ':$1')
    .replace(DASHED, (chain) => chain.replace(/[-–—]/g, ' '))
    .split(SEPARATORS)
    .filter((word) => word !== '' && word !== '*');
  // Among names, "and" is a name too, except where a sentence would have it.
  const isAnd = (word: string, index: number): boolean =>
    /^(?:and|&|then)$/i.test(word) &&
    ((index === words.length - 2 && text.includes(` ${word} `)) || /^\d/.test(words[index - 1] ?? words[index + 1]));
  return words.filter((word, index) => !isAnd(word, index)).map(plainLabel);
}

const isMark = (word: string): boolean => /^(?:[rw]|read|write)$/i.test(word);

export function markingOf(lines: string[]): Marking {
  const words = lines.flatMap(wordsOf);
  // Pages may be named R and W too, so it takes more than one pair to tell.
  const isPage = (word: string): boolean =>
    /^\d/.test(word) || (words.length > 2 && SHORT_NAME.test(word) && !isMark(word));
  const alternate = (marksAt: number): boolean =>
    words.length % 2 === 0 && words.every((word, index) => (index % 2 === marksAt ? isMark(word) : isPage(word)));
  if (words.length === 0) return 'suffix';
  if (words.every((word) => /^(?:[rw]:?)?\d+$/i.test(word)) && words.some((word) => /^w|:/i.test(word)))
    return 'joined';
  if (words.length > 2 && words.every((word) => /^[A-Z][rw]$/.test(word))) return 'joinedAfter';
  return alternate(0) ? 'before' : alternate(1) ? 'after' : 'suffix';
}

export function labelsOf(line: string, marking: Marking = 'suffix'): string[] {
  const words = wordsOf(line);
  if (marking === 'suffix') return words;
  if (marking === 'joined') return words.map((word) => word.replace(/^([rw]):?(\d+)$/i, '$2:$1'));
  if (marking === 'joinedAfter') return words.map((word) => word.replace(/^([A-Z])([rw])$/, '$1:$2'));
  const pairs = Array.from({ length: Math.ceil(words.length / 2) }, (_, pair) => words.slice(2 * pair, 2 * pair + 2));
  return pairs.map((pair) => {
    const [mark, label] = marking === 'before' ? pair : pair.toReversed();
    return isMark(mark) && label !== undefined ? `${label}:${mark[0]}` : pair.join('?');
  });
}

export const withoutSuffix = (label: string): string => label.replace(/:[rwxi]$/i, '');

/** A whole trace of one label, such as 01201302, that can only be meant as a page for each character. */
export function isRunTogether(labels: string[]): boolean {
  if (labels.length !== 1) return false;
  const [label] = labels;
  const repeats = new Set(label).size < label.length;
  return (
    /^0\d{3,}$/.test(label) ||
    (/^\d+$/.test(label) && BigInt(label) >> 64n > 0n) ||
    (/^[A-Z]{5,}$/.test(label) && repeats)
  );
}
