import asciichart from 'asciichart';
import { trimsMemory } from '../policies/names.js';
import { basisOf, targetOf } from '../study/curve/basis.js';
import { type CurveResult, spreadSizes } from '../study/curve/curve.js';
import { exactSize } from '../study/sweep/factors.js';
import { formatCount, formatPercent, formatSize, formatTime, plural, printable } from '../support/units.js';
import { renderCsv } from './csv.js';
import { alignColumns, fitted, paragraphs } from './table.js';
import { describeCuts } from './words.js';

const PLOT_HEIGHT = 10;
const PLOT_WIDTH = 60;
const LABEL_WIDTH = 9;
const ROWS = 12;
/** A list up to this long was probably asked for, so all of it is shown. */
const SHORT_LIST = 32;

export const allCurves = ({ policy, points, curves }: CurveResult): CurveResult['curves'] => [
  { policy, points },
  ...curves,
];

export function thinned<T>(points: T[], count: number): T[] {
  return spreadSizes(points.length, count).map((place) => points[place - 1]);
}

function plot({ policy, points, accesses, pageSize }: CurveResult, width: number, isInBytes: boolean): string[] {
  const [least, most] = [points[0].frames, points[points.length - 1].frames];
  const columns = Math.max(Math.min(PLOT_WIDTH, width - LABEL_WIDTH - 3), 8);
  const rates = Array.from({ length: columns }, (_, column) => {
    const frames = Math.round(least * (most / least) ** (column / (columns - 1)));
    return Math.log10(Math.max((points.find((point) => point.frames >= frames) ?? points[0]).faults, 1) / accesses);
  });
  if (new Set(rates).size === 1) return [];
  const chart = asciichart.plot(rates, {
    height: PLOT_HEIGHT,
    format: (value) => formatPercent(Math.min(10 ** value, 1)).padStart(LABEL_WIDTH),
  });
  const [left, right] = isInBytes
    ? [exactSize(least * pageSize), exactSize(most * pageSize)]
    : [formatCount(least), plural(most, 'frame')];
  const axis = ' '.repeat(LABEL_WIDTH + 1) + left + right.padStart(columns - left.length);
  return [
    `Fault rate of ${printable(policy)} against ${isInBytes ? 'memory' : 'frames'}, on log scales`,
    ...chart.split('\n').map((line) => line.trimEnd()),
    axis,
  ];
}

const inWords = (frames: number, bytes: number): string => `${plural(frames, 'frame')} (${formatSize(bytes)})`;
const under = (policy: string): string => `Under ${policy === 'lru' ? 'LRU' : printable(policy)}`;
const among = (everySize: boolean): string => (everySize ? '' : ', of the sizes replayed');

function describeTarget(target: CurveResult['target'], { policy, everySize }: CurveResult['basis']): string[] {
  if (!target) return [];
  const [rate, lowest] = [target.faultRate, target.lowestFaultRate].map(formatPercent);
  if (target.frames !== null)
    return [
      `${under(policy)}, a fault rate of ${rate} needs ${inWords(target.frames, target.bytes ?? 0)}${among(everySize)}.`,
    ];
  return [
    everySize
      ? `No memory gives a fault rate of ${rate}: first touches alone make it ${lowest}.`
      : `${under(policy)}, no size that was replayed gives a fault rate of ${rate}; the largest has ${lowest}.`,
  ];
}

/** What the curve answers: its knee, where evictions end, and any target, for the basis and for each other policy. */
export function describeSizes(result: CurveResult): string[] {
  const { target, knee, noEvictions, basis, accesses, pageSize } = result;
  const others = allCurves(result).filter(({ policy }) => policy !== basis.policy);
  return [
    `${under(basis.policy)}, the knee is at ${inWords(knee.frames, knee.bytes)}${among(basis.everySize)}.`,
    `Evictions end at ${inWords(noEvictions.frames, noEvictions.bytes)}${others.some(({ policy }) => trimsMemory(policy)) ? ', except under a policy that gives up pages while frames are free' : ''}.`,
    ...describeTarget(target, basis),
    ...others.flatMap(({ policy, points }) => {
      const own = target && targetOf(basisOf(undefined, points), accesses, target.faultRate, pageSize);
      return describeTarget(own, { policy, everySize: false });
    }),
    ...(result.swap === null
      ? ['This assumes that there is swap. Most containers have none: `mmulab size` finds the limit for those.']
      : []),
  ];
}

export function renderCurve(result: CurveResult, width: number, isInBytes = false): string {
  const { trace, accesses, footprint, pageSize, workingSet } = result;
  const tables = allCurves(result).map(({ policy, points }) => {
    const rows = (points.length <= SHORT_LIST ? points : thinned(points, ROWS)).map(
      ({ frames, faults, major, writeBacks, timeNs }) => [
        formatCount(frames),
        formatSize(frames * pageSize),
        formatCount(faults),
        formatPercent(faults / accesses),
        formatCount(major),
        formatCount(writeBacks),
        formatTime(timeNs),
      ],
    );
    return [
      printable(policy),
      ...alignColumns([['Frames', 'Memory', 'Faults', 'Fault rate', 'Major', 'Write-backs', 'Time'], ...rows], 'r'),
    ];
  });
  const sets = workingSet.points.map(({ pages }) => pages).sort((a, b) => a - b);
  const [median, peak] = [sets[sets.length >> 1], sets[sets.length - 1]];
  const text = paragraphs(
    [
      `${printable(trace.name)}: ${plural(accesses, 'access', 'accesses')}, ${plural(footprint, 'page')}.`,
      ...(allCurves(result).some(({ points }) => points.length > SHORT_LIST)
        ? ['--csv and --json give every size.']
        : []),
    ],
    describeCuts([trace]),
    plot(result, width, isInBytes),
    ...tables,
    sets.length === 0
      ? []
      : [
          `Working set over ${plural(workingSet.window, 'access', 'accesses')}: a median of ${plural(median, 'page')}, and ${formatCount(peak)} at most.`,
        ],
    describeSizes(result),
  );
  return fitted(text, width);
}

export function curveCsv(result: CurveResult): string {
  return renderCsv(allCurves(result).flatMap(({ policy, points }) => points.map((point) => ({ policy, ...point }))));
}
