import type { Comparison } from '../../study/sweep/analysis.js';
import type { Level, Run } from '../../study/sweep/factors.js';
import type { Layout, Panel } from '../../study/sweep/layout.js';
import { formatTime, plural } from '../../support/units.js';
import { FAULTS, MAJOR_FAULTS, type Metric, metricsOf } from '../compare-metrics.js';
import { anomalyLines, baselineTable, describeFixed, tableOf, valueIn } from '../compare-text.js';
import { describeCuts, describeFailures, TIME_PARTS } from '../words.js';
import { axisFor, bytesAxis, framesLabel } from './figures.js';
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

function barName({ row, series }: Point, { columns }: Panel, rowsShown: number): string {
  if (rowsShown === 1) return series;
  return columns.length === 1 ? row.label : `${row.label}, ${series}`;
}

function rowAxis({ rowFactor: { name, unit }, rows }: Panel, points: Point[]): Axis {
  const positions = rows.map(({ position = 0 }) => position);
  if (unit === 'percent') return axisFor('Frames (% of the footprint)', positions);
  if (unit === 'frames') {
    const [pageSize, ...others] = new Set(points.map(({ run }) => run.report.config.pageSize));
    return axisFor(others.length === 0 ? framesLabel(pageSize ?? 0) : 'Frames', positions);
  }
  const axis = axisFor(name[0].toUpperCase() + name.slice(1).replaceAll('-', ' '), positions);
  return unit === 'bytes' ? bytesAxis(axis.label, positions) : axis;
}

/** `allSeries` are those of the whole page, as a run that failed leaves its own out of a panel. */
function metricFigure(panel: Panel, metric: Metric, allSeries: string[]): Figure {
  const { rows, columns } = panel;
  const { name, unit } = metric;
  const [title, label] = [`${name}: ${panel.title}`, unit ? `${name} (${unit.name})` : name];
  const points = pointsOf(panel).flatMap((point) => {
    const value = valueIn(point.run, metric);
    if (value === undefined) return [];
    const text = metric.format(value);
    const tip = `${point.series}, ${point.row.label}\n${name}: ${text}`;
    return { ...point, y: value / (unit?.size ?? 1), text, tip };
  });
  if (rows.length > 1 && rows.every(({ position }) => position !== undefined)) {
    const data = points.map(({ series, row, y, tip }) => ({ series, x: row.position ?? 0, y, tip }));
    const heights = data.map(({ y }) => y);
    return { kind: 'lines', title, x: rowAxis(panel, points), y: axisFor(label, heights), data, series: allSeries };
  }
  const hasSeries = rows.length > 1 && columns.length > 1;
  const data = points.map((point) => ({
    name: barName(point, panel, rows.length),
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
    const [name, { time }] = [barName(point, panel, rows.length), point.run.report];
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

function metricTable(panel: Panel, metric: Metric): Table {
  const { header, body } = tableOf(panel, metric);
  const headings = header[0].map((_, column) => header.map((line) => line[column]).join('\n'));
  const isMarked = body.some(([, ...cells]) => cells.some((cell) => cell.endsWith('*')));
  return { title: `${metric.name}${isMarked ? ' (* is the best)' : ''}: ${panel.title}`, rows: [headings, ...body] };
}

export function comparePage(comparison: Comparison, layout: Layout, command: string): ChartPage {
  const { panels, varying } = layout;
  const metrics = metricsOf(layout);
  const series = [...new Set(panels.flatMap(({ columns }) => columns.map(({ heading }) => heading.join(', '))))];
  const figures = panels.flatMap((panel) => [
    ...metrics.map((metric) => metricFigure(panel, metric, series)),
    timeFigure(panel),
  ]);
  const tabled = metrics.filter((metric) => varying.length > 0 || metric === FAULTS || metric === MAJOR_FAULTS);
  const tables = panels.flatMap((panel) => tabled.map((metric) => metricTable(panel, metric)));
  const baselines = {
    title: 'Against the baselines, by faults',
    rows: baselineTable(comparison, layout),
    textColumns: 2,
  };
  const anomalies = {
    title: "Belady's anomaly",
    rows: [['More frames, more faults'], ...anomalyLines(comparison, layout).map((line) => [line])],
  };
  return {
    title: varying.length > 0 ? 'Machines compared' : 'Policies compared',
    notes: [
      plural(comparison.runs.length, 'replay'),
      ...describeFixed(layout),
      ...describeCuts(comparison.runs.map(({ trace }) => trace)),
      ...describeFailures(comparison.failed),
    ],
    command,
    figures: figures.filter(({ data }) => data.length > 0),
    tables: [...tables, baselines, anomalies].filter(({ rows }) => rows.length > 1),
  };
}
