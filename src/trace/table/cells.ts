import { TWO_TO_32 } from '../../support/wide.js';
import { wholeOfExponentForm } from '../text/exponent.js';
import { code, isBlank, Line, NEWLINE } from '../text/line.js';

/** One character, or `blanks` for runs of white space, or `mixed` for runs of any of them. */
export type Separator = '\t' | ';' | '|' | ',' | ':' | 'blanks' | 'mixed';

const [QUOTE, EQUALS, HASH, SLASH] = [...'"=#/'].map(code);
const RUNS: Partial<Record<Separator, string>> = { blanks: ' \t\r', mixed: ' \t\r,;:|' };
const MOST_COLUMNS = 256;
/** Data frames write whole numbers as 8.0. Three zeros could be a thousand. */
const ZERO_FRACTION = /^[.,](?!000$)0+$/;

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const character of characters) set[code(character)] = 1;
  return set;
}

// Spreadsheets guard text as ="0x10" or '0x10, and programs print (1, R) or "100: R".
const BEFORE_VALUE = byteSet(' \t\r"=\'([');
const AFTER_VALUE = byteSet(' \t\r"\')]:');

/** Finds the cells of a row, without their quotes and padding. */
export class Cells {
  /** How many the last row had, up to the most that are looked for. */
  count = 0;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  /** The start and the end of each cell before it was trimmed. */
  private readonly bounds: Int32Array;
  private readonly separates: Uint8Array;
  private readonly inRuns: boolean;

  constructor(separator: Separator, most = MOST_COLUMNS) {
    this.starts = new Int32Array(most);
    this.ends = new Int32Array(most);
    this.bounds = new Int32Array(2 * most);
    this.separates = byteSet(RUNS[separator] ?? separator);
    this.inRuns = separator in RUNS;
  }

  split({ bytes, start: lineStart }: Line): void {
    const { separates, starts, ends, bounds, inRuns } = this;
    this.count = 0;
    for (let column = 0, at = lineStart; column < starts.length; column++) {
      while (inRuns && separates[bytes[at]]) at++;
      if (inRuns && isBlank(bytes[at - 1]) && startsComment(bytes, at)) at = bytes.indexOf(NEWLINE, at);
      let start = at;
      for (let quoted = false; bytes[at] !== NEWLINE && (quoted || !separates[bytes[at]]); at++) {
        if (bytes[at] === QUOTE) quoted = !quoted;
      }
      let end = at;
      bounds[2 * column] = start;
      bounds[2 * column + 1] = end;
      while (start < end && BEFORE_VALUE[bytes[start]]) start++;
      while (end > start && AFTER_VALUE[bytes[end - 1]]) end--;
      starts[column] = start;
      ends[column] = end;
      if (start < end) this.count = column + 1;
      if (bytes[at] !== NEWLINE) at++;
    }
  }

  isEmpty(column: number): boolean {
    return column < 0 || this.starts[column] === this.ends[column];
  }

  /** Leaves the number in `line`. It may stand after a key, as in `addr=0x10`. */
  number(line: Line, column: number, radix: number): boolean {
    const [start, end] = [this.starts[column], this.ends[column]];
    if (wholeNumber(line, start, end, radix)) return true;
    const equals = line.bytes.indexOf(EQUALS, start);
    return equals >= 0 && equals < end && wholeNumber(line, equals + 1, end, radix);
  }

  /** -1 unless the cell is a decimal or `0x` number of up to 32 bits. */
  smallNumber(line: Line, column: number): number {
    return this.number(line, column, 10) && line.high === 0 ? line.low >>> 0 : -1;
  }

  text({ bytes }: Line, column: number): string {
    return bytes.toString('utf8', this.starts[column], this.ends[column]);
  }

  /** With the signs that `text` takes off, since `=a` and `a` are two names. */
  whole({ bytes }: Line, column: number): string {
    const cell = bytes.toString('utf8', this.bounds[2 * column], this.bounds[2 * column + 1]).trim();
    return cell.endsWith('"') ? cell.replace(/^=?"(.*)"$/, '$1') : cell;
  }
}

function startsComment(bytes: Buffer, at: number): boolean {
  return bytes[at] === HASH || (bytes[at] === SLASH && bytes[at + 1] === SLASH);
}

function wholeNumber(line: Line, start: number, end: number, radix: number): boolean {
  line.position = start;
  if (!line.number(radix)) return false;
  if (line.position === end || ZERO_FRACTION.test(line.bytes.toString('latin1', line.position, end))) return true;
  const value = Number(wholeOfExponentForm(line.bytes.toString('latin1', start, end)));
  line.high = Math.floor(value / TWO_TO_32);
  line.low = value | 0;
  return value >= 0;
}

/** The cells of each line, just as the reader will find them. */
export function splitLines(lines: string[], separator: Separator, part: 'text' | 'whole' = 'text'): string[][] {
  const cells = new Cells(separator);
  const line = new Line();
  return lines.map((text) => {
    line.bytes = Buffer.from(`${text}\n`);
    cells.split(line);
    return Array.from({ length: cells.count }, (_, column) => cells[part](line, column));
  });
}
