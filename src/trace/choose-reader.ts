import { MmulabError, oneOf } from '../support/errors.js';
import { binaryRecords, viewOf, wholeRecords } from './binary-reader.js';
import type { Input } from './bytes/input.js';
import { type BinaryFormat, isBinary, type TextFormat } from './format.js';
import { FORMATS } from './formats/index.js';
import { npy, npyAsAsked } from './formats/npy.js';
import type { Trace, Warn } from './model.js';
import { looksNative } from './native/magic.js';
import { pageColumnBatches } from './page-column.js';
import { parseColumns } from './table/roles.js';
import { looksLikeText } from './text/encoding.js';
import { parseRadix } from './text/radix.js';
import { openText } from './text/reader.js';

const HEAD_BYTES = 1 << 16;
const NATIVE = 'mmut';
const TABLE = 'csv';
/** Binary numbers, which `--columns` may call pages. */
const BARE = ['u32', 'u64'];

export interface ReaderOptions {
  format?: string;
  columns?: string | readonly string[];
  skipBad?: boolean;
  radix?: string | number;
  /** Keep the whole chunks of a damaged native file. */
  salvage?: boolean;
  warn: Warn;
}

export function formatNames(): string[] {
  return [NATIVE, ...FORMATS.map(({ name }) => name).sort()];
}

function detectBinary(name: string, head: Uint8Array): BinaryFormat {
  const formats = FORMATS.filter(isBinary);
  const found = formats.find((format) => head.length >= format.recordBytes && format.recognises?.(viewOf(head)));
  if (found) return found;
  const names = formats.map((format) => format.name).join(', ');
  throw new MmulabError(
    `${name} is binary data with no header that names its format; pass --format with one of ${names}`,
  );
}

async function readInput(input: Input, options: ReaderOptions): Promise<Trace> {
  const { warn, skipBad = false } = options;
  const named = options.format === undefined ? undefined : oneOf('--format', options.format, formatNames());
  const columns = options.columns === undefined ? undefined : parseColumns(options.columns);
  const isBare = named !== undefined && BARE.includes(named);
  if (columns && isBare && (columns.length > 1 || columns[0] === 'sector'))
    throw new MmulabError(`${named} has one column, so --columns can only be page or address`);
  if (columns && named && named !== TABLE && !isBare)
    throw new MmulabError(`--columns reads a table, not ${named}; leave out --format`);
  const { name, stream, progress, close } = input;
  const head = await stream.peek(HEAD_BYTES);
  if (head.length === 0) throw new MmulabError(`${name} is empty: it has no accesses`);

  const isNative = looksNative(head);
  if (isNative && named && named !== NATIVE)
    throw new MmulabError(`${name} is a .mmut file, not ${named}; leave out --format`);
  if (isNative || named === NATIVE) {
    const { openNative } = await import('./native/reader.js');
    return openNative(input, options.salvage ? warn : undefined);
  }
  const textFormats = FORMATS.filter((format): format is TextFormat => !isBinary(format));
  const isText = looksLikeText(head);
  const chosen =
    npyAsAsked(name, viewOf(head), { named, columns, warn }) ??
    FORMATS.find((format) => format.name === (columns && isText && !isBare ? TABLE : named)) ??
    (isText ? undefined : detectBinary(name, head));
  const choice = chosen && isBinary(chosen) ? (chosen.variantOf?.(name, viewOf(head)) ?? chosen) : chosen;
  if (choice && isBinary(choice)) {
    const records = (): ReturnType<Trace['records']> => binaryRecords(name, stream, choice, { skipBad, warn });
    const { pageAt, recordBytes } = choice;
    const ready: Trace['ready'] = () =>
      pageAt === undefined
        ? undefined
        : { batches: pageColumnBatches(wholeRecords(name, stream, choice, warn), recordBytes, pageAt) };
    const unit = isBare && columns?.[0] === 'page' ? 'page' : choice.unit;
    return { name, format: choice.name, unit, labels: [], records, ready, progress, close };
  }
  return {
    name,
    progress,
    close,
    ...(await openText(stream, {
      name,
      format: choice,
      formats: textFormats,
      skipBad,
      radix: parseRadix(options.radix),
      columns,
      warn,
    })),
  };
}

function checkOptionsApply({ name, format }: Trace, { radix, columns, salvage }: ReaderOptions): void {
  if (columns !== undefined && ![TABLE, npy.name, ...BARE].includes(format))
    throw new MmulabError(`--columns is for tables of text, and ${name} is ${format}; leave it out`);
  const takesRadix = FORMATS.some((known) => known.name === format && !isBinary(known) && known.takesRadix);
  if (radix !== undefined && !takesRadix) {
    throw new MmulabError(
      `--radix is for csv, addresses and rw, and ${name} is read as ${format}; ${format === 'pages' ? 'add --format addresses' : 'leave it out'}`,
    );
  }
  if (salvage && format !== NATIVE)
    throw new MmulabError(`--salvage is for .mmut files, and ${name} is ${format}; leave it out`);
}

/** Reads an unwrapped input in the format that the options name, or that its first bytes show. */
export async function readAnyFormat(input: Input, options: ReaderOptions): Promise<Trace> {
  const trace = await readInput(input, options);
  checkOptionsApply(trace, options);
  return trace;
}
