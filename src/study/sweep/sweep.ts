import { runOptionsIn } from '../../machine/options.js';
import { MmulabError } from '../../support/errors.js';
import { plural } from '../../support/units.js';
import type { Warn } from '../../trace/model.js';
import { type Definitions, definitionsIn } from '../lists.js';
import { floorJobsFor } from './bounds.js';
import { keysOf } from './fingerprints.js';
import { type Job, planJobs } from './plan.js';
import { listsIn, type SweepRequest } from './request.js';
import { needsFuture, type Result, runJobs, type SweepHooks } from './run.js';
import { SweepStore } from './store.js';

export interface Sweep {
  jobs: Job[];
  /** For `--bound`. Their results are not saved. */
  floorJobs: Job[];
  baselines: string[];
  definitions?: Definitions;
  /** Where finished jobs are kept, and the key of each. */
  saved?: { store: SweepStore; keys: string[] };
}

export async function planSweep(traces: string[], request: SweepRequest): Promise<Sweep> {
  const definitions = definitionsIn(request.policy, request.baseline);
  const { baselines, ...lists } = listsIn(request);
  if (traces.length === 0) throw new MmulabError('name one or more traces, or give --refs 7,0,1');
  const jobs = planJobs(runOptionsIn(request), { traces: [...new Set(traces)], ...lists });
  // Loads each policy, so that a misspelt one is refused before any work.
  await needsFuture(jobs, definitions);
  return { jobs, floorJobs: request.bound ? floorJobsFor(jobs) : [], baselines, definitions };
}

/** The same sweep, saved in a folder as it goes. */
export async function savedIn(
  store: SweepStore,
  { jobs, floorJobs, baselines }: Sweep,
  digestOf: (trace: string) => Promise<string>,
): Promise<Sweep> {
  const digests = new Map<string, string>();
  for (const { trace } of jobs) if (!digests.has(trace)) digests.set(trace, await digestOf(trace));
  const keys = keysOf(jobs, digests);
  store.begin({ jobs, baselines, keys });
  return { jobs, floorJobs, baselines, saved: { store, keys } };
}

export interface SweepRunner extends Omit<SweepHooks, 'onResult' | 'onProgress'> {
  /** Picks a shard, by each job's place. */
  isMine?(index: number): boolean;
  warn: Warn;
  /** `done` includes the shares of the jobs that are running. */
  onProgress?(done: number, all: number): void;
  /** Called whenever there are more results, with a way to get them all. A job that has none yet has failed. */
  onResults?(soFar: () => Result[]): void;
}

export async function runSweep({ jobs, floorJobs, saved, definitions }: Sweep, runner: SweepRunner): Promise<Result[]> {
  const keyOf = new Map(jobs.map((job, index) => [job, saved?.keys[index] ?? '']));
  const mine = jobs.filter((_, index) => runner.isMine?.(index) ?? true);
  const results = new Map<Job, Result>();
  for (const job of mine) {
    const report = saved?.store.load(keyOf.get(job) ?? '');
    if (report) results.set(job, { job, report });
  }
  if (results.size > 0)
    runner.warn(`${saved?.store.folder} has ${results.size} of the ${plural(mine.length, 'job')} already`);
  const doneBefore = results.size;
  // Floors come first, so that a trace which has none is refused early.
  const all = [...floorJobs, ...mine];
  const soFar = (): Result[] =>
    all.flatMap((job) => results.get(job) ?? (job.findsFloor ? [] : { job, error: 'the sweep was interrupted' }));
  if (doneBefore > 0) runner.onResults?.(soFar);
  await runJobs(
    all.filter((job) => !results.has(job)),
    {
      ...runner,
      onResult(result) {
        const { job } = result;
        if ('error' in result && job.findsFloor) throw new MmulabError(result.error);
        if ('report' in result && !job.findsFloor) saved?.store.save(keyOf.get(job) ?? '', result.report);
        results.set(job, result);
        runner.onResults?.(soFar);
      },
      onProgress: (jobsDone) => runner.onProgress?.(doneBefore + jobsDone, all.length),
    },
    definitions,
  );
  return soFar();
}

export function mergeSaved(folders: string[], warn: Warn): { results: Result[]; baselines: string[] } {
  const stores = folders.map((folder) => new SweepStore(folder, warn));
  const [{ jobs, keys, baselines }, ...others] = stores.map((store) => store.manifest());
  const stranger = others.findIndex((other) => other.keys.join() !== keys.join());
  if (stranger >= 0)
    throw new MmulabError(
      `${folders[0]} and ${folders[stranger + 1]} are parts of different sweeps: a trace, an option or a policy differs`,
    );
  const results = jobs.map((job, index): Result => {
    const report = stores.map((store) => store.load(keys[index])).find((found) => found !== undefined);
    return report
      ? { job, report }
      : { job, error: `job ${index + 1} of ${jobs.length} is missing; its shard has not run, or has failed` };
  });
  return { results, baselines };
}
