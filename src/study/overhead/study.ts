import type { RunOptions } from '../../machine/options.js';
import { resolveSettings } from '../../machine/settings.js';
import { prepare, spillFor, workloadOf } from '../../machine/workload.js';
import { choosePolicy } from '../../policies/custom.js';
import { MmulabError } from '../../support/errors.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { parseCount, parseNanoseconds } from '../../support/units.js';
import type { Trace, Warn } from '../../trace/model.js';
import { memorySizesOf, policiesOf } from '../lists.js';
import { BENCH_DEFAULTS, WHAT_IS_TIMED } from './defaults.js';
import { type Measured, measureOverhead } from './measure.js';
import type { Job } from './rehearsal.js';

/** `policy`, `frames` and `memory` are lists, written as for the command. */
export interface BenchRequest extends RunOptions {
  policy?: string;
  /** Timings of each policy at each size. */
  repeats?: number | string;
  /** For all the timings together: seconds, or a time with its unit. */
  budget?: number | string;
}

interface BenchPlan {
  jobs: Job[];
  repeats: number;
  budgetSeconds: number;
}

export interface BenchResult extends Measured {
  schema: 1;
  repeats: number;
  budgetSeconds: number;
  timed: string;
}

function secondsOf(budget: number | string): number {
  const seconds = typeof budget === 'number' ? budget : parseNanoseconds('--budget', String(budget)) / 1e9;
  if (seconds > 0 && Number.isFinite(seconds)) return seconds;
  throw new MmulabError(`--budget takes a time above 0, such as 30s, not "${budget}"`);
}

/** A tape plays to one instance of a policy, and only Linux's two can go on when the number of frames changes. */
function withFixedFrames(jobs: Job[], { zramRatio }: RunOptions, warn?: Warn): Job[] {
  const [{ settings }] = jobs;
  const fixed = jobs.find(({ choice }) => !choice.isLinuxOwn);
  if (!fixed || !(settings.chargesTables || settings.zramRatio)) return jobs;
  const reason = `bench times ${fixed.choice.label} on a fixed number of frames`;
  if (zramRatio !== undefined) throw new MmulabError(`${reason}, so zram can take none; drop --zram-ratio`);
  warn?.(`${reason}, so page tables and zram take none here, unlike in run and compare`);
  return jobs.map((job) => ({
    ...job,
    settings: { ...job.settings, chargesTables: false, zramRatio: undefined },
  }));
}

/** Checks everything that can be checked without the trace. */
export async function planBench(
  { policy, repeats: asked, budget, ...options }: BenchRequest,
  warn?: Warn,
): Promise<BenchPlan> {
  const repeats = parseCount('--repeats', asked ?? BENCH_DEFAULTS.repeats, 1);
  if (options.local !== undefined) throw new MmulabError('bench times one policy over all the frames; drop --local');
  if (policy !== undefined && typeof policy !== 'string')
    throw new MmulabError(
      'bench loads each policy in a worker, so policy takes names or paths, such as lru,./mine.mjs',
    );
  const specs = policiesOf(policy ?? BENCH_DEFAULTS.policy);
  const sizes = memorySizesOf(options, BENCH_DEFAULTS.frames);
  checkLimit('policies times sizes', specs.length * sizes.length, LIMITS.jobs);
  const choices = await Promise.all(specs.map((spec) => choosePolicy(spec)));
  const jobs = specs.flatMap((spec, index) =>
    sizes.map((size) => ({ spec, choice: choices[index], settings: resolveSettings({ ...options, ...size }) })),
  );
  const budgetSeconds = secondsOf(budget ?? jobs.length * repeats * BENCH_DEFAULTS.secondsATiming);
  return { jobs: withFixedFrames(jobs, options, warn), repeats, budgetSeconds };
}

/** Closes the trace. It throws if no policy gives a result. */
export async function runBench(
  { jobs, repeats, budgetSeconds }: BenchPlan,
  trace: Trace,
  hooks: { onProgress?(share: number): void; signal?: AbortSignal } = {},
): Promise<BenchResult> {
  const [{ settings }] = jobs;
  const spill = spillFor(settings, { lookAhead: true });
  try {
    hooks.signal?.throwIfAborted();
    const prepared = await prepare(trace, settings, spill, {
      lookAhead: jobs.some(({ choice }) => choice.needs === 'future'),
    });
    const measured = await measureOverhead(workloadOf(prepared, settings), jobs, {
      repeats,
      budgetSeconds,
      spill,
      onProgress: (share) => hooks.onProgress?.(share),
      signal: hooks.signal,
    });
    return { schema: 1, repeats, budgetSeconds, timed: WHAT_IS_TIMED, ...measured };
  } finally {
    spill.close();
    await trace.close();
  }
}
