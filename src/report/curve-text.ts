import asciichart from 'asciichart';
import type { CurveResult } from '../study/curve/curve.js';
import { exactSize } from '../study/sweep/factors.js';
import { formatCount, formatPercent, plural, printable } from '../support/units.js';
import { renderCsv } from './csv.js';
import { allCurves, curveContent } from './curve-content.js';
import { alignColumns, fitted, paragraphs } from './table.js';

const PLOT_HEIGHT = 10;
const PLOT_WIDTH = 60;
const LABEL_WIDTH = 9;

function plot(result: CurveResult, width: number, isInBytes: boolean): string[] {
  const { policy, points, accesses, pageSize, knee, basis } = result;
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
  const hasKnee = policy === basis.policy && knee.frames >= least && knee.frames <= most;
  const kneeAt = LABEL_WIDTH + 2 + Math.round(((columns - 1) * Math.log(knee.frames / least)) / Math.log(most / least));
  return [
    `Fault rate of ${printable(policy)} against ${isInBytes ? 'memory' : 'frames'}, on log scales`,
    ...chart.split('\n').map((line) => line.trimEnd()),
    axis,
    ...(hasKnee ? ['knee ^'.padStart(kneeAt)] : []),
  ];
}

export function renderCurve(result: CurveResult, width: number, isInBytes = false): string {
  const { about, tables, findings } = curveContent(result);
  const blocks = tables.map(({ title, rows }) => [printable(title), ...alignColumns(rows, 'r')]);
  return fitted(paragraphs(about, plot(result, width, isInBytes), ...blocks, findings), width);
}

export function curveCsv(result: CurveResult): string {
  return renderCsv(allCurves(result).flatMap(({ policy, points }) => points.map((point) => ({ policy, ...point }))));
}
