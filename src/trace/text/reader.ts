import { MmulabError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { formatSize } from '../../support/units.js';
import type { ByteStream } from '../bytes/byte-stream.js';
import { FOREIGN, NOT_AN_ACCESS, type TextFormat, TORN } from '../format.js';
import { csv } from '../formats/csv.js';
import { RecordBatch, type Trace, type Warn } from '../model.js';
import { quote, Skipped } from '../skipped.js';
import { splitLines } from '../table/cells.js';
import { isFraction, isNumber } from '../table/values.js';
import { type Detection, detectText } from './detect.js';
import { asPlainText } from './encoding.js';
import { TextHead } from './head.js';
import { labelsOf } from './homework.js';
import { LineScanner, type OnTrouble } from './scanner.js';
import { type Given, tryFormat } from './trial.js';

const PIECE_BYTES = 1 << 18;
/** Detection looks further only when the first part holds no record. */
const HEAD_BYTES = [1 << 15, LIMITS.lineBytes - 1];
/** The share of bad lines up to which they may be damage, and not a sign of another layout. */
const FEW_BAD = 0.02;
const ROUNDED = /(?<![\w.])\d(?:[.,]\d+)?E\+\d\d\b/i;
const ROUNDED_ADVICE = 'holds a number that a spreadsheet rounded; export it again with that column as text';

export interface TextOptions extends Given {
  /** Detected among `formats` if absent. */
  format?: TextFormat;
  formats: readonly TextFormat[];
  skipBad: boolean;
  warn: Warn;
}

async function headOf(text: ByteStream, length: number): Promise<TextHead> {
  const bytes = await text.peek(length);
  return new TextHead(bytes, bytes.length < length);
}

async function chooseFormat(text: ByteStream, options: TextOptions): Promise<[Detection, TextHead]> {
  const { name, formats } = options;
  let lines: string[] = [];
  for (const length of HEAD_BYTES) {
    const head = await headOf(text, length);
    const found = detectText(formats, head, options);
    if (found) return [found, head];
    lines = head.records;
  }
  const start = await text.peek(LIMITS.lineBytes);
  const rawLines = start.toString().split('\n');
  const rounded = rawLines.findIndex((line) => ROUNDED.test(line));
  if (rounded >= 0)
    throw new MmulabError(`${name}, line ${rounded + 1}: ${quote(rawLines[rounded].trim())} ${ROUNDED_ADVICE}`);
  if (start.length === LIMITS.lineBytes && rawLines[rawLines.length - 1].length > start.length / 2) {
    throw new MmulabError(`${name}, line ${rawLines.length}: longer than the limit of ${formatSize(LIMITS.lineBytes)}`);
  }
  if (lines.length === 0) throw new MmulabError(`${name} has no accesses: it holds only blank lines and comments`);
  throw new MmulabError(`${name} has no accesses in a known format; it starts ${quote(lines[0])}`);
}

/** Whether a line has as many cells as the others, each of them whole: then it is no damage, but an access of another kind. */
function looksLikeAccess(text: string, { records }: TextHead): boolean {
  const [cells, usual] = splitLines([text, records[records.length >> 1] ?? ''], 'mixed');
  const isWhole = (cell: string): boolean => isNumber(cell) || isFraction(cell) || /^[a-z_][a-z_.-]*$/i.test(cell);
  const isTelling = (cell: string): boolean => /\d/.test(cell) || /^(?:get|set|put)/i.test(cell);
  return cells.length >= usual.length && cells.some(isTelling) && cells.every(isWhole);
}

/** What to do about a bad line, where skipping it would give wrong counts. Undefined where it would not. */
function adviceOnBadLine(text: string, format: TextFormat, head: TextHead, options: TextOptions): string | undefined {
  const { records, damaged } = tryFormat(format, head, options);
  if (damaged > records) return adviceOnMisfit(format, head, options);
  if (damaged > Math.max(1, records * FEW_BAD))
    return `${damaged} of the first ${head.records.length} lines are bad; mend them, or say how the file is laid out: --format names a format, and --columns a table's columns`;
  const holdsAccesses = looksLikeAccess(text, head) || (format.isList && labelsOf(text).length > 1);
  return holdsAccesses ? 'Mend it, or take it out if it is no access' : undefined;
}

/** What to do about a file that is mostly not in the format that it is read in. */
function adviceOnMisfit(format: TextFormat, head: TextHead, options: TextOptions): string {
  let detected: TextFormat | undefined;
  try {
    detected = detectText(options.formats, head, { ...options, columns: undefined })?.format;
  } catch (error) {
    if (error instanceof MmulabError) return `Most lines are like it, and no other reading is sure: ${error.message}`;
    throw error;
  }
  if (detected && (detected !== format || options.columns))
    return `Most lines are like it; the file looks like ${detected.name}, so leave out ${options.columns ? '--columns' : '--format'}`;
  const others = format === csv ? '; --columns names the columns in order, and - leaves one out' : '';
  return `Most lines are like it${others}`;
}

function troubleHandler(format: TextFormat, head: TextHead, skipped: Skipped, options: TextOptions): OnTrouble {
  return (verdict, line, lineNumber) => {
    const place = (): string => `line ${lineNumber}: ${quote(line.text())}`;
    if (verdict === FOREIGN) return skipped.add('foreign', place);
    if (verdict === TORN) return skipped.add('torn', place);
    if (verdict === NOT_AN_ACCESS) return skipped.add('other', place);
    const describe = (): string =>
      `${place()} ${ROUNDED.test(line.text()) ? ROUNDED_ADVICE : `is not valid ${format.name}: ${verdict}`}`;
    skipped.damaged(describe, options.skipBad ? undefined : adviceOnBadLine(line.text(), format, head, options));
  };
}

/** Reads text in the given format, or in whichever its head fits. */
export async function openText(
  stream: ByteStream,
  options: TextOptions,
): Promise<Pick<Trace, 'format' | 'unit' | 'radix' | 'labels' | 'records'>> {
  const { name, skipBad, radix, columns, warn } = options;
  const text = await asPlainText(name, stream);
  const [{ format, notes: guesses }, head] = options.format
    ? [{ format: options.format, notes: [] }, await headOf(text, HEAD_BYTES[0])]
    : await chooseFormat(text, options);
  const labels: string[] = [];
  const notes = new Set<string>();
  const note = (message: string): void => {
    if (!notes.has(message)) warn(`${name}: ${message}`);
    notes.add(message);
  };
  guesses.forEach(note);
  const parser = format.open({ name, head: head.records, lines: head.lines, labels, radix, columns, note });

  async function* records(): AsyncGenerator<RecordBatch> {
    const skipped = new Skipped(name, skipBad);
    const scanner = new LineScanner(
      name,
      parser,
      format.isList ?? false,
      troubleHandler(format, head, skipped, options),
    );
    const out = new RecordBatch();
    let failed = false;
    try {
      for await (const chunk of text) {
        for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
          scanner.feed(chunk.subarray(at, at + PIECE_BYTES), out);
          yield out;
          out.clear();
        }
      }
      scanner.finish(out);
      yield out;
    } catch (error) {
      failed = true;
      // A limit may end the replay before the damage, so the records up to it go first.
      yield out;
      throw error;
    } finally {
      if (!failed) skipped.report(warn);
    }
  }
  return { format: format.name, unit: parser.unit, radix: parser.radix, labels, records };
}
