// An exercise on paper, and its answer key: the same tables, blank or filled in.
import { parseGivenState } from '../../inspect/given-state.js';
import { sum } from '../../support/arrays.js';
import { formatHex, formatSize, formatTime, plural } from '../../support/units.js';
import { listOnOneLine } from '../../trace/refs.js';
import { type Exercise, listsOf } from './exercise.js';
import { FRAMES_ALWAYS_SHOWN, OUTCOME_MARKS } from './frame-grid.js';
import type { Table } from './model.js';
import type { PolicyRun, Solution } from './solution.js';

/** How many characters fit across a printed page, and how many a column needs beside its text. */
const PAPER_WIDTH = 80;
const COLUMN_GAP = 1.5;

export interface Sheet {
  /** What a student is told. */
  facts: string[];
  tables: Table[];
}

/** Every cell that a student must work out goes through this. */
type Answer = (text: string) => string;

function factsOf(exercise: Exercise, { runs, settings, times }: Solution): string[] {
  const { frames, tlb } = runs[0].report.config;
  const { levels, pageBits, name } = settings.geometry;
  const [table, inTlb] = [exercise.table.trim(), exercise.inTlb.trim()];
  const refs = listOnOneLine(exercise.refs);
  const layout =
    levels.length > 0
      ? `An address has ${pageBits + sum(levels)} bits, and the page table has ${plural(levels.length, 'level')}, of ${levels.join(' + ')} bits.`
      : `The page table is ${name}.`;
  return [
    `${exercise.format === 'addresses' ? 'Addresses' : 'References'}: ${refs}${refs.includes(':w') ? ' (:w is a write)' : ''}`,
    `Memory has ${plural(frames, 'frame')} of ${formatSize(2 ** pageBits)}${table ? '' : ', empty at first'}. ${layout}`,
    table && `The page table at first, as page=frame, oldest first: ${table}`,
    tlb === 'none' ? 'There is no TLB.' : `TLB entries: ${tlb}${inTlb && `; at first, oldest first: pages ${inTlb}`}.`,
    `A memory access takes ${formatTime(times.memory)}${tlb === 'none' ? '' : `, a TLB look-up ${formatTime(times.tlb)},`} and a page fault ${formatTime(times.fault)}.`,
  ].filter(Boolean);
}

/** Cuts a table into bands that fit the paper. Only the first has the title. */
function inPaperBands({ title, rows }: Table, longest: number): Table[] {
  const size = Math.max(Math.floor((PAPER_WIDTH - 10) / (longest + COLUMN_GAP)), 1);
  const count = Math.ceil((rows[0].length - 1) / size);
  const even = Math.ceil((rows[0].length - 1) / count);
  return Array.from({ length: count }, (_, band) => ({
    title: band === 0 ? title : '',
    rows: rows.map(([name, ...cells]) => [name, ...cells.slice(band * even, (band + 1) * even)]),
  }));
}

function gridTables({ grid, report }: PolicyRun, exercise: Exercise, answer: Answer, isKey: boolean): Table[] {
  const { columns, frames, policy } = grid;
  const cells = (cell: (column: (typeof columns)[number]) => string): string[] => columns.map(cell).map(answer);
  const pages = columns.map(({ page }) => page);
  // Which frames of a large memory come into use is an answer too.
  const mostInUse = Math.min(
    report.config.frames,
    columns.length + (parseGivenState(listsOf(exercise))?.table.length ?? 0),
  );
  const frameRows =
    isKey || report.config.frames <= FRAMES_ALWAYS_SHOWN
      ? frames.map((frame, index) => [`Frame ${frame}`, ...cells((column) => column.cells[index])])
      : Array.from({ length: mostInUse }, () => ['Frame __', ...cells(() => '')]);
  const rows = [
    ...(exercise.format === 'addresses'
      ? [
          ['Access', ...columns.map((_, index) => String(index + 1))],
          ['Page', ...pages.map(answer)],
        ]
      : [['Page', ...pages]]),
    ...frameRows,
    ['Fault', ...cells(({ outcome }) => OUTCOME_MARKS[outcome])],
    ['Evicted', ...cells(({ victims }) => victims)],
  ];
  const longest = Math.max(2, ...rows.flatMap((row) => row.slice(1).map((cell) => cell.length)));
  return inPaperBands({ title: `Frames under ${policy}`, rows }, longest);
}

function addressTable({ translations, grid }: PolicyRun, { radix, settings }: Solution, answer: Answer): Table {
  const show = (value: string | number | null): string =>
    value === null ? 'none' : radix === 10 ? String(BigInt(value)) : formatHex(BigInt(value));
  const ifTlb = (cell: string): string[] => (settings.tlbLevels.length > 0 ? [cell] : []);
  return {
    title: `Addresses under ${grid.policy}`,
    rows: [
      ['Address', 'Page', 'Offset', ...ifTlb('TLB'), 'Frame', 'Physical address'],
      ...translations.map(({ virtual, page, offset, tlb, frame, physical }) => [
        show(virtual),
        ...[
          show(page),
          show(offset),
          ...ifTlb(tlb.some(({ hit }) => hit) ? 'hit' : 'miss'),
          String(frame ?? 'none'),
          show(physical),
        ].map(answer),
      ]),
    ],
  };
}

function totalsTable({ runs }: Solution, answer: Answer): Table {
  return {
    title: 'Totals',
    rows: [
      ['Policy', 'Faults', 'TLB hits', 'Write-backs', 'Effective access time'],
      ...runs.map(({ report: { config, faults, tlb, writeBacks, time } }) => [
        config.policy,
        ...[faults.total, tlb.hits, writeBacks.total, formatTime(time.perAccessNs)].map(String).map(answer),
      ]),
    ],
  };
}

export function sheetOf(exercise: Exercise, solution: Solution, isKey: boolean): Sheet {
  const answer: Answer = (text) => (isKey ? text : '');
  return {
    facts: factsOf(exercise, solution),
    tables: [
      ...solution.runs.flatMap((run) => [
        ...(exercise.format === 'addresses' ? [addressTable(run, solution, answer)] : []),
        ...gridTables(run, exercise, answer, isKey),
      ]),
      totalsTable(solution, answer),
    ],
  };
}
