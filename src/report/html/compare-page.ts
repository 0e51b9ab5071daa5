import type { Comparison } from '../../study/sweep/analysis.js';
import type { Level, Run } from '../../study/sweep/factors.js';
import type { Layout, Panel } from '../../study/sweep/layout.js';
import { formatTime, timeUnitOf } from '../../support/units.js';
import { comparisonContent, type Section } from '../compare-content.js';
import { isAboutCost, type Metric, metricsOf, TIME, valueIn } from '../compare-metrics.js';
import { boundIn, FLOORED, rivalsIn, takeoversIn } from '../compare-ranks.js';
import { describeFailures, TIME_PARTS } from '../words.js';
import { axisAt, axisFor, bytesAxis, framesLabel } from './figures.js';
import type { Axis, ChartPage, Figure, Table } from './model.js';

interface Point {
  row: Level;
  series: string;
  run: Run;
}

/** The runs that finished, in the given rows. */
function pointsOf({ rows, columns }: Panel, chosen = rows): Point[] {
  return rows.flatMap((row, index) =>
    columns.flatMap(({ heading, cells: { [index]: run } }) =>
      run && !run.report.stopped && (chosen === rows || chosen.includes(row))
        ? { row, series: heading.join(', '), run }
        : [],
    ),
  );
}

function barName({ row, series }: Omit<Point, 'run'>, seriesShown: number, rowsShown: number): string {
  if (rowsShown === 1) return series;
  return seriesShown === 1 ? row.label : `${row.label}, ${series}`;
}

const largestOf = (rows: Level[]): number => rows[rows.length - 1].position ?? 0;
const floorName = (machine: string): string => (machine ? `${machine}, floor` : 'floor');

function floorsOf(panel: Panel, metric: Metric, layout: Layout): { row: Level; series: string; value: number }[] {
  const key = FLOORED.get(metric)?.floor;
  return rivalsIn(panel).flatMap((rivals) =>
    panel.rows.flatMap((row, index) => {
      const value = key && boundIn(rivals, index, layout)?.[key];
      return value === undefined ? [] : { row, series: floorName(rivals.label), value };
    }),
  );
}

function rowAxis({ rowFactor: { name, unit }, rows }: Panel, points: Point[]): Axis {
  const positions = rows.map(({ position = 0 }) => position);
  if (unit === 'percent') return axisAt('Frames (% of the footprint)', positions);
  if (unit === 'frames') {
    const [pageSize, ...others] = new Set(points.map(({ run }) => run.report.config.pageSize));
    return axisAt(others.length === 0 ? framesLabel(pageSize ?? 0) : 'Frames', positions);
  }
  const label = name[0].toUpperCase() + name.slice(1).replaceAll('-', ' ');
  if (unit === 'nanoseconds') return axisFor(`${label} (${timeUnitOf(largestOf(rows)).name})`, positions);
  return unit === 'bytes' ? bytesAxis(label, positions) : axisAt(label, positions);
}

/** `allSeries` are those of the whole page, as a run that failed leaves its own out of a panel. */
function metricFigure(panel: Panel, metric: Metric, allSeries: string[], layout: Layout): Figure {
  const { rows, columns } = panel;
  const { name, unit } = metric;
  const [title, label] = [`${name}: ${panel.title}`, unit ? `${name} (${unit.name})` : name];
  const runs = pointsOf(panel).map((point) => ({ ...point, value: valueIn(point.run, metric) }));
  const floors = floorsOf(panel, metric, layout);
  const points = [...runs, ...floors].flatMap(({ value, ...point }) => {
    if (value === undefined) return [];
    const text = metric.format(value);
    const tip = `${point.series}, ${point.row.label}\n${name}: ${text}`;
    return { ...point, y: value / (unit?.size ?? 1), text, tip };
  });
  if (rows.length > 1 && rows.every(({ position }) => position !== undefined)) {
    const size = panel.rowFactor.unit === 'nanoseconds' ? timeUnitOf(largestOf(rows)).size : 1;
    const xOf = ({ position = 0 }: Level): number => position / size;
    const data = points.map(({ series, row, y, tip }) => ({ series, x: xOf(row), y, tip }));
    const [x, heights] = [rowAxis(panel, runs), data.map(({ y }) => y)];
    const takeovers = metric === TIME && isAboutCost(layout) ? takeoversIn(panel, layout) : [];
    const rules = takeovers.map(({ text, after, by, share }) => {
      const [from, to] = [xOf(after), xOf(by)];
      return { text, x: x.log ? from * (to / from) ** share : from + (to - from) * share };
    });
    return { kind: 'lines', title, x, y: axisFor(label, heights), data, series: allSeries, rules };
  }
  const hasSeries = rows.length > 1 && columns.length > 1;
  const data = points.map((point) => ({
    name: barName(point, columns.length + floors.length, rows.length),
    series: hasSeries ? point.series : label,
    x: point.y,
    text: point.text,
    tip: point.tip,
  }));
  return { kind: 'bars', title, x: { label }, data, series: hasSeries ? allSeries : undefined };
}

function timeFigure(panel: Panel): Figure {
  const rows = panel.rowsAreSizes ? [panel.rows[panel.rows.length >> 1]] : panel.rows;
  const data = pointsOf(panel, rows).flatMap((point) => {
    const [name, { time }] = [barName(point, panel.columns.length, rows.length), point.run.report];
    return TIME_PARTS.filter(([key]) => time[key] !== null).map(([key, series]) => ({
      name,
      series,
      x: time[key] / 1e6,
      tip: `${name}\n${series}: ${formatTime(time[key])}`,
    }));
  });
  const title = `Where the time went${rows.length === 1 ? ` with ${rows[0].label}` : ''}: ${panel.title}`;
  return { kind: 'bars', title, x: { label: 'Modelled time (ms)' }, data };
}

function tableOf(section: Section, legend: string[]): Table {
  if (section.kind === 'table') return section;
  const { title } = section;
  if (section.kind === 'list') return { title, rows: [section.subject, ...section.lines].map((line) => [line]) };
  const { header, body } = section;
  const headings = header[0].map((_, column) => header.map((line) => line[column]).join('\n'));
  return { title, rows: [headings, ...body], note: legend.join(' ') };
}

export function comparePage(comparison: Comparison, layout: Layout, command: string): ChartPage {
  const { panels, varying } = layout;
  const metrics = metricsOf(layout);
  const policies = panels.flatMap(({ columns }) => columns.map(({ heading }) => heading.join(', ')));
  const floors = panels.flatMap((panel) => floorsOf(panel, TIME, layout).map((floor) => floor.series));
  const series = [...new Set([...policies, ...floors])];
  const figures = panels.flatMap((panel) => [
    ...metrics.map((metric) => metricFigure(panel, metric, series, layout)),
    timeFigure(panel),
  ]);
  const { about, results, legend, notes, findings } = comparisonContent(comparison, layout);
  return {
    title: varying.length > 0 ? 'Machines compared' : 'Policies compared',
    notes: [...about, ...(results.length === 0 ? legend : []), ...notes, ...describeFailures(comparison.failed)],
    command,
    figures: figures.filter(({ data }) => data.length > 0),
    tables: [...results, ...findings].map((section) => tableOf(section, legend)),
  };
}
