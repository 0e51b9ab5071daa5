// Which policy is cheapest, and how far each is from the floor.
import { isOffline } from '../study/sweep/analysis.js';
import type { Bound } from '../study/sweep/bounds.js';
import type { Level, Run } from '../study/sweep/factors.js';
import type { Column, Layout, Panel } from '../study/sweep/layout.js';
import { groupBy } from '../support/arrays.js';
import { formatCount, formatTime } from '../support/units.js';
import { FAULTS, type Metric, TIME, valueIn, WRITE_BACKS } from './compare-metrics.js';

/** The columns of one machine. `label` is empty if the panel has no other. */
interface Rivals {
  label: string;
  columns: Column[];
}

export interface TitledTable {
  title: string;
  rows: string[][];
}

export function rivalsIn({ columns }: Panel): Rivals[] {
  return [...groupBy(columns, ({ machine }) => machine).values()].map((own) => ({
    label: own[0].machineLabel,
    columns: own,
  }));
}

const timeIn = ({ cells }: Column, row: number): number => valueIn(cells[row], TIME) ?? Number.NaN;

/** The policies that could run in a real system, cheapest first. */
function ranked({ columns }: Rivals, row: number): Column[] {
  return columns
    .filter((column) => !isOffline(column.policy) && !Number.isNaN(timeIn(column, row)))
    .sort((a, b) => timeIn(a, row) - timeIn(b, row));
}

const nameOf = ({ policy }: Column, { policyNames }: Layout): string => policyNames.get(policy) ?? policy;

/** A line for each row and machine that has two policies to rank. */
export function rankingOf(panel: Panel, layout: Layout): string[] {
  return rivalsIn(panel).flatMap((rivals) =>
    panel.rows.flatMap(({ label }, row) => {
      const order = ranked(rivals, row);
      const sign = (place: number): string =>
        timeIn(order[place - 1], row) < timeIn(order[place], row) ? ' < ' : ' = ';
      const names = order.map((column, place) => `${place > 0 ? sign(place) : ''}${nameOf(column, layout)}`);
      return order.length < 2 ? [] : `${[label, rivals.label].filter(Boolean).join(', ')}: ${names.join('')}`;
    }),
  );
}

/** `share` is how far from `after` to `by` the two policies' lines cross. */
export interface Takeover {
  text: string;
  after: Level;
  by: Level;
  share: number;
}

/** Where the cheapest policy changes from one row to the next. It keeps its place in a tie. */
export function takeoversIn(panel: Panel, layout: Layout): Takeover[] {
  const { rows } = panel;
  return rivalsIn(panel).flatMap((rivals) => {
    let leaders: Column[] = [];
    return rows.flatMap((by, row) => {
      const order = ranked(rivals, row);
      const best = order.filter((column) => timeIn(column, row) === timeIn(order[0], row));
      const [before, [now]] = [leaders[0], best];
      const kept = leaders.filter((column) => best.includes(column));
      leaders = kept.length > 0 ? kept : best;
      if (kept.length > 0 || !before || !now) return [];
      const [lead, lag] = [timeIn(now, row - 1) - timeIn(before, row - 1), timeIn(before, row) - timeIn(now, row)];
      if (Number.isNaN(lead + lag)) return [];
      const text = `${nameOf(before, layout)} → ${nameOf(now, layout)}${rivals.label && ` (${rivals.label})`}`;
      return { text, after: rows[row - 1], by, share: lead / (lead + lag) };
    });
  });
}

export function boundIn({ columns }: Rivals, row: number, { boundOf }: Layout): Bound | undefined {
  const run = columns.find(({ cells }) => cells[row])?.cells[row];
  return run && boundOf(run.job);
}

export const distancesOf = ({ job }: Run, { boundOf }: Layout): Bound['distances'][number] | undefined =>
  boundOf(job)?.distances.find(({ policy }) => policy === job.options.policy);

const formatDistance = (share?: number | null): string =>
  typeof share === 'number' ? `+${(100 * share).toFixed(1)}%` : '-';

export const FLOORED = new Map<
  Metric,
  { floor: 'faults' | 'writeBacks' | 'timeNs'; distance: 'faults' | 'writeBacks' | 'time' }
>([
  [FAULTS, { floor: 'faults', distance: 'faults' }],
  [WRITE_BACKS, { floor: 'writeBacks', distance: 'writeBacks' }],
  [TIME, { floor: 'timeNs', distance: 'time' }],
]);

/** A table for each machine, if the metric has a floor. */
export function floorTables(panel: Panel, metric: Metric, layout: Layout): TitledTable[] {
  const keys = FLOORED.get(metric);
  if (!keys) return [];
  return rivalsIn(panel).flatMap((rivals) => {
    const body = panel.rows.flatMap(({ value }, row) => {
      const bound = boundIn(rivals, row, layout);
      if (!bound) return [];
      const distances = rivals.columns.map(({ cells: { [row]: run } }) =>
        formatDistance(run && distancesOf(run, layout)?.[keys.distance]),
      );
      const floor = bound[keys.floor];
      return [
        [
          value,
          ...(metric === TIME ? [formatTime(floor), formatDistance(bound.bracket)] : [formatCount(floor)]),
          ...distances,
        ],
      ];
    });
    const names = rivals.columns.map((column) => nameOf(column, layout));
    const header = [panel.rowFactor.name, 'floor', ...(metric === TIME ? ['bracket'] : []), ...names];
    const title = `${metric.name} above the floor: ${[panel.title, rivals.label].filter(Boolean).join(', ')}`;
    return body.length === 0 ? [] : { title, rows: [header, ...body] };
  });
}

export const describeFloor = ({ runs, boundOf }: Layout): string[] =>
  runs.some(({ job }) => boundOf(job))
    ? [
        'No policy can go below the floor. The best possible time lies between the floor and the cheapest run, which may be that of weighted-opt. The bracket is the gap between those two.',
      ]
    : [];
