// An exercise on paper, and its answer key: the same tables, blank or filled in.
import { type GivenState, parseGivenState } from '../../inspect/given-state.js';
import { sum } from '../../support/arrays.js';
import { formatHex, formatSize, formatTime, plural } from '../../support/units.js';
import { listOnOneLine } from '../../trace/refs.js';
import { type Exercise, listsOf } from './exercise.js';
import { FRAMES_ALWAYS_SHOWN, OUTCOME_MARKS } from './frame-grid.js';
import type { Table } from './model.js';
import { policyRules, tlbRules } from './sheet-rules.js';
import type { PolicyRun, Solution } from './solution.js';

/** How many characters fit across a printed page, and how many a column needs beside its text. */
const PAPER_WIDTH = 80;
const COLUMN_GAP = 1.5;

export interface Sheet {
  /** What a student is told. */
  facts: string[];
  /** The page table at first, if one is given. */
  given: Table[];
  tables: Table[];
}

/** Every cell that a student must work out goes through this. */
type Answer = (text: string) => string;

/** A plain reference string is about replacement alone, so it has no TLB and no times. */
const isAboutTranslation = ({ format, inTlb }: Exercise): boolean => format === 'addresses' || inTlb.trim() !== '';

function layoutFact({ settings }: Solution): string {
  const { levels, pageBits, name } = settings.geometry;
  const table =
    levels.length > 0
      ? `An address has ${pageBits + sum(levels)} bits, and the page table has ${plural(levels.length, 'level')}, of ${levels.join(' + ')} bits.`
      : `The page table is ${name}.`;
  return `A page is ${formatSize(2 ** pageBits)}. ${table}`;
}

function tlbFact({ inTlb }: Exercise, { settings, runs }: Solution): string {
  if (settings.tlbLevels.length === 0) return 'There is no TLB.';
  return [
    ...settings.tlbLevels.map(tlbRules),
    inTlb.trim() ? `Its pages at first, oldest first: ${inTlb.trim()}.` : 'It is empty at first.',
    'An evicted page leaves it before the new page comes in.',
    ...(runs.some(({ showsBits }) => showsBits) ? ['A TLB hit sets the reference bit too.'] : []),
  ].join(' ');
}

function timeFact({ settings, times }: Solution): string {
  const lookUp = settings.tlbLevels.length > 0 ? `, a TLB look-up ${formatTime(times.tlb)},` : '';
  return `A memory access takes ${formatTime(times.memory)}${lookUp} and a page fault ${formatTime(times.fault)}, with any write-back.`;
}

function factsOf(exercise: Exercise, solution: Solution, isGiven: boolean): string[] {
  const { runs } = solution;
  const { config, faults } = runs[0].report;
  const refs = listOnOneLine(exercise.refs);
  const translates = isAboutTranslation(exercise);
  return [
    `${exercise.format === 'addresses' ? 'Addresses' : 'References'}: ${refs}${refs.includes(':w') ? ' (:w is a write)' : ''}`,
    `Memory has ${plural(config.frames, 'frame')}${isGiven ? '' : ', empty at first'}. A fault takes the lowest frame that has not been used yet.`,
    // The layout is what makes a page invalid.
    translates || faults.invalid > 0 ? layoutFact(solution) : '',
    ...(translates ? [tlbFact(exercise, solution), timeFact(solution)] : []),
    ...runs.map(({ report }) => policyRules(report.config, isGiven)),
  ].filter(Boolean);
}

/** Pages and frames are written as the tables that the student fills in have them. */
function givenTables({ table }: GivenState, { format }: Exercise, { radix }: Solution): Table[] {
  const inHex = format === 'addresses' && radix !== 10;
  const rows = [
    ['Page', ...table.map(({ label }) => (inHex ? formatHex(BigInt(label)) : label))],
    ['Frame', ...table.map(({ frame }) => String(frame))],
    ['Referenced', ...table.map(({ referenced }) => String(Number(referenced)))],
    ['Dirty', ...table.map(({ dirty }) => String(Number(dirty)))],
  ];
  return inPaperBands({ title: 'The page table at first, oldest page first', rows });
}

/** Cuts a table into bands that fit the paper. Only the first has the title. */
function inPaperBands({ title, rows }: Table): Table[] {
  const longest = Math.max(2, ...rows.flatMap((row) => row.slice(1).map((cell) => cell.length)));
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
  return inPaperBands({ title: `Frames under ${policy}`, rows });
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

function totalsTable(exercise: Exercise, { runs, settings }: Solution, answer: Answer): Table {
  const ifTranslated = (cell: string): string[] => (isAboutTranslation(exercise) ? [cell] : []);
  const ifTlb = (cell: string): string[] => (settings.tlbLevels.length > 0 ? ifTranslated(cell) : []);
  return {
    title: 'Totals',
    rows: [
      ['Policy', 'Faults', ...ifTlb('TLB hits'), 'Write-backs', ...ifTranslated('Effective access time')],
      ...runs.map(({ report: { config, faults, tlb, writeBacks, time } }) => [
        config.policy,
        ...[
          String(faults.total),
          ...ifTlb(String(tlb.hits)),
          String(writeBacks.total),
          ...ifTranslated(formatTime(time.perAccessNs)),
        ].map(answer),
      ]),
    ],
  };
}

export function sheetOf(exercise: Exercise, solution: Solution, isKey: boolean): Sheet {
  const answer: Answer = (text) => (isKey ? text : '');
  const given = parseGivenState(listsOf(exercise));
  return {
    facts: factsOf(exercise, solution, given !== undefined),
    given: given ? givenTables(given, exercise, solution) : [],
    tables: [
      ...solution.runs.flatMap((run) => [
        ...(exercise.format === 'addresses' ? [addressTable(run, solution, answer)] : []),
        ...gridTables(run, exercise, answer, isKey),
      ]),
      totalsTable(exercise, solution, answer),
    ],
  };
}
