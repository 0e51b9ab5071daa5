import { MmulabError } from '../support/errors.js';
import { addresses } from './formats/addresses.js';
import { pages } from './formats/pages.js';
import { RecordBatch, type Trace, type Warn } from './model.js';
import { quote } from './skipped.js';
import { isNamedSetting, labelsOf, withoutSuffix } from './text/homework.js';
import { Line } from './text/line.js';
import { areBinary, parseRadix } from './text/radix.js';
import { settingAmong } from './text/settings.js';

export interface RefsOptions {
  format?: string;
  radix?: string | number;
  skipBad?: boolean;
  columns?: unknown;
  /** Whether the options only make sense for addresses, so that page numbers may be a mistake. */
  expectsAddresses?: boolean;
  warn: Warn;
}

const REMARK = /(?:^|(?<=[\s,;]))(?:[#＃]|\/\/).*/;
/** `0b101` and `1A5H` are how exercises write addresses. */
const ADDRESS_NOTATION = /(?<![\w.-])(?:0b[01]+|\d[0-9a-f]*h)\b/i;

/** A typed list on one line, without its remarks and its lines such as "Frames: 3". */
export function listOnOneLine(refs: string, note: Warn = () => {}): string {
  const typed = refs.split(/[\r\n\u2028\u2029]+/).map((line) => line.replace(REMARK, '').trim());
  const hasList = typed.some((line) => !isNamedSetting(line) && labelsOf(line).length > 1);
  const settings = hasList ? typed.filter(isNamedSetting) : [];
  for (const line of settings) note(`left out ${quote(line)}, which is a setting`);
  const lines = typed.filter((line) => line !== '' && !settings.includes(line));
  const doubt = settingAmong(lines);
  if (doubt)
    note(
      `${quote(lines[doubt.line])} may be a setting, as ${doubt.reason}; if it is no part of the list, put # before it`,
    );
  return lines.join(' ').replace(/\s+/g, ' ');
}

/** A trace from a list that was typed, such as `7,0,1` or `a b:w a`. */
export function traceOfRefs(refs: string, options: RefsOptions, name = '--refs'): Trace {
  const note = (message: string): void => options.warn(`${name}: ${message}`);
  const text = listOnOneLine(refs, note);
  const usual = ADDRESS_NOTATION.test(text) && addresses.claim?.([text], [text]) === 'likely' ? addresses : pages;
  const format = [pages, addresses].find((list) => list.name === (options.format ?? usual.name));
  if (!format || options.skipBad || options.columns !== undefined)
    throw new MmulabError(
      `${name} is a list of pages, or with --format addresses of addresses; other formats, --columns and --skip-bad are for files`,
    );
  if (options.radix !== undefined && format === pages)
    throw new MmulabError(`--radix is the base of addresses, and ${name} is read as pages; add --format addresses`);
  const labels: string[] = [];
  const parser = format.open({ name, head: [text], lines: [text], labels, radix: parseRadix(options.radix), note });
  const records = new RecordBatch();
  const line = new Line();
  line.bytes = Buffer.from(`${text}\n`);
  const verdict = parser.parse(line, records);
  if (typeof verdict === 'string') throw new MmulabError(`${name}: ${verdict}`);
  if (records.count === 0)
    throw new MmulabError(`${name} has no accesses: ${quote(refs.trim())} is no list, such as 7,0,1`);
  if (
    format === pages &&
    labels.length === 0 &&
    options.format === undefined &&
    (options.expectsAddresses || /0x/i.test(text) || areBinary(labelsOf(text).map(withoutSuffix)))
  )
    note('read the numbers as pages; if they are addresses, add --format addresses');
  return {
    name,
    format: format.name,
    unit: parser.unit,
    radix: parser.radix,
    labels,
    async *records() {
      yield records;
    },
    close: async () => {},
  };
}
