import type { RecordBatch, Unit, Warn } from './model.js';
import type { Role } from './table/roles.js';
import type { Line } from './text/line.js';
import type { Radix } from './text/radix.js';

/** The line gave records or events. */
export const RECORD = 0;
/** The line belongs to the format, but holds no access. */
export const NO_ACCESS = 1;
/** The line is something else, such as a banner: skipped and counted. */
export const FOREIGN = 2;
/** Other output broke into the record: skipped, with a warning of its own. */
export const TORN = 3;
/** A record of a kind that is no access: skipped and counted. */
export const NOT_AN_ACCESS = 4;
/** A string says what a damaged record should have held. */
export type Verdict = typeof RECORD | typeof NO_ACCESS | typeof FOREIGN | typeof TORN | typeof NOT_AN_ACCESS | string;

export interface TextContext {
  name: string;
  /** The first lines of the file, trimmed, without blank lines and comments. */
  head: string[];
  /** The same lines with their padding, and the comments among them. */
  lines: string[];
  labels: string[];
  radix?: Radix;
  columns?: Role[];
  /** Tells the user something about how the file is read; each text is shown once. */
  note: Warn;
}

export interface LineParser {
  unit: Unit;
  /** The base in which the file writes its addresses or pages, if that may be 10. */
  radix?: 10 | 16;
  /** `line` rests on its first character; blank lines and comments never get here. */
  parse(line: Line, out: RecordBatch): Verdict;
  /** A shortcut: takes one record a line from `from` for as long as lines are in the usual form, and returns where it stopped. */
  parseUsual?(bytes: Uint8Array, from: number, to: number, out: RecordBatch): number;
}

/** How well the head of a file fits, beyond parsing: a doubtful format is only offered, and a sure one has no rivals. */
export type Claim = 'never' | 'doubtful' | 'likely' | 'sure';

export interface TextFormat {
  name: string;
  open(context: TextContext): LineParser;
  claim?(head: string[], lines: string[]): Claim;
  /** What to say when the format was detected, and the head leaves room for another reading. */
  caveat?(head: string[]): string | undefined;
  /** A tool's log, whose lines nothing else could have written. */
  isLog?: boolean;
  /** Its records look like much other text, so they must outnumber the other lines. */
  plain?: boolean;
  /** A line holds any number of records, so it may be cut at any comma or space, and be of any length. */
  isList?: boolean;
  takesRadix?: boolean;
}

export interface BinaryFormat {
  name: string;
  unit: Unit;
  recordBytes: number;
  /** Returns a decoder for the record at `at`; a string from it says why the record is damaged. */
  open(): (view: DataView, at: number, out: RecordBatch) => string | typeof NOT_AN_ACCESS | undefined;
  /** Where a file's start says how its records are laid out: the format with that layout. */
  variantOf?(name: string, head: DataView): BinaryFormat;
  /** What comes before the records, and how many of them it promises. */
  header?: { bytes: number; count: number };
  /** Where its 64-bit page number lies, if each record is just a read of one page. */
  pageAt?: number;
  /** Absent when nothing in the content marks the format. */
  recognises?(head: DataView): boolean;
  /** Why a file that starts like this is in some other format, and what to do. */
  misfit?(head: DataView): string | undefined;
  /** Where its 32-bit size lies, if a record of size 0 is no access. */
  sizeAt?: number;
  /** A warning, if a whole file would not end with this record. */
  checkEnd?(view: DataView, at: number): string | undefined;
}

export type Format = TextFormat | BinaryFormat;

export function isBinary(format: Format): format is BinaryFormat {
  return 'recordBytes' in format;
}

export interface OutputRecord {
  kind: number;
  high: number;
  low: number;
  size: number;
  pid: number;
  unit: Unit;
  label?: string;
}

/** A text format that `convert` can write. */
export interface Target {
  name: string;
  /** Whether it holds addresses, page numbers, or whichever the trace has. */
  unit: Unit | 'either';
  keeps: { kinds?: boolean; fetches?: boolean; modifies?: boolean; sizes?: boolean; labels?: boolean; pids?: boolean };
  header?(unit: Unit): string;
  /** A line that is written once, above the first page whose name needs it. */
  remarkFor?(label: string): string | undefined;
  line(record: OutputRecord): string;
}
