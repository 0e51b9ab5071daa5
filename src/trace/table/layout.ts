// Settles how a table is read: by --columns, by its header, as a well-known layout, or by its content.
import { MmulabError } from '../../support/errors.js';
import type { TextContext } from '../format.js';
import { quote } from '../skipped.js';
import { wholeOfExponentForm } from '../text/exponent.js';
import { plainRoles } from './guess.js';
import { findHeader, type Header, isComment } from './header.js';
import { isDevice, isKnown } from './headings.js';
import { isPlace, type Role } from './roles.js';
import { type Sample, sampleOf } from './sample.js';
import { isNumber, mostly } from './values.js';

const SHOWN = { columns: 16, values: 3 };
const SECTOR = 512;
const MSR_ROW = /^\d{17,18},\D[^,]*,\d+,(?:read|write)(?:,\d+){3}\s*$/i;
const MEMTRACE_ROW = /^0x[0-9a-f]+: +\d+, [a-z]\w*\s*$/;
/** pandas numbers the columns that have no names, and heads its row numbers with nothing. */
const NUMBERED_HEADER = /^(?:"")?,0(?:,1(?:,\d+)*)?\s*$/;

export interface Layout {
  /** Where several columns are `pid`, they name an address space together. */
  roles: Role[];
  sample: Sample;
  header?: Pick<Header, 'text' | 'headings'>;
  /** What the roles rest on, if it is not a sure header or `--columns`. */
  basis?: 'doubtful header' | 'content';
  /** As in DynamoRIO's memtrace_simple, any operation but `r` and `w` is the name of a fetched instruction. */
  hasOpcodes?: boolean;
}

export const cellsIn = ({ sample }: Layout, column: number): string[] => sample.rows.map((row) => row[column] ?? '');

/** Shows the columns and guesses nothing. `formats` are others that can read every row. */
export function unclearTable(name: string, { columns, lines }: Sample, formats: string[] = []): MmulabError {
  if (lines.some((line) => line.includes('damon_aggregated')))
    return new MmulabError(`${name} has no accesses: DAMON counts how often each region was used, in no order`);
  const shown = columns.slice(0, SHOWN.columns).map((cells, column) => {
    const values = [...new Set(cells)];
    return `  ${column + 1}: ${values.slice(0, SHOWN.values).map(quote).join(', ')}${values.length > SHOWN.values ? ', ...' : ''}\n`;
  });
  return new MmulabError(
    `${name} is a table whose columns cannot be told for sure. They hold:\n${shown.join('')}` +
      'Name them in order with --columns, with commas between the names: address (in bytes), page, sector (512 bytes), ' +
      'op, size (in bytes), sectors (a size in sectors), pid (a process, device or file with addresses of its own), ' +
      'or - to leave one out. Put = after the option if the first is -' +
      (formats.length > 0 ? `. If you know it to be a trace of ${formats.join(' or ')}, --format names that` : ''),
  );
}

/** With `--columns`, any first line of words over rows with numbers is a header, whatever it calls them. */
function namedLayout(body: string[], roles: Role[], known: Header | undefined): Layout {
  if (known) return { roles, sample: known.sample, header: { text: known.text, headings: [] } };
  const hasHeader = NUMBERED_HEADER.test(body[0]);
  const sample = sampleOf(hasHeader ? body.slice(1) : body);
  const above = body[body.indexOf(sample.lines[0]) - 1];
  const hasNumbers = sample.columns.some((cells) => mostly(cells, isNumber));
  return { roles, sample, header: above && hasNumbers ? { text: above.trim(), headings: [] } : undefined };
}

/** Layouts that nothing else has: memtrace_simple's, Microsoft Research's, a pandas Series and a NumPy array. */
export function wellKnownLayout(body: string[]): Layout | undefined {
  const as = (...roles: Role[]): Layout => ({ ...namedLayout(body, roles, undefined), basis: 'content' });
  if (mostly(body, (line) => MEMTRACE_ROW.test(line)) && body.some((line) => /, [rw]\s*$/.test(line)))
    return { ...as('address', 'size', 'op'), hasOpcodes: true };
  if (body.length > 0 && body.every((line) => MSR_ROW.test(line)))
    return as('-', 'pid', 'pid', 'op', 'address', 'size');
  if (NUMBERED_HEADER.test(body[0]) && body.every((line) => /^[\d"]*,[\d.]+\s*$/.test(line))) return as('-', 'page');
  return mostly(body, (line) => wholeOfExponentForm(line.trim()) !== undefined) ? as('page') : undefined;
}

/** A disk's requests are whole sectors, so smaller sizes may count sectors, and then so may the offsets. */
function hasDoubtfulUnits({ roles, headings, sample, text }: Header): boolean {
  const sizes = sample.columns[roles.indexOf('size')] ?? [];
  const isDisk = roles.includes('sector') || (headings.some(isDevice) && headings.includes('offset'));
  return isDisk && !/bytes/i.test(text) && mostly(sizes, (size) => Number(size) % SECTOR > 0);
}

export function layoutOf({ name, lines, columns, radix }: TextContext): Layout {
  const body = lines.filter((line) => !isComment(line));
  const wellKnown = wellKnownLayout(body);
  const header = findHeader(lines);
  if (columns) return { ...namedLayout(body, columns, header), hasOpcodes: wellKnown?.hasOpcodes };
  if (wellKnown && (!header || wellKnown.hasOpcodes)) return wellKnown;
  const sample = header?.sample ?? sampleOf(body);
  if (header && hasDoubtfulUnits(header)) throw unclearTable(name, sample);
  if (header?.roles.some(isPlace))
    return { roles: header.roles, sample, header, basis: header.isAligned ? undefined : 'doubtful header' };
  if (sample.columns.length === 0) throw new MmulabError(`${name} has no accesses: it holds no rows`);
  const roles = NUMBERED_HEADER.test(body[0]) ? undefined : plainRoles(sample, radix);
  if (roles && !header) return { roles, sample, basis: 'content' };
  const place = roles?.indexOf('address') ?? -1;
  // The header has a word of its own for the addresses.
  if (header?.roles[place] === '-' && !isKnown(header.headings[place]))
    return { roles: header.roles.with(place, 'address'), sample, header, basis: 'doubtful header' };
  throw unclearTable(name, sample);
}
