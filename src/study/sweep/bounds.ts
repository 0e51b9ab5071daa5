// What `--bound` adds to a sweep: for each machine and size, a floor and a replay of the offline policy.
import { knownTimeOf } from '../../machine/model-time.js';
import type { Report } from '../../machine/report.js';
import { resolveSettings } from '../../machine/settings.js';
import { weightedOpt } from '../../policies/weighted-opt.js';
import { groupBy } from '../../support/arrays.js';
import { checkMachineForFloor, type Floor } from '../floor/floor.js';
import type { Run } from './factors.js';
import type { Job } from './plan.js';
import type { Result } from './run.js';

/** Shares: 0.25 is a quarter more than the floor. Null if the floor is 0 and the count is not. */
type Distances = Record<'faults' | 'writeBacks' | 'time', number | null>;

export interface Bound extends Floor {
  frames: number;
  /** The cheapest schedule that was found. The best possible time lies between `timeNs` and its own. */
  cheapest: { policy: string; timeNs: number } | null;
  /** How far that time is above the floor, as a share. */
  bracket: number | null;
  distances: (Distances & { policy: string })[];
}

/** Equal for jobs that differ only in policy. */
export const contestOf = ({ trace, options }: Job): string =>
  JSON.stringify([trace, { ...options, policy: undefined }]);

export function floorJobsFor(jobs: Job[]): Job[] {
  return [...groupBy(jobs, contestOf).values()].map(([{ trace, options }]) => {
    checkMachineForFloor(resolveSettings(options));
    return { trace, options: { ...options, policy: weightedOpt.name }, findsFloor: true };
  });
}

/** A policy that writes during its ticks does not wait for that, but the floor counts every write. */
const timeOf = (report: Report): number => knownTimeOf(report) + report.time.backgroundNs;

const above = (value: number, floor: number): number | null =>
  value === floor ? 0 : floor > 0 ? value / floor - 1 : null;

/** Each with the run that found it. A run that stopped early is compared with nothing. */
export function boundsIn(results: Result[]): { run: Run; bound: Bound }[] {
  const runs = results.filter((result) => 'report' in result);
  const contests = groupBy(
    runs.filter(({ report }) => !report.stopped),
    ({ job }) => contestOf(job),
  );
  return runs.flatMap(({ floor, ...run }) => {
    if (!floor) return [];
    const rivals = contests.get(contestOf(run.job)) ?? [];
    const [cheapest = null] = rivals
      .map(({ job, report }) => ({ policy: job.options.policy, timeNs: timeOf(report) }))
      .sort((a, b) => a.timeNs - b.timeNs);
    const distances = rivals
      .filter(({ job }) => !job.findsFloor)
      .map(({ job, report }) => ({
        policy: job.options.policy,
        faults: above(report.faults.total, floor.faults),
        writeBacks: above(report.writeBacks.total, floor.writeBacks),
        time: above(timeOf(report), floor.timeNs),
      }));
    const bracket = cheapest && above(cheapest.timeNs, floor.timeNs);
    return { run, bound: { frames: run.report.config.frames, ...floor, cheapest, bracket, distances } };
  });
}
