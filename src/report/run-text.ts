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
import { type BlameTable, blameTables, LINE_HEADING } from './blame.js';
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

function formatRate(perSecond: number): string {
  return perSecond < 1e6 ? formatCount(perSecond) : `${formatNumber(perSecond / 1e6)}M`;
}

function tlbRows({ accesses, tlb, walks, pageTables }: Report): ([string, number, string] | false)[] {
  const upkeep = listOf([
    [tlb.invalidations, 'invalidations'],
    [tlb.flushes, 'flushes'],
  ]);
  const byLevel =
    new Set(walks.entryReadsByLevel).size > 1
      ? ` (from the top: ${walks.entryReadsByLevel.map(formatCount).join(' + ')})`
      : '';
  return [
    tlb.levels.length > 0 && [
      'TLB misses',
      tlb.misses,
      `hit rate ${formatPercent(ratio(tlb.hits, accesses.total))}${upkeep && `; ${upkeep}`}`,
    ],
    ...tlb.levels.map(
      ({ name, hits, misses, reachBytes, huge }): [string, number, string] | false =>
        tlb.levels.length > 1 &&
        hits + misses > 0 && [
          `  ${name}`,
          misses,
          `hit rate ${formatPercent(ratio(hits, hits + misses))}, reach ${formatSize(reachBytes)}${huge ? ` or ${formatSize(huge.reachBytes)}` : ''}`,
        ],
    ),
    [
      'Entries read',
      walks.entryReads,
      `in ${plural(walks.count, 'walk')}${byLevel}; tables take ${formatSize(pageTables.peakBytes)}`,
    ],
  ];
}

function countRows(report: Report): string[][] {
  const { accesses, faults, writeBacks, readahead, io, config } = report;
  const causesOf = (name: FaultClass): string =>
    listOf(
      CAUSES.filter((_, cause) => classOf(cause) === name).map((cause) => [faults.causes[cause], CAUSE_WORDS[cause]]),
    );
  const amplification = io.writeAmplification
    ? `, ${formatNumber(io.writeAmplification)} bytes for each byte stored`
    : '';
  const targets = listOf([
    [writeBacks.swap, 'to swap'],
    [writeBacks.file, 'to files'],
  ]);
  const timing = listOf([
    [writeBacks.stalled, 'stalled a fault'],
    [writeBacks.wasted, 'wasted'],
    [writeBacks.onUnmap, 'on unmap'],
  ]);
  const rows: ([string, number, string] | false)[] = [
    [
      'Accesses',
      accesses.total,
      listOf([
        [accesses.read, 'read'],
        [accesses.write, 'write'],
        [accesses.fetch, 'fetch'],
      ]),
    ],
    [
      'Pages',
      report.footprint,
      `${formatSize(report.footprint * config.pageSize)}; at most ${formatSize(report.peakFrames * config.pageSize)} in memory, ${formatPercent(report.utilization)} of it${meanFramesSuffix(report)}`,
    ],
    ['Faults', faults.total, `${formatPercent(report.faultRate)} of accesses`],
    ['  minor', faults.minor, causesOf('minor')],
    ['  major', faults.major, causesOf('major')],
    ['Invalid faults', faults.invalid, causesOf('invalid')],
    ['Evictions', report.evictions, ''],
    [
      'Write-backs',
      writeBacks.total,
      writeBacks.total > 0 ? `${targets}; ${formatSize(io.bytesWritten)}${amplification}` : '',
    ],
    writeBacks.stalled < writeBacks.total && ['  in background', writeBacks.background, timing],
    ['Dirty at end', report.dirtyAtEnd, ''],
    readahead.pages > 0 && [
      'Read ahead',
      readahead.pages,
      listOf([
        [readahead.fromSwap, 'from swap'],
        [readahead.unused, 'never used'],
      ]),
    ],
    ...(report.trace?.reduced ? [] : tlbRows(report)),
    report.skippedAccesses > 0 && ['Skipped', report.skippedAccesses, 'accesses of killed processes'],
  ];
  return rows.filter((row) => row !== false).map(([name, count, detail]) => [name, formatCount(count), detail]);
}

function timeLines(report: Report, speed?: Speed, notes: string[] = []): string[] {
  const { time, config, faults, accesses } = report;
  const total = knownTimeOf(report);
  const shares = timePartsOf(report).map(([key, name]) => `${name} ${(100 * ratio(time[key], total)).toFixed(1)}%`);
  const perFault = faults.total > 0 ? `, ${formatTime(time.perFaultNs)} a fault` : '';
  const rows = [
    [
      'Modelled time',
      `${formatTime(total)} on ${[...new Set([config.device, config.fileDevice])].join(' and ')}: ${formatTime(ratio(total, accesses.total))} an access${perFault}`,
    ],
    ['', shares.join(', ')],
  ];
  if (speed)
    rows.push([
      'Replay speed',
      `${formatRate(speed.accessesPerSecond)} accesses a second (${formatTime(speed.seconds * 1e9)})`,
    ]);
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

export function renderRun(report: Report & Partial<Blame>, speed?: Speed, notes?: string[]): string {
  const { trace } = report;
  return paragraphs(
    [
      `Trace    ${printable(trace?.name ?? '')} (${trace?.format})`,
      ...(trace?.recorded
        ? [`Command  ${printable(clipped(shellCommand(trace.recorded.command), LONGEST_COMMAND))}`]
        : []),
      `Machine  ${printable(describeMachine(report))}`,
    ],
    describeStop(report),
    alignColumns([...countRows(report), ...translationRows(report)], 'lrl'),
    timeLines(report, speed, notes),
    ...blameTables(report, report.sites).map(blameLines),
    invalidLines(report),
  );
}
