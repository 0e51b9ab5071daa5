import { CAUSES, classOf, type FaultClass } from '../kernel/ledger.js';
import type { Report } from '../machine/report.js';
import type { Blame } from '../study/blame/functions.js';
import { ratio } from '../support/arrays.js';
import { shellCommand } from '../support/shell.js';
import {
  clipped,
  formatCount,
  formatNumber,
  formatPercent,
  formatSize,
  formatTime,
  plural,
  printable,
} from '../support/units.js';
import { type BlameTable, blameTables, functionTables, LINE_HEADING, tenantTables } from './blame.js';
import { alignColumns, indent, paragraphs } from './table.js';
import { translationRows } from './translation-rows.js';
import {
  CAUSE_WORDS,
  describeMachine,
  describeStop,
  knownTimeOf,
  listOf,
  meanFramesSuffix,
  timePartsOf,
} from './words.js';

const ROWS_SHOWN = 8;
const [SHORTEST_NAME, LONGEST_NAME] = [12, 30];
const WIDTH = 80;
const LONGEST_COMMAND = 70;

export interface Speed {
  seconds: number;
  accessesPerSecond: number;
}

/** What only `--details` shows of the replay itself. */
export interface RunDetails {
  speed: Speed;
  notes: string[];
}

function formatRate(perSecond: number): string {
  return perSecond < 1e6 ? formatCount(perSecond) : `${formatNumber(perSecond / 1e6)}M`;
}

type CountRow = [name: string, count: number, remark: string] | false;

function tlbRows({ accesses, tlb, walks, pageTables }: Report, isDetailed: boolean): CountRow[] {
  const hitRate = `${formatPercent(ratio(tlb.hits, accesses.total))} of accesses hit`;
  const misses: CountRow = tlb.levels.length > 0 && ['TLB misses', tlb.misses, hitRate];
  if (!isDetailed) return [misses];
  const byLevel =
    new Set(walks.entryReadsByLevel).size > 1
      ? ` (from the top: ${walks.entryReadsByLevel.map(formatCount).join(' + ')})`
      : '';
  return [
    misses,
    ...tlb.levels.map(
      ({ name, hits, misses, reachBytes, huge }): CountRow =>
        tlb.levels.length > 1 &&
        hits + misses > 0 && [
          `  in ${name}`,
          misses,
          `${formatPercent(ratio(hits, hits + misses))} hit; it covers ${formatSize(reachBytes)}${huge ? `, or ${formatSize(huge.reachBytes)} of huge pages` : ''}`,
        ],
    ),
    tlb.invalidations > 0 && ['TLB invalidations', tlb.invalidations, ''],
    tlb.flushes > 0 && ['TLB flushes', tlb.flushes, ''],
    [
      'Page table reads',
      walks.entryReads,
      `in ${plural(walks.count, 'walk')}${byLevel}; the tables take ${formatSize(pageTables.peakBytes)}`,
    ],
  ];
}

function writeBackRows({ writeBacks, io, dirtyAtEnd }: Report, isDetailed: boolean): CountRow[] {
  const targets = listOf([
    [writeBacks.swap, 'to swap'],
    [writeBacks.file, 'to files'],
  ]);
  const timing = listOf([
    [writeBacks.stalled, 'stalled a fault'],
    [writeBacks.wasted, 'wasted'],
    [writeBacks.onUnmap, 'on unmap'],
  ]);
  const amplification =
    io.writeAmplification && `${formatNumber(io.writeAmplification)} for each byte that the program stored`;
  return [
    ['Write-backs', writeBacks.total, targets && `${targets} (${formatSize(io.bytesWritten)})`],
    writeBacks.stalled < writeBacks.total && ['  in background', writeBacks.background, timing],
    isDetailed && !!amplification && ['  in bytes', io.bytesWritten, amplification],
    isDetailed && ['Dirty at end', dirtyAtEnd, 'pages that were never written back'],
  ];
}

function countRows(report: Report, isDetailed: boolean): string[][] {
  const { accesses, faults, readahead, config } = report;
  const causesOf = (name: FaultClass): string =>
    listOf(
      CAUSES.filter((_, cause) => classOf(cause) === name).map((cause) => [faults.causes[cause], CAUSE_WORDS[cause]]),
    );
  const kinds = listOf([
    [accesses.read, 'read'],
    [accesses.write, 'write'],
    [accesses.fetch, 'fetch'],
  ]);
  const aheadUses = listOf([
    [readahead.fromSwap, 'from swap'],
    [readahead.unused, 'never used'],
  ]);
  const [touched, peak] = [report.footprint, report.peakFrames].map((pages) => formatSize(pages * config.pageSize));
  const rows: CountRow[] = [
    ['Faults', faults.total, `${formatPercent(report.faultRate)} of accesses`],
    ['  minor', faults.minor, causesOf('minor')],
    ['  major', faults.major, causesOf('major')],
    faults.invalid > 0 && ['Invalid faults', faults.invalid, causesOf('invalid')],
    ['Evictions', report.evictions, ''],
    ...writeBackRows(report, isDetailed),
    readahead.pages > 0 && ['Read ahead', readahead.pages, aheadUses],
    ['Accesses', accesses.total, kinds],
    report.skippedAccesses > 0 && ['Skipped', report.skippedAccesses, 'accesses of killed processes'],
    ['Pages touched', report.footprint, touched],
    ['Frames used', report.peakFrames, `${peak} at the peak${meanFramesSuffix(report)}`],
    ...(report.trace?.reduced ? [] : tlbRows(report, isDetailed)),
  ];
  return rows.filter((row) => row !== false).map(([name, count, detail]) => [name, formatCount(count), detail]);
}

function answerOf(report: Report): string {
  const { faults, writeBacks, config } = report;
  const devices = [...new Set([config.device, config.fileDevice])].join(' and ');
  return `${plural(faults.total, 'fault')} and ${plural(writeBacks.total, 'write-back')}; the modelled time is ${formatTime(knownTimeOf(report))} on ${devices}.`;
}

function timeLines(report: Report, { speed, notes }: RunDetails): string[] {
  const { time, faults, accesses } = report;
  const total = knownTimeOf(report);
  const shares = timePartsOf(report).map(([key, name]) => `${name} ${(100 * ratio(time[key], total)).toFixed(1)}%`);
  const perFault = faults.total > 0 ? `, and ${formatTime(time.perFaultNs)} for each fault` : '';
  const rows = [
    ['Modelled time', `${formatTime(ratio(total, accesses.total))} for each access${perFault}`],
    ['Spent on', shares.join(', ')],
    ['Replay speed', `${formatRate(speed.accessesPerSecond)} accesses a second (${formatTime(speed.seconds * 1e9)})`],
  ];
  return alignColumns([...rows, ...notes.map((note) => ['', note])], 'l');
}

function blameLines({ rows, textColumns }: BlameTable): string[] {
  const first = rows.slice(0, ROWS_SHOWN + 1);
  const clippedTo = (length: number): string[][] =>
    first.map((row) =>
      row.map((cell, column) =>
        column < textColumns && rows[0][column] !== LINE_HEADING ? clipped(cell, length) : cell,
      ),
    );
  let length = LONGEST_NAME;
  while (length > SHORTEST_NAME && alignColumns(clippedTo(length), 'r')[0].length > WIDTH) length--;
  const shown = clippedTo(length);
  const rest =
    rows.length > shown.length ? [`and ${formatCount(rows.length - shown.length)} more, which --json lists`] : [];
  return [...alignColumns(shown, `${'l'.repeat(textColumns)}r`), ...rest];
}

function invalidLines({ invalidAccesses, faults }: Report): string[] {
  if (invalidAccesses.length === 0) return [];
  const rows = invalidAccesses.map(({ access, pid, kind, address, cause }) => [
    `#${access}`,
    `process ${pid}`,
    `${kind} ${address}`,
    CAUSE_WORDS[cause],
  ]);
  return [
    faults.invalid > rows.length ? 'First invalid accesses' : 'Invalid accesses',
    ...indent(alignColumns(rows, 'l')),
  ];
}

export function renderRun(report: Report & Partial<Blame>, details?: RunDetails): string {
  const { trace, tenants, sites = [] } = report;
  const tables = details ? blameTables(report, sites) : [...tenantTables(tenants), ...functionTables(sites)];
  return paragraphs(
    [answerOf(report), ...describeStop(report)],
    [
      `Trace    ${printable(trace?.name ?? '')} (${trace?.format})`,
      ...(details && trace?.recorded
        ? [`Command  ${printable(clipped(shellCommand(trace.recorded.command), LONGEST_COMMAND))}`]
        : []),
      `Machine  ${printable(describeMachine(report))}`,
    ],
    alignColumns([...countRows(report, details !== undefined), ...translationRows(report)], 'lrl'),
    details ? timeLines(report, details) : [],
    ...tables.map(blameLines),
    invalidLines(report),
    details ? [] : ['--details shows where the time goes, and which processes and mappings fault.'],
  );
}
