import type { Report } from '../../machine/report.js';
import { groupBy, ratio, sum } from '../../support/arrays.js';
import { type Bound, boundsIn } from './bounds.js';
import { type ColumnName, columnOf, type Dimension, givenFor, isAlwaysNamed, varyingIn } from './dimensions.js';
import type { Run } from './factors.js';
import { describeJob, type Job } from './plan.js';
import type { Result } from './run.js';

type Value = string | number | null;

/** A trace and a machine. Other options are here if the sweep varies them, and are null where they do not apply. */
export interface Setting extends Partial<Record<ColumnName, Value>> {
  trace: string;
  pageSize: number;
  tlb: string;
  device: string;
}

/** The runs of one setting, by policy and then by frames. */
interface Grid {
  setting: Setting;
  byPolicy: Map<string, Map<number, Report>>;
}

export interface Comparison {
  schema: 1;
  runs: Report[];
  failed: { job: string; error: string }[];
  /**
   * `aboveOpt` is a share: 0.25 is a quarter more faults than OPT at the same sizes.
   * It and `meanFaults` leave out `missingFrames`, the sizes of the setting at which the policy has no whole run.
   */
  summary: (Setting & { policy: string; meanFaults: number; aboveOpt: number | null; missingFrames: number[] })[];
  anomalies: (Setting & { policy: string; frames: number; faults: number; fewerFrames: number; fewerFaults: number })[];
  baselines: { policy: string; baseline: string; better: number; equal: number; worse: number }[];
  /** Only with `bound`: one for each trace, machine and size. */
  bounds?: (Setting & Bound)[];
}

export const isOpt = (policy: string): boolean => /^opt(?::|$)/.test(policy);

/** These know the future, so they are yardsticks and not rivals. */
export const isOffline = (policy: string): boolean => isOpt(policy) || policy === 'weighted-opt';

export function settingOf({ job, report: { config } }: Run, varying: Dimension[]): Setting {
  const { pageSize, tlb, device } = config;
  const echoed: Partial<Record<ColumnName, Value>> = config;
  const others = varying
    .filter((dimension) => !isAlwaysNamed(dimension))
    .map((dimension) => {
      const [column, given] = [columnOf(dimension), givenFor(dimension, job.options)];
      return [column, given === undefined ? null : (echoed[column] ?? given)];
    });
  return { trace: job.trace, pageSize, tlb, device, ...Object.fromEntries(others) };
}

function gridsOf(results: Result[], varying: Dimension[]): Grid[] {
  const runs = results.filter((result) => 'report' in result);
  return [...groupBy(runs, (run) => JSON.stringify(settingOf(run, varying))).values()].map((own) => {
    const byPolicy: Grid['byPolicy'] = new Map();
    for (const [policy, sized] of groupBy(own, ({ job }) => job.options.policy))
      byPolicy.set(policy, new Map(sized.map(({ report }) => [report.config.frames, report])));
    return { setting: settingOf(own[0], varying), byPolicy };
  });
}

/** A run that stopped early has counted only part of the trace, so it is compared with nothing. */
function wholeRuns(runs: Map<number, Report> | undefined): Map<number, Report> {
  return new Map([...(runs ?? [])].filter(([, { stopped }]) => !stopped).sort(([a], [b]) => a - b));
}

function missingFramesOf({ byPolicy }: Grid, policy: string): number[] {
  const sizes = new Set([...byPolicy.values()].flatMap((runs) => [...runs.keys()]));
  const whole = wholeRuns(byPolicy.get(policy));
  return [...sizes].filter((frames) => !whole.has(frames)).sort((a, b) => a - b);
}

/** Faults of two policies at the sizes that both have. */
function pairsOf({ byPolicy }: Grid, policy: string, other: string | undefined): [number, number][] {
  const others = wholeRuns(byPolicy.get(other ?? ''));
  return [...wholeRuns(byPolicy.get(policy))].flatMap(([frames, { faults }]): [number, number][] => {
    const twin = others.get(frames);
    return twin ? [[faults.total, twin.faults.total]] : [];
  });
}

export function shareAbove(pairs: [own: number, best: number][]): number | null {
  return pairs.length === 0
    ? null
    : ratio(sum(pairs.map(([own, best]) => own - best)), sum(pairs.map(([, best]) => best)));
}

/** Belady's anomaly: each size with more faults than the best of the smaller ones. */
function anomaliesOf({ setting, byPolicy }: Grid): Comparison['anomalies'] {
  return [...byPolicy].flatMap(([policy, runs]) => {
    let best = { fewerFrames: 0, fewerFaults: Number.POSITIVE_INFINITY };
    return [...wholeRuns(runs)].flatMap(([frames, { faults }]) => {
      if (faults.total > best.fewerFaults) return [{ ...setting, policy, frames, faults: faults.total, ...best }];
      best = { fewerFrames: frames, fewerFaults: faults.total };
      return [];
    });
  });
}

/** `jobs` are those of the whole sweep, of which a shard has the results of only some. */
export function analyse(
  withFloors: Result[],
  baselines: string[],
  jobs: Job[] = withFloors.map(({ job }) => job),
): Comparison {
  const results = withFloors.filter(({ job }) => !job.findsFloor);
  const varying = varyingIn(jobs);
  const grids = gridsOf(results, varying);
  const policies = [...new Set(grids.flatMap(({ byPolicy }) => [...byPolicy.keys()]))];
  const tally = (policy: string, baseline: string): Comparison['baselines'][number] => {
    const signs = grids
      .flatMap((grid) => pairsOf(grid, policy, baseline))
      .map(([own, other]) => Math.sign(own - other));
    const [better, equal, worse] = [-1, 0, 1].map((sign) => signs.filter((found) => found === sign).length);
    return { policy, baseline, better, equal, worse };
  };
  return {
    schema: 1,
    runs: results.flatMap((result) => ('report' in result ? result.report : [])),
    failed: results.flatMap((result) =>
      'error' in result ? { job: describeJob(result.job, varying), error: result.error } : [],
    ),
    summary: grids.flatMap((grid) =>
      [...grid.byPolicy].map(([policy, runs]) => {
        const faults = [...wholeRuns(runs).values()].map((report) => report.faults.total);
        return {
          ...grid.setting,
          policy,
          meanFaults: ratio(sum(faults), faults.length),
          aboveOpt: shareAbove(pairsOf(grid, policy, [...grid.byPolicy.keys()].find(isOpt))),
          missingFrames: missingFramesOf(grid, policy),
        };
      }),
    ),
    anomalies: grids.flatMap(anomaliesOf),
    baselines: baselines.flatMap((baseline) =>
      policies.filter((policy) => policy !== baseline).map((policy) => tally(policy, baseline)),
    ),
    ...(results.length < withFloors.length && {
      bounds: boundsIn(withFloors).map(({ run, bound }) => ({ ...settingOf(run, varying), ...bound })),
    }),
  };
}
