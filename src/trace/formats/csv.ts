// A table with a column of addresses, pages or sectors, and optionally the operation, the size and the process.
import { LIMITS } from '../../support/limits.js';
import { formatHalves, joinHalves, TWO_TO_32 } from '../../support/wide.js';
import {
  FOREIGN,
  type LineParser,
  NO_ACCESS,
  NOT_AN_ACCESS,
  RECORD,
  type Target,
  type TextContext,
  type TextFormat,
  type Verdict,
} from '../format.js';
import { FETCH, READ, type RecordBatch, WRITE } from '../model.js';
import { quote } from '../skipped.js';
import { Cells, splitLines } from '../table/cells.js';
import { isComment } from '../table/header.js';
import { isOfNoUse, isProcess } from '../table/headings.js';
import { cellsIn, type Layout, layoutOf } from '../table/layout.js';
import { hasKeys, hasNames, radixFor } from '../table/notation.js';
import { isPlace, type Role } from '../table/roles.js';
import { isDecimal, isNumber, isOperationWord, kindOfCell, mostly, NO_KIND, valueIn } from '../table/values.js';
import type { Line } from '../text/line.js';
import { NameNumbers } from '../text/names.js';
import { expectedNumber } from '../text/radix.js';

const OPERATIONS = ['read', 'write', 'fetch', 'modify'];
const SECTOR_BITS = 9;
const ROLE_WORDS: Partial<Record<Role, string>> = { op: 'operation', pid: 'address space', sectors: 'size in sectors' };

const IF_IT_MATTERS = 'to read a column as the operation, the size or the address space, name it with --columns';

const isSize = (role: Role): boolean => role === 'size' || role === 'sectors';
const columnsFor = ({ roles }: Layout, wanted: Role): number[] =>
  roles.flatMap((role, column) => (role === wanted ? column : []));

/** Devices and files are numbered in order of first use, so that a trace of one device is that of one process. */
function hasDevices(layout: Layout): boolean {
  const spaces = columnsFor(layout, 'pid');
  return spaces.length > 1 || !isProcess(layout.header?.headings[spaces[0]] ?? 'pid');
}

function noteReading(layout: Layout, place: number, { note, columns, lines }: TextContext): void {
  const { roles, header, sample, basis } = layout;
  const headings = header?.headings ?? [];
  if (basis || (headings[place] && !/addr|page|^v|^ea$/.test(headings[place])) || hasDevices(layout)) {
    const took = roles.flatMap((role, column) =>
      role === '-' ? [] : `column ${column + 1} as the ${ROLE_WORDS[role] ?? role}`,
    );
    note(`took ${took.join(', ')}; if that is wrong, name the columns with --columns`);
  }
  const leftOut = sample.columns.flatMap((cells, column) => {
    const mayMatter = headings[column]
      ? !isOfNoUse(headings[column])
      : cells.some((cell) => cell !== cells[0] && /^\D/.test(cell));
    return !columns && (roles[column] ?? '-') === '-' && mayMatter
      ? `column ${column + 1} (${quote(headings[column] || cells[0])})`
      : [];
  });
  if (leftOut.length > 0) note(`left out ${leftOut.join(', ')}; ${IF_IT_MATTERS}`);
  const isKeyed = (line: string): boolean =>
    /^(?:#|\/\/)\S/.test(line) && isOperationWord(splitLines([line], sample.separator)[0][roles.indexOf('op')] ?? '');
  const hidden = roles[0] === 'page' ? lines.find(isKeyed) : undefined;
  if (hidden) note(`left out lines such as ${quote(hidden)} as comments; if they are rows, put their keys in quotes`);
  if (layout.hasOpcodes && cellsIn(layout, roles.indexOf('op')).some((cell) => cell.length > 1))
    note("took each line with an instruction's name as a fetch");
  if (!columns && !roles.includes('op') && sample.columns.length > 1)
    note('found no column of operations, so every access is a read');
  if (roles.some(isSize) && roles[place] === 'page') note('left out the sizes, as each row names one page');
  const operations = cellsIn(layout, roles.indexOf('op'));
  if (operations.some((cell) => /^\d(?:\.0)?$/.test(cell)) && !saysWhetherRead(layout))
    note('took operation 0 as a read, 1 as a write and 2 as a fetch');
}

function saysWhetherRead({ header, roles }: Layout): boolean {
  return /^is(?:read|load)$/.test(header?.headings[roles.indexOf('op')] ?? '');
}

class RowParser implements LineParser {
  readonly unit: LineParser['unit'];
  readonly radix: 10 | 16;
  private readonly cells: Cells;
  private readonly column: Record<'place' | 'op' | 'size', number>;
  private readonly spaces: number[];
  private readonly sizeUnit: number;
  /** Signs around every name, as in `(a, R)`, are no part of it. */
  private readonly namePart: 'text' | 'whole';
  private readonly pageNames?: NameNumbers;
  private readonly processNames?: NameNumbers;
  private readonly bareRadix: number;
  private readonly flipsKinds: boolean;
  private constants: [column: number, value: string][];
  private inTitle: boolean;
  private running = 0;

  constructor(
    private readonly layout: Layout,
    private readonly context: TextContext,
  ) {
    const { roles, sample, header, basis } = layout;
    const place = roles.findIndex(isPlace);
    this.column = { place, op: roles.indexOf('op'), size: roles[place] === 'page' ? -1 : roles.findIndex(isSize) };
    this.spaces = columnsFor(layout, 'pid');
    this.sizeUnit = roles.includes('sectors') ? 2 ** SECTOR_BITS : 1;
    this.unit = roles[place] === 'page' ? 'page' : 'address';
    // One more cell than a guess explains, to see rows that have more.
    this.cells = new Cells(sample.separator, roles.length + (basis === 'content' ? 1 : 0));
    const places = cellsIn(layout, place);
    const names = splitLines(sample.lines, sample.separator, 'whole').map((row) => row[place] ?? '');
    const signs = new Set(names.map((name, row) => name.replace(places[row], '')));
    this.namePart = signs.size === 1 && !signs.has('') ? 'text' : 'whole';
    if (this.unit === 'page' && (hasNames(places, isNumber) || hasKeys(layout, place, context.head)))
      this.pageNames = new NameNumbers(context.labels);
    const isId = (cell: string): boolean => isDecimal(cell) && Number(valueIn(cell)) <= LIMITS.processId;
    if (this.spaces.length > 0 && (hasDevices(layout) || hasNames(cellsIn(layout, this.spaces[0]), isId)))
      this.processNames = new NameNumbers();
    this.bareRadix = radixFor(layout, place, context);
    this.radix = this.bareRadix === 10 && mostly(places, isDecimal) ? 10 : 16;
    this.flipsKinds = saysWhetherRead(layout);
    this.constants = columnsFor(layout, '-')
      .filter((column) => basis === 'content' && new Set(sample.columns[column]).size === 1)
      .map((column) => [column, sample.columns[column][0]]);
    this.inTitle = header !== undefined && !isComment(header.text);
    noteReading(layout, place, context);
  }

  parse(line: Line, out: RecordBatch): Verdict {
    const { cells, column } = this;
    if (this.inTitle) return this.judge(line, FOREIGN);
    cells.split(line);
    const kind = column.op < 0 ? READ : this.kindOf(cells.text(line, column.op));
    if (kind === NO_KIND) return NOT_AN_ACCESS;
    if (!this.readPlace(line)) {
      const startsAsRecord = (column.op >= 0 && kind !== undefined) || /^[-+]?\d/.test(cells.text(line, column.place));
      const expected = this.pageNames ? 'a page' : expectedNumber(this.bareRadix);
      const isDamaged =
        startsAsRecord || (cells.count > 1 && cells.count >= this.layout.roles.length && /^\d/.test(line.text()));
      return this.judge(line, isDamaged ? `column ${column.place + 1} should be ${expected}` : FOREIGN);
    }
    const { high, low } = line;
    if (kind === undefined)
      return this.judge(line, `column ${column.op + 1} should be an operation, such as R, W, read, write or fetch`);
    const size = cells.isEmpty(column.size) ? 0 : cells.smallNumber(line, column.size) * this.sizeUnit;
    if (size < 0 || size >= TWO_TO_32)
      return `column ${column.size + 1} should be a size in ${this.sizeUnit > 1 ? 'sectors' : 'bytes'}, under 4 GiB`;
    const pid = this.readPid(line);
    if (pid < 0 || pid > LIMITS.processId) return `column ${this.spaces[0] + 1} should be a process id`;
    if (this.layout.basis === 'content') this.checkGuess(line);
    if (pid !== this.running) out.pushEvent({ type: 'switch', pid });
    this.running = pid;
    out.push(this.flipsKinds ? kind ^ WRITE : kind, high, low, size);
    return RECORD;
  }

  private kindOf(cell: string): number | undefined {
    return this.layout.hasOpcodes && /^[a-z]\w/.test(cell) ? FETCH : kindOfCell(cell);
  }

  /** Leaves the address or page in `line`. */
  private readPlace(line: Line): boolean {
    const { cells, pageNames } = this;
    const { place } = this.column;
    if (pageNames) {
      const name = cells[this.namePart](line, place);
      if (name === '' || name.length > LIMITS.nameLength || line.text() === this.layout.header?.text) return false;
      line.high = 0;
      line.low = pageNames.numberOf(name);
      return true;
    }
    if (!cells.number(line, place, this.bareRadix)) return false;
    if (this.layout.roles[place] !== 'sector') return true;
    if (line.high >>> (32 - SECTOR_BITS) !== 0) return false;
    line.high = (line.high << SECTOR_BITS) | (line.low >>> (32 - SECTOR_BITS));
    line.low <<= SECTOR_BITS;
    return true;
  }

  private readPid(line: Line): number {
    const { cells, spaces, processNames } = this;
    if (spaces.length === 0) return this.running;
    if (cells.isEmpty(spaces[0])) return -1;
    if (!processNames) return cells.smallNumber(line, spaces[0]);
    return processNames.numberOf(spaces.map((column) => cells.text(line, column)).join('\n'));
  }

  /** The guess saw only the first rows, in which a process id may not have changed yet. */
  private checkGuess(line: Line): void {
    const { cells, layout, context } = this;
    if (
      layout.sample.columns.length <= layout.roles.length &&
      cells.count > layout.roles.length &&
      isNumber(cells.text(line, layout.roles.length))
    )
      context.note(`left out the numbers that some rows have after column ${layout.roles.length}`);
    for (const [column, value] of this.constants) {
      if (cells.text(line, column) === value) continue;
      context.note(`left out column ${column + 1}, which changes further on; ${IF_IT_MATTERS}`);
      this.constants = this.constants.filter(([other]) => other !== column);
    }
  }

  /** The header, which comes again where files were joined, and empty rows are no trouble. */
  private judge(line: Line, otherwise: Verdict): Verdict {
    const text = line.text();
    if (text === this.layout.header?.text) this.inTitle = false;
    return text === this.layout.header?.text || /^(?:[\s,;|"]*|sep=.)$/.test(text) ? NO_ACCESS : otherwise;
  }
}

export const csv: TextFormat = {
  name: 'csv',
  takesRadix: true,
  open: (context) => new RowParser(layoutOf(context), context),
};

export const csvTarget: Target = {
  name: 'csv',
  unit: 'either',
  keeps: { kinds: true, fetches: true, modifies: true, sizes: true, pids: true },
  header: (unit) => (unit === 'page' ? 'op,page,pid\n' : 'op,address,size,pid\n'),
  line: ({ kind, high, low, size, pid, unit }) =>
    `${OPERATIONS[kind]},${unit === 'page' ? joinHalves(high, low) : `0x${formatHalves(high, low)},${size || ''}`},${pid}\n`,
};
