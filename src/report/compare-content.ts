// What `compare` says. The text and the page both lay this out, so they cannot differ.
import { type Comparison, isOffline, isOpt, settingOf, shareAbove } from '../study/sweep/analysis.js';
import { exactSize, levelIn } from '../study/sweep/factors.js';
import type { Column, Layout, Panel } from '../study/sweep/layout.js';
import { sum } from '../support/arrays.js';
import { formatCount } from '../support/units.js';
import { FAULTS, isAboutCost, type Metric, metricsOf, TIME, valueIn } from './compare-metrics.js';
import { describeFloor, floorTables, rankingOf } from './compare-ranks.js';
import { describeCuts } from './words.js';

export type Section =
  /** The header has a line for each factor of the columns. */
  | { kind: 'results'; title: string; header: string[][]; body: string[][]; panel: Panel }
  | { kind: 'table'; title: string; rows: string[][]; textColumns?: number }
  | { kind: 'list'; title: string; subject: string; lines: string[] };

export interface ComparisonContent {
  about: string[];
  results: Section[];
  /** What the star in the results means. */
  legend: string[];
  notes: string[];
  findings: Section[];
}

type Values = (number | undefined)[];

function distanceToOpt({ machine, policy, cells }: Column, columns: Column[]): string {
  const opt = columns.find((other) => other.machine === machine && isOpt(other.policy));
  if (isOpt(policy)) return '';
  const pairs: [own: number, best: number][] = [];
  for (const [row, run] of cells.entries()) {
    const [own, best] = [valueIn(run, FAULTS), valueIn(opt?.cells[row], FAULTS)];
    if (best === undefined) continue;
    // A sum over fewer rows than its rivals' would flatter it.
    if (own === undefined) return '- ';
    pairs.push([own, best]);
  }
  const distance = shareAbove(pairs);
  return distance === null ? '- ' : `${distance < 0 ? '' : '+'}${(100 * distance).toFixed(1)}% `;
}

/** The best is marked among the online policies. */
function tableOf(panel: Panel, metric: Metric): { header: string[][]; body: string[][] } {
  const { rows, columns } = panel;
  const rivals = columns.map(({ machine }) =>
    columns.flatMap((other, index) => (other.machine === machine && !isOffline(other.policy) ? index : [])),
  );
  const marked = (values: Values, absent: (column: number) => string): string[] =>
    values.map((value, column) => {
      if (value === undefined) return `${absent(column)} `;
      const own = rivals[column];
      const isBest = own.length > 1 && own.includes(column) && own.every((rival) => (values[rival] ?? value) >= value);
      return `${metric.format(value)}${isBest ? '*' : ' '}`;
    });
  const values = columns.map(({ cells }) => cells.map((run) => valueIn(run, metric)));
  const body = rows.map(({ value }, row) => [
    value,
    ...marked(
      values.map((own) => own[row]),
      (column) => (columns[column].cells[row]?.report.stopped ? 'stopped' : '-'),
    ),
  ]);
  const means = values.map((own) => (own.every((value) => value !== undefined) ? sum(own) / own.length : undefined));
  if (panel.rowsAreSizes && rows.length > 1) body.push(['mean', ...marked(means, () => '-')]);
  if (metric === FAULTS && columns.some(({ policy }) => isOpt(policy)))
    body.push(['over OPT', ...columns.map((column) => distanceToOpt(column, columns))]);
  const header = columns[0].heading.map((_, line, lines) => [
    line === lines.length - 1 ? panel.rowFactor.name : '',
    ...columns.map(({ heading }) => `${heading[line]} `),
  ]);
  return { header, body };
}

const describeFixed = ({ fixed }: Layout): string[] =>
  fixed.length === 0 ? [] : [`In every run: ${fixed.join(', ')}.`];

function anomalyLines({ anomalies }: Comparison, { runs, varying, policyNames }: Layout): string[] {
  const jobs = new Map(runs.map((run) => [JSON.stringify(settingOf(run, varying)), run.job]));
  return anomalies.map(({ policy, frames, faults, fewerFrames, fewerFaults, ...setting }) => {
    const job = jobs.get(JSON.stringify(setting)) ?? runs[0].job;
    const [more, fewer] =
      job.options.memory === undefined
        ? [`${frames} frames`, fewerFrames]
        : [frames, fewerFrames].map((count) => exactSize(count * setting.pageSize));
    const counts = `${formatCount(faults)} faults with ${more}, but ${formatCount(fewerFaults)} with ${fewer}`;
    const where = [setting.trace, ...varying.flatMap((dimension) => levelIn(dimension, job)?.label ?? [])];
    return `${policyNames.get(policy)} has ${counts} (${where.join(', ')})`;
  });
}

function baselineTable({ baselines }: Comparison, { policyNames }: Layout): string[][] {
  const rows = baselines.map(({ policy, baseline, better, equal, worse }) => [
    ...[policy, baseline].map((spec) => policyNames.get(spec) ?? spec),
    ...[better, equal, worse].map(formatCount),
  ]);
  return rows.length === 0 ? [] : [['Policy', 'Against', 'Better', 'Equal', 'Worse'], ...rows];
}

function footnotes({ runs, panels, policyNames, varying, boundOf }: Layout): string[] {
  if (panels.length === 0) return ['No job has a result.'];
  if (policyNames.size === 1 && varying.length > 0) return [];
  const hasOpt = [...policyNames.keys()].some(isOpt);
  const best = varying.length > 0 ? 'the best policy on each machine' : 'the best';
  const offline = [hasOpt && 'OPT', policyNames.has('weighted-opt') && 'weighted-opt'].filter(Boolean).join(' and ');
  const advice = hasOpt || runs.some(({ job }) => boundOf(job)) ? '' : ' Add opt to --policy for the distance to OPT.';
  return [`* marks ${best}${offline && `, apart from ${offline}`}.${advice}`];
}

function resultsOf(panel: Panel, metric: Metric, layout: Layout): Section[] {
  const lines = metric === TIME && isAboutCost(layout) ? rankingOf(panel, layout) : [];
  return [
    { kind: 'results', title: `${metric.name}: ${panel.title}`, ...tableOf(panel, metric), panel },
    { kind: 'list', title: 'Cheapest first', subject: panel.title, lines },
    ...floorTables(panel, metric, layout).map((table): Section => ({ kind: 'table', ...table })),
  ];
}

const hasContent = (section: Section): boolean =>
  section.kind === 'results' || (section.kind === 'list' ? section.lines : section.rows).length > 0;

export function comparisonContent(comparison: Comparison, layout: Layout): ComparisonContent {
  const metrics = metricsOf(layout);
  const findings: Section[] = [
    {
      kind: 'list',
      title: "Belady's anomaly",
      subject: 'More frames, more faults',
      lines: anomalyLines(comparison, layout),
    },
    {
      kind: 'table',
      title: 'Against the baselines, by faults',
      rows: baselineTable(comparison, layout),
      textColumns: 2,
    },
  ];
  return {
    about: [...describeCuts(comparison.runs.map(({ trace }) => trace)), ...describeFixed(layout)],
    results: layout.panels
      .flatMap((panel) => metrics.flatMap((metric) => resultsOf(panel, metric, layout)))
      .filter(hasContent),
    legend: footnotes(layout),
    notes: describeFloor(layout),
    findings: findings.filter(hasContent),
  };
}
