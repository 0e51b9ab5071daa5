import type { RunOptions } from '../machine/options.js';
import type { PolicyDefinition } from '../policies/policy.js';
import { itemsOf, type List, type PolicyList } from '../study/lists.js';
import { type BenchResult, planBench, runBench } from '../study/overhead/study.js';
import { POLICY, SCALAR, STUDY_LIST_TYPES, typesFor } from './option-types.js';
import { checkSource, type Source, type TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';

export interface BenchOptions extends Omit<RunOptions, 'policy' | 'frames' | 'memory' | 'local'>, TaskOptions {
  /** A name or a module's path is timed in a fresh thread. A definition is timed in this one, less accurately. */
  policy?: PolicyList;
  /** The policy that times are given as ratios to: by default `lru` if it is listed, or else the first. */
  baseline?: string | PolicyDefinition;
  frames?: List;
  memory?: List;
  /** Timings of each policy at each size. */
  repeats?: number | string;
  /** For all the timings together: seconds, or a time with its unit. */
  budget?: number | string;
}

const OPTION_TYPES = {
  ...typesFor('bench'),
  ...STUDY_LIST_TYPES,
  baseline: POLICY,
  repeats: SCALAR,
  budget: {
    expects: "seconds, or a time such as '30s'",
    accepts: (value: unknown) => ['number', 'string'].includes(typeof value),
  },
};

/** Measures what policies cost, beside the faults that they save. */
export function bench(source: TraceSource, options: BenchOptions = {}): Promise<BenchResult> {
  return runTask(options, OPTION_TYPES, async (request, task) => benchOf(checkSource(source), request, task));
}

/** @internal */
export async function benchOf(source: Source, request: BenchOptions, task: Task): Promise<BenchResult> {
  const [frames, memory] = (['frames', 'memory'] as const).map((name) =>
    request[name] === undefined ? undefined : itemsOf(`--${name}`, request[name]).join(),
  );
  const plan = await planBench({ ...request, frames, memory }, task.warn);
  const trace = task.watch(await source.open(request, task));
  return runBench(plan, trace, { onProgress: task.progress, signal: task.signal });
}
