import type { Spread } from '../study/overhead/estimates.js';
import type { Overhead } from '../study/overhead/measure.js';
import { PARTS } from '../study/overhead/parts.js';
import type { BenchResult } from '../study/overhead/study.js';
import { exactSize } from '../study/sweep/factors.js';
import { formatCount, formatNumber, formatTime, plural, printable } from '../support/units.js';
import { type Cell, renderCsv } from './csv.js';
import type { Table } from './html/model.js';
import { NEEDS_WORDS } from './policy-text.js';
import { inBands, paragraphs, wrapText } from './table.js';
import { describeStop, knownTimeOf } from './words.js';

const WIDEST = 80;
const NOISE = 'noise';
const NOT_COUNTED = 'not counted';

const tidy = (value: number): string =>
  value === 0 ? '0' : value < 0.005 ? '<0.01' : value < 1 ? value.toFixed(2) : formatNumber(value);

export const withError = ({ median, error, isNoise }: Spread): string =>
  isNoise ? NOISE : `${tidy(median)} ±${Math.ceil((100 * error) / median)}%`;

/** A module goes by its policy's name, unless another policy has that name too. */
export function nameAmong(results: Overhead[], { policy, spec }: Overhead): string {
  return results.some((other) => other.policy === policy && other.spec !== spec) ? spec : policy;
}

export const memoryIn = ({ frames, report }: Overhead): string => exactSize(frames * report.config.pageSize);

export function overheadTables(results: Overhead[], isInBytes = false): Table[] {
  const table = (title: string, header: string[], cellsOf: (row: Overhead) => string[]): Table => ({
    title,
    rows: [
      ['Policy', isInBytes ? 'Memory' : 'Frames', ...header],
      ...results.map((row) => [
        nameAmong(results, row),
        isInBytes ? memoryIn(row) : formatCount(row.frames),
        ...cellsOf(row),
      ]),
    ],
  });
  const ifCalled = (calls: number, text: string): string => (calls > 0 ? text : '-');
  return [
    table('What it buys', ['Needs', 'Faults', 'Write-backs', 'Modelled time'], ({ needs, report }) => [
      NEEDS_WORDS[needs],
      formatCount(report.faults.total),
      formatCount(report.writeBacks.total),
      formatTime(knownTimeOf(report)),
    ]),
    table(
      'Nanoseconds an access',
      ['In all', 'Hits', 'Evictions', 'Ticks', 'Rest'],
      ({ nsPerAccess, parts, calls }) => [
        withError(nsPerAccess),
        ...PARTS.map((part) => ifCalled(calls[part], parts[part].isNoise ? NOISE : tidy(parts[part].nsPerAccess))),
      ],
    ),
    table('Nanoseconds a call', ['A hit', 'An eviction', 'A tick'], ({ calls, nsPerHit, nsPerEviction, nsPerTick }) => [
      ifCalled(calls.hits, withError(nsPerHit)),
      ifCalled(calls.evictions, withError(nsPerEviction)),
      ifCalled(calls.ticks, withError(nsPerTick)),
    ]),
    table('Steps and state', ['An access', 'An eviction', 'Worst', 'A tick', 'Bytes a frame'], (row) => {
      const { steps, calls, counted } = row;
      const stepCells = [
        tidy(steps.perAccess),
        ifCalled(calls.evictions, tidy(steps.perEviction)),
        ifCalled(calls.evictions, formatCount(steps.worstEviction)),
        ifCalled(calls.ticks, tidy(steps.perTick)),
      ];
      return [
        ...(counted.steps ? stepCells : [NOT_COUNTED, '', '', '']),
        counted.bytes ? tidy(row.bytesPerFrame) : NOT_COUNTED,
      ];
    }),
  ];
}

/** What a reader must know before trusting the figures. */
export function overheadNotes({ results, repeats, machine, timed }: BenchResult): string[] {
  const { device, warmup } = results[0].report.config;
  const cells = overheadTables(results).flatMap(({ rows }) => rows.flatMap((row) => row.slice(1)));
  return [
    machine.isBusy &&
      `The machine was busy: other programs used ${Math.round(100 * machine.othersShare)}% of it, and the timings had a processor for ${Math.round(100 * machine.processorShare)}% of their time, so the figures may be high.`,
    cells.includes(NOISE) &&
      `"${NOISE}" is a figure with an error of over a fifth; a larger --budget may bring it out.`,
    cells.includes(NOT_COUNTED) && `"${NOT_COUNTED}" is state in a module's own arrays or maps, which is still timed.`,
    warmup > 0 && `Everything is counted after ${plural(warmup, 'access', 'accesses')}.`,
    `Times are processor time, as medians of ${plural(repeats, 'repeat')}. Modelled time is on ${device}, without the policy's own. ${timed}`,
  ].filter((note) => note !== false);
}

export function renderOverhead(result: BenchResult, terminalWidth: number, isInBytes = false): string {
  const width = Math.min(terminalWidth, WIDEST);
  const [{ report: first }] = result.results;
  const heading = `${printable(first.trace?.name ?? '')}: ${plural(first.accesses.total, 'access', 'accesses')}, ${plural(first.footprint, 'page')}`;
  return paragraphs(
    wrapText(heading, width),
    describeStop(first).flatMap((cut) => wrapText(cut, width)),
    ...overheadTables(result.results, isInBytes).flatMap(({ title, rows }) =>
      // The last column has no gap after it.
      inBands(rows, width + 2, 'lr', '  ', 2).map((band) => [title, ...band]),
    ),
    overheadNotes(result).flatMap((note) => wrapText(note, width)),
  );
}

export function overheadCsv({ results, machine }: BenchResult): string {
  const spread = (name: string, { median, min, max }: Spread): Record<string, number> => ({
    [name]: median,
    [`${name}Min`]: min,
    [`${name}Max`]: max,
  });
  const doubt = (name: string, { error, isNoise }: Spread): Record<string, Cell> => ({
    [`${name}Error`]: error,
    [`${name}IsNoise`]: isNoise,
  });
  return renderCsv(
    results.map(
      ({
        policy,
        needs,
        needsEveryAccess,
        frames,
        report,
        nsPerAccess,
        nsPerEviction,
        bytesPerFrame,
        steps,
        ...more
      }) => ({
        trace: report.trace?.name ?? '',
        policy,
        needs,
        needsEveryAccess,
        frames,
        faults: report.faults.total,
        writeBacks: report.writeBacks.total,
        modelledNs: report.time.totalNs,
        ...spread('nsPerAccess', nsPerAccess),
        ...spread('nsPerEviction', nsPerEviction),
        bytesPerFrame,
        stepsPerAccess: steps.perAccess,
        stepsPerEviction: steps.perEviction,
        worstEvictionSteps: steps.worstEviction,
        stepsPerTick: steps.perTick,
        ...doubt('nsPerAccess', nsPerAccess),
        ...doubt('nsPerEviction', nsPerEviction),
        ...spread('nsPerHit', more.nsPerHit),
        ...doubt('nsPerHit', more.nsPerHit),
        ...spread('nsPerTick', more.nsPerTick),
        ...doubt('nsPerTick', more.nsPerTick),
        ...Object.fromEntries(PARTS.map((part) => [`${part}NsPerAccess`, more.parts[part].nsPerAccess])),
        bytesCounted: more.counted.bytes,
        stepsCounted: more.counted.steps,
        machineBusy: machine.isBusy,
        spec: more.spec,
      }),
    ),
  );
}
