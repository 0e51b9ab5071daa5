import { systemNamed } from '../kernel/kernel.js';
import type { Topic } from '../machine/option-table.js';
import type { Report } from '../machine/report.js';
import { trimsMemory } from '../policies/names.js';
import type { Run } from '../study/sweep/factors.js';
import type { Layout } from '../study/sweep/layout.js';
import { formatCount, formatSize, formatTime } from '../support/units.js';
import { knownTimeOf } from './words.js';

export interface Metric {
  name: string;
  /** Undefined if the report lacks the field, as one saved by an older version may. */
  of(report: Report): number | undefined;
  format(value: number): string;
  /** What a chart counts in, if not in ones. */
  unit?: { name: string; size: number };
}

export const shootdownsOf = ({ tlb }: { tlb: { misses: number; shootdowns?: number } }): number | undefined =>
  tlb?.shootdowns;

const formatMean = (value: number): string => (value < 1000 ? String(Number(value.toFixed(1))) : formatCount(value));
const count = (name: string, of: Metric['of']): Metric => ({ name, of, format: formatMean });

export const FAULTS = count('Faults', ({ faults }) => faults.total);
export const MAJOR_FAULTS = count('Major faults', ({ faults }) => faults.major);
export const WRITE_BACKS = count('Write-backs', ({ writeBacks }) => writeBacks.total);
const TLB_MISSES = count('TLB misses', ({ tlb }) => tlb?.misses);
const ENTRY_READS = count('Page table reads', ({ walks }) => walks?.entryReads);
const SHOOTDOWNS = count('TLB shootdowns', shootdownsOf);
const MEAN_FRAMES = count('Mean frames', ({ meanFrames }) => meanFrames ?? undefined);
const PEAK_MEMORY: Metric = {
  name: 'Peak memory',
  of: ({ peakFrames, config }) => (peakFrames === undefined ? undefined : peakFrames * config.pageSize),
  format: formatSize,
  unit: { name: 'MiB', size: 2 ** 20 },
};
export const TIME: Metric = {
  name: 'Modelled time',
  of: knownTimeOf,
  format: formatTime,
  unit: { name: 'ms', size: 1e6 },
};

/** A run that stopped early has counted only part of the trace, so it has no value. */
export const valueIn = (run: Run | undefined, metric: Metric): number | undefined =>
  run && !run.report.stopped ? metric.of(run.report) : undefined;

/** Whether the sweep was asked about cost. Time then comes first, and ranks the policies. */
export const isAboutCost = ({ runs, boundOf }: Layout): boolean =>
  runs.some(({ job }) => job.options.cost !== undefined || boundOf(job));

export const bearsOn = ({ varying }: Layout, topic: Topic): boolean =>
  varying.some(({ shows }) => shows?.includes(topic));

export const hasTrimming = ({ runs }: Layout): boolean => runs.some(({ report }) => trimsMemory(report.config.policy));

/** Faults, and whatever else the sweep can have changed. */
export function metricsOf(layout: Layout): Metric[] {
  const reports = layout.runs.map(({ report }) => report);
  const leadsWithTime = isAboutCost(layout);
  return [
    leadsWithTime && TIME,
    FAULTS,
    reports.some(({ config }) => systemNamed(config.os).hasPageCache) && MAJOR_FAULTS,
    reports.some(WRITE_BACKS.of) && WRITE_BACKS,
    hasTrimming(layout) && MEAN_FRAMES,
    bearsOn(layout, 'peakMemory') && PEAK_MEMORY,
    ...(bearsOn(layout, 'translation') ? [TLB_MISSES, ENTRY_READS] : []),
    bearsOn(layout, 'shootdowns') && SHOOTDOWNS,
    !leadsWithTime && layout.varying.length > 0 && TIME,
  ]
    .filter((metric) => metric !== false)
    .filter((metric) => reports.some((report) => metric.of(report) !== undefined));
}
