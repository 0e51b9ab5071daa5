// Reads lines that are lists of pages or addresses, each with `:r`, `:w`, `:x` or no suffix.
import { FOREIGN, type LineParser, NOT_AN_ACCESS, RECORD, type Verdict } from '../format.js';
import { FETCH, READ, type RecordBatch, WRITE } from '../model.js';
import { code, isBlank, Line, letterTable, NEWLINE } from './line.js';
import type { NameNumbers } from './names.js';

export const KINDS = letterTable({ r: READ, w: WRITE, x: FETCH, i: FETCH });
const [COMMA, COLON] = [...',:'].map(code);

export const NUMBER = /^(?:\d+|0x[0-9a-f]+)$/i;
export const NAME = /^[\p{L}_][\p{L}\p{N}_.-]{0,255}$/u;

export interface ListStyle {
  radix: number;
  /** With these, every label is a name, numbers too. */
  names?: NameNumbers;
  /** Whether a line of bare numbers can be read as it stands. */
  isPlain: boolean;
  /** The labels of a line that is not so plain. */
  labelsOf(text: string): string[];
  /** What is wrong with a line whose label at `index` cannot be read; undefined if it is no list at all. */
  problemIn(labels: string[], index: number): string | undefined;
}

function atSeparator(line: Line): boolean {
  const byte = line.peek();
  return byte === COMMA || byte === NEWLINE || isBlank(byte);
}

function readName(line: Line, names: NameNumbers): boolean {
  const start = line.position;
  while (!atSeparator(line) && line.peek() !== COLON) line.position++;
  const word = line.bytes.toString('utf8', start, line.position);
  if (!NAME.test(word) && !NUMBER.test(word)) return false;
  line.high = 0;
  line.low = names.numberOf(NUMBER.test(word) ? String(BigInt(word)) : word);
  return true;
}

export function listParser(style: ListStyle): LineParser['parse'] {
  const { radix, names, isPlain } = style;
  const tidied = new Line();

  /** Returns whether it reached the end of the line. */
  function readLabels(line: Line, out: RecordBatch): boolean {
    while (!line.atEnd()) {
      if (line.skip(COMMA)) continue;
      if (!(names ? readName(line, names) : line.number(radix))) return false;
      let kind = READ;
      if (line.skip(COLON)) {
        kind = KINDS[line.peek()];
        if (kind >= 0) line.position++;
      }
      if (kind < 0 || !atSeparator(line)) return false;
      out.push(kind, line.high, line.low, 0);
    }
    return true;
  }

  return (line, out): Verdict => {
    const countBefore = out.count;
    if (isPlain && readLabels(line, out)) return out.count > countBefore ? RECORD : NOT_AN_ACCESS;
    out.count = countBefore;
    const labels = style.labelsOf(line.text());
    tidied.bytes = Buffer.from(`${labels.join(' ')}\n`);
    tidied.position = 0;
    if (readLabels(tidied, out)) return labels.length > 0 ? RECORD : NOT_AN_ACCESS;
    return style.problemIn(labels, out.count - countBefore) ?? FOREIGN;
  };
}
