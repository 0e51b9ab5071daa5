import type { Spread } from '../../study/overhead/estimates.js';
import type { Overhead } from '../../study/overhead/measure.js';
import type { BenchResult } from '../../study/overhead/study.js';
import { plural } from '../../support/units.js';
import { memoryIn, nameAmong, overheadNotes, overheadTables, withError } from '../overhead-text.js';
import { describeFailures, describeStop } from '../words.js';
import { pointsFigure, sizesFigure, withSharedLooks } from './figures.js';
import type { ChartPage } from './model.js';

type Height = { y: number; errorBar?: [number, number] };

const heightOf = ({ median, error }: Spread): Height => ({
  y: median,
  // A log scale has no place for 0, so a bar that would reach it stops short.
  errorBar: [Math.max(median - error, median / 10), median + error],
});

export function overheadPage(result: BenchResult, command: string, isInBytes = false): ChartPage {
  const { results, failed } = result;
  const [{ report: first }] = results;
  const dataOf = (rows: Overhead[], x: (row: Overhead) => number, height: (row: Overhead) => Height) =>
    rows.map((row) => ({
      series: `${nameAmong(results, row)}${row.needsEveryAccess ? ' †' : ''}`,
      x: x(row),
      ...height(row),
      tip: [
        `${nameAmong(results, row)}, ${isInBytes ? memoryIn(row) : plural(row.frames, 'frame')}`,
        plural(row.report.faults.total, 'fault'),
        `ns an access: ${withError(row.nsPerAccess)}`,
        ...(row.calls.evictions > 0 ? [`ns an eviction: ${withError(row.nsPerEviction)}`] : []),
      ].join('\n'),
    }));
  const evicting = results.filter(({ calls }) => calls.evictions > 0);
  const byFrames = (title: string, label: string, rows: Overhead[], height: (row: Overhead) => Height) => {
    if (rows.length === 0 || results.every(({ frames }) => frames === results[0].frames)) return [];
    const data = dataOf(rows, ({ frames }) => frames, height);
    return [sizesFigure(title, label, data, { pageSize: first.config.pageSize, isInBytes })];
  };
  const againstFaults = dataOf(
    results,
    ({ report }) => report.faults.total,
    (row) => heightOf(row.nsPerAccess),
  );
  return {
    title: `What policies cost on ${first.trace?.name}`,
    notes: [
      ...describeStop(first),
      ...describeFailures(failed),
      ...overheadNotes(result),
      'Bars show the same intervals. † needs every access.',
    ],
    command,
    figures: withSharedLooks([
      pointsFigure('dots', 'Overhead against faults', 'Faults', "Policy's time (ns an access)", againstFaults),
      ...byFrames('Time for an eviction', 'ns an eviction', evicting, (row) => heightOf(row.nsPerEviction)),
      ...byFrames(
        'Steps for an eviction',
        'Mean steps',
        evicting.filter(({ counted }) => counted.steps),
        ({ steps }) => ({ y: steps.perEviction }),
      ),
    ]),
    tables: overheadTables(result, isInBytes),
  };
}
