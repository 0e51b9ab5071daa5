import { settingOf } from '../study/sweep/analysis.js';
import { columnOf, isAlwaysNamed } from '../study/sweep/dimensions.js';
import { memoryOf, type Run } from '../study/sweep/factors.js';
import type { Layout } from '../study/sweep/layout.js';
import { bearsOn, hasTrimming, shootdownsOf } from './compare-metrics.js';
import { distancesOf } from './compare-ranks.js';
import { type Cell, renderCsv } from './csv.js';

function commonCells({ report }: Run): Record<string, Cell> {
  const { config, faults } = report;
  return {
    trace: report.trace?.name ?? '',
    policy: config.policy,
    frames: config.frames,
    pageSize: config.pageSize,
    tlb: config.tlb,
    device: config.device,
    accesses: report.accesses.total,
    footprint: report.footprint,
    faults: faults.total,
    faultRate: report.faultRate,
    minor: faults.minor,
    major: faults.major,
    invalid: faults.invalid,
    evictions: report.evictions,
    writeBacks: report.writeBacks.total,
    dirtyAtEnd: report.dirtyAtEnd,
    tlbMisses: report.tlb?.misses,
    entryReads: report.walks?.entryReads,
    modelledNs: report.time.totalNs,
    stopped: report.stopped?.reason ?? null,
  };
}

function floorCells(run: Run, layout: Layout): Record<string, Cell> {
  const bound = layout.boundOf(run.job);
  return {
    floorFaults: bound?.faults ?? null,
    floorWriteBacks: bound?.writeBacks ?? null,
    floorNs: bound?.timeNs ?? null,
    bracket: bound?.bracket ?? null,
    timeAboveFloor: distancesOf(run, layout)?.time ?? null,
  };
}

/** The columns of every sweep, and then one for each other thing that this sweep varies or shows. */
export function comparisonCsv(layout: Layout): string {
  const { runs, varying } = layout;
  const added = varying.filter((dimension) => !isAlwaysNamed(dimension));
  const names = new Map(runs.map(({ job, report }) => [job.options.policy, report.config.policy]));
  const namesClash = new Set(names.values()).size < names.size;
  const showsMean = hasTrimming(layout);
  const hasBounds = runs.some(({ job }) => layout.boundOf(job));
  return renderCsv(
    runs.map((run) => {
      const [setting, memory] = [settingOf(run, varying), memoryOf(run.job)];
      return {
        ...commonCells(run),
        ...(memory !== undefined && { memory }),
        ...Object.fromEntries(added.map(columnOf).map((key) => [key, setting[key] ?? null])),
        ...(namesClash && { policyGiven: run.job.options.policy }),
        ...(showsMean && { meanFrames: run.report.meanFrames ?? null }),
        ...(bearsOn(layout, 'peakMemory') && { peakFrames: run.report.peakFrames ?? null }),
        ...(bearsOn(layout, 'shootdowns') && { shootdowns: shootdownsOf(run.report) ?? null }),
        ...(hasBounds && floorCells(run, layout)),
      };
    }),
  );
}
