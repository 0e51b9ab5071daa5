import { FIGURES, type Figure, hasFigure, type Spread } from '../study/overhead/estimates.js';
import type { Overhead } from '../study/overhead/measure.js';
import { PARTS, type Part } from '../study/overhead/parts.js';
import type { BenchResult } from '../study/overhead/study.js';
import { exactSize } from '../study/sweep/factors.js';
import { ratio } from '../support/arrays.js';
import { formatCount, formatNumber, formatTime, plural, printable } from '../support/units.js';
import { type Cell, renderCsv } from './csv.js';
import type { Table } from './html/model.js';
import { NEEDS_WORDS } from './policy-text.js';
import { inBands, paragraphs, wrapText } from './table.js';
import { describeStop, knownTimeOf } from './words.js';

const WIDEST = 80;
/** For each eviction. With more, evictions get few of a profile's samples. */
const MANY_HITS = 20;
const NOT_COUNTED = 'not counted';

const CALL_WORDS: Record<Figure, string> = {
  nsPerAccess: 'access',
  nsPerHit: 'hit',
  nsPerEviction: 'eviction',
  nsPerTick: 'tick',
};

const PART_HEADS: Record<Part, string> = {
  hits: 'ns in hits',
  evictions: 'ns in evictions',
  ticks: 'ns in ticks',
  rest: 'ns in other calls',
};

const tidy = (value: number): string =>
  value === 0 ? '0' : value < 0.005 ? '<0.01' : value < 1 ? value.toFixed(2) : formatNumber(value);

/** Small figures keep two digits, since ratios and shares of an access are often far below 1. */
const estimate = (value: number): string => (value > 0 && value < 1 ? value.toPrecision(2) : tidy(value));

export const withError = ({ median, error }: Pick<Spread, 'median' | 'error'>): string =>
  `${estimate(median)} ±${error > median ? estimate(error) : `${Math.ceil(100 * ratio(error, median))}%`}`;

/** A module goes by its policy's name, unless another policy has that name too. */
export function nameAmong(results: Overhead[], { policy, spec }: Overhead): string {
  return results.some((other) => other.policy === policy && other.spec !== spec) ? spec : policy;
}

export const memoryIn = ({ frames, report }: Overhead): string => exactSize(frames * report.config.pageSize);

export function overheadTables({ results, baseline }: BenchResult, isInBytes = false): Table[] {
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
  const figures = FIGURES.filter(
    (figure) => figure === 'nsPerAccess' || results.some(({ calls }) => hasFigure(calls, figure)),
  );
  const parts = PARTS.filter((part) => results.some(({ calls }) => calls[part] > 0));
  const baselineRow = results.find(({ spec }) => spec === baseline);
  const ratioCell = ({ ratios, spec }: Overhead, figure: Figure): string => {
    const found = ratios[figure];
    if (!found) return '-';
    if (spec === baseline) return '1';
    return `${withError(found)}${found.to === figure ? '' : ' *'}`;
  };
  return [
    table('What it buys', ['Needs', 'Faults', 'Write-backs', 'Modelled time'], ({ needs, report }) => [
      NEEDS_WORDS[needs],
      formatCount(report.faults.total),
      formatCount(report.writeBacks.total),
      formatTime(knownTimeOf(report)),
    ]),
    table(
      'Time, in nanoseconds',
      figures.map((figure) => `ns/${CALL_WORDS[figure]}`),
      (row) => figures.map((figure) => (hasFigure(row.calls, figure) ? withError(row[figure]) : '-')),
    ),
    ...(baselineRow && results.some(({ spec }) => spec !== baseline)
      ? [
          table(
            `Time, as a ratio to that of ${nameAmong(results, baselineRow)}`,
            figures.map((figure) => `Ratio/${CALL_WORDS[figure]}`),
            (row) => figures.map((figure) => ratioCell(row, figure)),
          ),
        ]
      : []),
    table(
      'Where the time of an access goes, in nanoseconds',
      parts.map((part) => PART_HEADS[part]),
      (row) =>
        parts.map((part) =>
          ifCalled(row.calls[part], withError({ median: row.parts[part].nsPerAccess, error: row.parts[part].error })),
        ),
    ),
    table('Work, in steps', ['Steps/access', 'Steps/eviction', 'Most steps/eviction', 'Steps/tick'], (row) => {
      const { steps, calls, counted } = row;
      const stepCells = [
        tidy(steps.perAccess),
        ifCalled(calls.evictions, tidy(steps.perEviction)),
        ifCalled(calls.evictions, formatCount(steps.worstEviction)),
        ifCalled(calls.ticks, tidy(steps.perTick)),
      ];
      return counted.steps ? stepCells : [NOT_COUNTED, '', '', ''];
    }),
    table('Memory of its own', ['Bytes/frame'], ({ counted, bytesPerFrame }) => [
      counted.bytes ? tidy(bytesPerFrame) : NOT_COUNTED,
    ]),
  ];
}

/** What a reader must know before trusting the figures. */
export function overheadNotes(result: BenchResult): string[] {
  const { results, repeats, machine, timed } = result;
  const { device, warmup } = results[0].report.config;
  const cells = overheadTables(result).flatMap(({ rows }) => rows.flatMap((row) => row.slice(1)));
  const unthinned = results
    .filter(
      ({ calls, hitsAmongEvictions }) =>
        calls.evictions > 0 && hitsAmongEvictions === calls.hits && calls.hits > MANY_HITS * calls.evictions,
    )
    .map((row) => nameAmong(results, row));
  return [
    machine.isBusy &&
      `The machine was busy: other programs used ${Math.round(100 * machine.othersShare)}% of it, and the timings had a processor for ${Math.round(100 * machine.processorShare)}% of their time, so the times may be high. Ratios suffer less.`,
    repeats > 1
      ? '± is the range in which another run should fall. It covers the scatter of the repeats and, for times, how far the machine fell short of its best speed.'
      : '± may be too narrow, as one repeat cannot show how runs differ; raise --repeats.',
    cells.some((cell) => cell.endsWith(' *')) &&
      "* is a ratio to the baseline's time for an access, as it gets no such call.",
    results.some(({ calls }) => calls.rest > 0) &&
      '"Other calls" load a page into a free frame, or drop one that is unmapped.',
    unthinned.length > 0 &&
      `These choose other victims with fewer hits, so their evictions were timed among all the hits, and less exactly: ${[...new Set(unthinned)].join(', ')}.`,
    cells.includes(NOT_COUNTED) && `"${NOT_COUNTED}" is state in a module's own arrays or maps, which is still timed.`,
    warmup > 0 && `Everything is counted after ${plural(warmup, 'access', 'accesses')}.`,
    `Times are processor time, from the fastest passes of ${plural(repeats, 'repeat')}. Ratios are from all passes, which the policies played in turn. Modelled time is on ${device}, without the policy's own. ${timed}`,
  ].filter((note) => note !== false);
}

export function renderOverhead(result: BenchResult, terminalWidth: number, isInBytes = false): string {
  const width = Math.min(terminalWidth, WIDEST);
  const [{ report: first }] = result.results;
  const heading = `${printable(first.trace?.name ?? '')}: ${plural(first.accesses.total, 'access', 'accesses')}, ${plural(first.footprint, 'page')}`;
  return paragraphs(
    wrapText(heading, width),
    describeStop(first).flatMap((cut) => wrapText(cut, width)),
    ...overheadTables(result, isInBytes).flatMap(({ title, rows }) =>
      // The last column has no gap after it.
      inBands(rows, width + 2, 'lr', '  ', 2).map((band) => [title, ...band]),
    ),
    overheadNotes(result).flatMap((note) => wrapText(note, width)),
  );
}

export function overheadCsv({ results, machine, baseline }: BenchResult): string {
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
        baseline,
        ...Object.fromEntries(
          FIGURES.flatMap((figure) => [
            [`${figure}Ratio`, more.ratios[figure]?.median ?? ''],
            [`${figure}RatioError`, more.ratios[figure]?.error ?? ''],
            [`${figure}RatioTo`, more.ratios[figure]?.to ?? ''],
          ]),
        ),
        hitsAmongEvictions: more.hitsAmongEvictions,
      }),
    ),
  );
}
