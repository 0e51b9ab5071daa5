import type { RunOptions } from '../../machine/options.js';
import { resolveSettings } from '../../machine/settings.js';
import { prepare, spillFor, workloadOf } from '../../machine/workload.js';
import { choosePolicy } from '../../policies/custom.js';
import type { PolicyDefinition } from '../../policies/policy.js';
import { MmulabError } from '../../support/errors.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { parseCount, parseNanoseconds } from '../../support/units.js';
import type { Trace, Warn } from '../../trace/model.js';
import { definitionsIn, memorySizesOf, type PolicyList, policiesIn } from '../lists.js';
import { BENCH_DEFAULTS, WHAT_IS_TIMED } from './defaults.js';
import { type Measured, measureOverhead } from './measure.js';
import type { Job } from './rehearsal.js';

/** `frames` and `memory` are lists, written as for the command. */
export interface BenchRequest extends Omit<RunOptions, 'policy'> {
  policy?: PolicyList;
  baseline?: string | PolicyDefinition;
  /** Timings of each policy at each size. */
  repeats?: number | string;
  /** For all the timings together: seconds, or a time with its unit. */
  budget?: number | string;
}

interface BenchPlan {
  jobs: Job[];
  baseline: string;
  repeats: number;
  budgetSeconds: number;
}

export interface BenchResult extends Measured {
  schema: 1;
  /** The `spec` of the policy that the ratios are to. */
  baseline: string;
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

function baselineOf(asked: BenchRequest['baseline'], listed: string[]): string {
  if (asked === undefined) return listed.includes(BENCH_DEFAULTS.baseline) ? BENCH_DEFAULTS.baseline : listed[0];
  const specs = policiesIn('--baseline', asked);
  if (specs.length === 1) return specs[0];
  throw new MmulabError(`--baseline of bench takes one policy, and "${asked}" is ${specs.length}`);
}

/** Checks everything that can be checked without the trace. */
export async function planBench(
  { policy, baseline: askedBaseline, repeats: asked, budget, ...options }: BenchRequest,
  warn?: Warn,
): Promise<BenchPlan> {
  const repeats = parseCount('--repeats', asked ?? BENCH_DEFAULTS.repeats, 1);
  if (options.local !== undefined) throw new MmulabError('bench times one policy over all the frames; drop --local');
  const definitions = definitionsIn(policy ?? BENCH_DEFAULTS.policy, askedBaseline);
  const listed = policiesIn('--policy', policy ?? BENCH_DEFAULTS.policy);
  const baseline = baselineOf(askedBaseline, listed);
  const specs = [...new Set([...listed, baseline])];
  const sizes = memorySizesOf(options, BENCH_DEFAULTS.frames);
  checkLimit('policies times sizes', specs.length * sizes.length, LIMITS.jobs);
  const choices = await Promise.all(specs.map((spec) => choosePolicy(definitions.get(spec) ?? spec)));
  const jobs = specs.flatMap((spec, index) =>
    sizes.map((memory, size) => ({
      spec,
      choice: choices[index],
      isInWorker: !definitions.has(spec),
      isBaseline: spec === baseline,
      size,
      settings: resolveSettings({ ...options, ...memory }),
    })),
  );
  const budgetSeconds = secondsOf(budget ?? jobs.length * repeats * BENCH_DEFAULTS.secondsATiming);
  for (const name of definitions.keys())
    warn?.(
      `${name} is timed in the calling thread, where it may look slower; for times to publish, give a module's path`,
    );
  return { jobs: withFixedFrames(jobs, options, warn), baseline, repeats, budgetSeconds };
}

/** Closes the trace. It throws if no policy gives a result. */
export async function runBench(
  { jobs, baseline, repeats, budgetSeconds }: BenchPlan,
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
    return { schema: 1, baseline, repeats, budgetSeconds, timed: WHAT_IS_TIMED, ...measured };
  } finally {
    spill.close();
    await trace.close();
  }
}
