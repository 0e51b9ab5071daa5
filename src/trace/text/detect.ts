// Chooses the format of a text file from its first 32 KiB. The first of these that fits is taken:
// 1. A tool's log, by the shape of its lines.
// 2. A table with a header, or of a well-known layout.
// 3. A line format, if it reads most lines and no column could be a process id instead.
// 4. A list of pages or addresses, unless its columns differ in content or range, or one is constant or counts up.
// 5. A table in which one column can be the address, and each other is an operation, size, clock, constant or text.
import { MmulabError } from '../../support/errors.js';
import { plural } from '../../support/units.js';
import type { TextFormat } from '../format.js';
import { csv } from '../formats/csv.js';
import { ramulator } from '../formats/ramulator.js';
import { quote } from '../skipped.js';
import { isTable } from '../table/evidence.js';
import { findHeader, type Header, isComment } from '../table/header.js';
import { unclearTable, wellKnownLayout } from '../table/layout.js';
import { type Sample, sampleOf } from '../table/sample.js';
import { isNumber, isOperationWord, mostly } from '../table/values.js';
import type { TextHead } from './head.js';
import { labelsOf, withoutSuffix } from './homework.js';
import { settingAmong } from './settings.js';
import { type Given, type Trial, tryFormat } from './trial.js';

export interface Detection {
  format: TextFormat;
  /** What was guessed, for the user. */
  notes: string[];
}

const CLAIM_LINES = 1000;
const MOST_SETTINGS = 4;
const FEWEST_IN_LIST = 4;

const options = (trials: Trial[]): string => trials.map(({ format }) => `--format ${format.name}`).join(' or ');
const readsAll = ({ records, damaged, foreign }: Trial): boolean => records > foreign && damaged === 0;

function withRivals(head: TextHead, best: Trial, others: Trial[]): Detection {
  const rivals = others.filter((trial) => trial.records >= best.records && !trial.reading.equals(best.reading));
  const notes = [
    rivals.length > 0 ? `read as ${best.format.name}; it could also be read with ${options(rivals)}` : undefined,
    best.format.caveat?.(head.records),
  ];
  return { format: best.format, notes: notes.filter((note) => note !== undefined) };
}

/** A header that names just an address and an operation says no more than `rw` and its like know, and not the base. */
function saysMore({ isSure, roles, sample }: Header): boolean {
  const isPair = roles.length === 2 && roles.includes('address') && roles.includes('op');
  return isSure && !(isPair && sample.columns.some((cells) => mostly(cells, isOperationWord)));
}

function namesEachColumn({ text, roles, sample }: Header): boolean {
  return roles.includes('address') || (roles.length === sample.columns.length && !isComment(text));
}

/** Any file has a line or two that a plain format reads, but a whole list may be on one, below its settings. */
function fits({ format, records, accesses, damaged, foreign }: Trial): boolean {
  const isBelowSettings = format.isList === true && foreign <= MOST_SETTINGS && accesses > foreign;
  return records > 0 && (!format.plain || records + damaged >= foreign || isBelowSettings);
}

/** Refuses a list with settings above it, or gives a note if that may be chance. */
function checkSettings(name: string, head: TextHead, list: Trial): string | undefined {
  const setting = settingAmong(head.records);
  if (!setting) return undefined;
  const text = head.records[setting.line];
  const doubt = `line ${head.numberOf(text)}: ${quote(text)} may be a setting, as ${setting.reason}`;
  if (setting.mayBeChance) return `${doubt}. It was read as a part of the list; put # before each line that is not`;
  throw new MmulabError(
    `${name}, ${doubt}. Put # before each line that is no part of the list, or pass ${options([list])} to read every number`,
  );
}

/** One long line of numbers is a list, whatever else is on it. */
function refuseStray(name: string, head: TextHead, line: string): void {
  const labels = labelsOf(line);
  const stray = labels.findIndex((label) => !isNumber(withoutSuffix(label)));
  if (stray < FEWEST_IN_LIST) return;
  throw new MmulabError(
    `${name}, line ${head.numberOf(line)}: label ${stray + 1}, ${quote(labels[stray])}, is not a page; take out what is no part of the list`,
  );
}

/** Some courses give each field of an access a line: 0 or 1, the address, and perhaps a value. */
function refuseFieldsOnLines(name: string, { records }: TextHead): void {
  const flags = records.flatMap((line, index) => (/^[01]$/.test(line) ? index : []));
  const leadsAddress = (index: number): boolean => /^\w{3,}$/.test(records[index + 1] ?? '');
  const takeBothValues = records.includes('0') && records.includes('1');
  if (
    flags.length < FEWEST_IN_LIST ||
    flags.length * 4 < records.length ||
    !takeBothValues ||
    !mostly(flags, leadsAddress)
  )
    return;
  throw new MmulabError(
    `${name} has 0 or 1 on a line of its own before each address, which may be its operation. ` +
      'Put each access on one line, and name the fields with --columns',
  );
}

function asList(name: string, head: TextHead, list: Trial, { rows, columns }: Sample, asAddresses?: Trial): Detection {
  if (list.format.name === 'addresses') refuseFieldsOnLines(name, head);
  const notes = [checkSettings(name, head, list), list.format.caveat?.(head.records)].filter(
    (note) => note !== undefined,
  );
  if (list.format.name === 'pages' && asAddresses && asAddresses.records >= list.records)
    notes.push(`read the numbers as pages; if they are addresses, pass ${options([asAddresses])}`);
  if (columns.length > 1 && rows.length > 1 && rows.every((row) => row.length === columns.length)) {
    const shape = `${plural(columns.length, 'number')} a line`;
    notes.push(`read ${shape} as one list; if they are a table's columns, name them with --columns`);
  }
  return { format: list.format, notes };
}

/** Undefined if nothing fits. A file that fits in more ways than can be told apart is refused. */
export function detectText(formats: readonly TextFormat[], head: TextHead, given: Given): Detection | undefined {
  const start = head.records.slice(0, CLAIM_LINES);
  const claims = new Map(formats.map((format) => [format, format.claim?.(start, head.lines) ?? 'likely']));
  const sure = formats.find((format) => claims.get(format) === 'sure');
  if (sure) return { format: sure, notes: [] };
  const trials = formats
    .filter((format) => format !== csv && claims.get(format) !== 'never')
    .map((format) => tryFormat(format, head, given));
  const fitting = trials.filter(fits).sort((a, b) => b.records - a.records);
  const likely = fitting.filter(({ format }) => claims.get(format) === 'likely');
  const [best, ...others] = likely.filter(({ format }) => !format.isList);
  if (best?.format.isLog) return withRivals(head, best, others);
  // A log that lacks what is needed is best explained by its own reader.
  const lacking = trials.find(
    ({ format, damaged }) =>
      format.isLog && format.claim && claims.get(format) === 'likely' && damaged * 2 > head.records.length,
  );
  if (lacking && !best) return { format: lacking.format, notes: [] };

  const header = findHeader(head.lines);
  if ((header && saysMore(header)) || wellKnownLayout(head.records)) return { format: csv, notes: [] };
  if (best && best.records === head.records.length) return withRivals(head, best, others);

  const sample = header?.sample ?? sampleOf(head.lines.filter((line) => !isComment(line)));
  // In `7:w` the colon starts a suffix.
  const hasColumns =
    isTable(sample) && !head.records.slice(0, CLAIM_LINES).every((line) => /^(?:[a-z]|p?\d+)(?::[rwx])?$/i.test(line));
  const shareOfRows = sample.rows.length / sample.linesSeen;
  const lists = likely.filter(({ format }) => format.isList);
  const list =
    lists.find(({ format, records }) => format.name === 'addresses' && records * 2 >= lists[0].records) ?? lists.at(0);
  const table = tryFormat(csv, head, given);
  const rivalLines = Math.max(hasColumns ? shareOfRows * head.records.length : 0, list?.records ?? 0);
  // One damaged line is damage; several that a table explains show that this is a table.
  const tableReadsMore = table.damaged === 0 && table.records > (best?.records ?? 0) + Math.min(best?.damaged ?? 0, 1);
  if (best && best.records * 2 >= rivalLines && !tableReadsMore) return withRivals(head, best, others);
  if (header && (hasColumns || !list || sample.columns.length < 2 || namesEachColumn(header)))
    return { format: csv, notes: [] };
  const asAddresses = fitting.find(({ format }) => format.name === 'addresses');
  if (list && !hasColumns) return asList(given.name, head, list, sample, asAddresses);
  if (table.records > table.foreign) return { format: csv, notes: [] };

  const hasRows =
    shareOfRows >= 0.5 && sample.columns.some((cells) => mostly(cells, isNumber) || mostly(cells, isOperationWord));
  if (hasRows && sample.columns.length > 1) {
    if (sample.rows.length === 1) refuseStray(given.name, head, sample.lines[0].trim());
    const readers = [...fitting, tryFormat(ramulator, head, given)].filter(
      (trial) => readsAll(trial) && !trial.format.isList,
    );
    throw unclearTable(
      given.name,
      sample,
      readers.map(({ format }) => format.name),
    );
  }
  return best && withRivals(head, best, others);
}
