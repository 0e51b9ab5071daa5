import { workersOf } from '../study/pool.js';
import { analyse, type Comparison } from '../study/sweep/analysis.js';
import { DIMENSIONS } from '../study/sweep/dimensions.js';
import { pagingKeyOf } from '../study/sweep/plan.js';
import type { SweepRequest } from '../study/sweep/request.js';
import { planSweep, runSweep } from '../study/sweep/sweep.js';
import { MmulabError } from '../support/errors.js';
import {
  checkOptions,
  listOf,
  MACHINE_TYPES,
  type OptionTypes,
  POLICY,
  SCALAR,
  STUDY_LIST_TYPES,
  TRACE_TYPES,
} from './option-types.js';
import { checkSources, sourceNamed, type TraceSource } from './sources.js';
import { TASK_TYPES, Task, type TaskOptions } from './task.js';

export interface CompareOptions extends SweepRequest, TaskOptions {
  workers?: number | string;
}

const OPTION_TYPES: OptionTypes<CompareOptions> = {
  ...MACHINE_TYPES,
  ...Object.fromEntries(DIMENSIONS.map(({ key }) => [key, listOf(MACHINE_TYPES[key])])),
  ...STUDY_LIST_TYPES,
  ...TRACE_TYPES,
  ...TASK_TYPES,
  baseline: listOf(POLICY),
  workers: SCALAR,
};

/** Replays every combination of traces, policies and machines. A replay that fails is listed in `failed`. */
export async function compare(
  sources: TraceSource | readonly TraceSource[],
  options: CompareOptions = {},
): Promise<Comparison> {
  const request = checkOptions(options, OPTION_TYPES);
  const task = new Task(request);
  return task.run(async () => {
    const traces = checkSources(sources);
    const sweep = await planSweep(
      traces.map(({ name }) => name),
      request,
    );
    const stream = traces.find(({ isStream }) => isStream);
    if (stream && new Set(sweep.jobs.map(pagingKeyOf)).size > 1)
      throw new MmulabError(`${stream.name} is a stream, and can be read for only one page size; give a path or bytes`);
    const results = await runSweep(sweep, {
      workers: workersOf(request.workers),
      warn: task.warn,
      signal: task.signal,
      open: async (name) => task.watch(await sourceNamed(traces, name).open(request, task)),
      onProgress: (done, all) => task.progress(done / all),
    });
    return analyse(results, sweep.baselines, sweep.jobs);
  });
}
