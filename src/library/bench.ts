import type { RunOptions } from '../machine/options.js';
import { itemsOf, type List } from '../study/lists.js';
import { type BenchResult, planBench, runBench } from '../study/overhead/study.js';
import { listOf, SCALAR, STUDY_LIST_TYPES, TEXT, typesFor } from './option-types.js';
import { checkSource, type Source, type TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';

export interface BenchOptions extends Omit<RunOptions, 'policy' | 'frames' | 'memory' | 'local'>, TaskOptions {
  /** Names or paths of modules. Each is timed in a fresh thread, where a definition cannot go. */
  policy?: string | readonly string[];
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
  policy: listOf({ ...TEXT, expects: 'a name or the path of a module, as bench loads each policy in a thread' }),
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
  const [policy, frames, memory] = (['policy', 'frames', 'memory'] as const).map((name) =>
    request[name] === undefined ? undefined : itemsOf(`--${name}`, request[name]).join(),
  );
  const plan = await planBench({ ...request, policy, frames, memory }, task.warn);
  const trace = task.watch(await source.open(request, task));
  return runBench(plan, trace, { onProgress: task.progress, signal: task.signal });
}
