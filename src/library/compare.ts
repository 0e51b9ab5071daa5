import { warnOfCaveats } from '../machine/caveats.js';
import { workersOf } from '../study/pool.js';
import { analyse, type Comparison } from '../study/sweep/analysis.js';
import { DIMENSIONS } from '../study/sweep/dimensions.js';
import { pagingKeyOf } from '../study/sweep/plan.js';
import type { SweepRequest } from '../study/sweep/request.js';
import type { Result } from '../study/sweep/run.js';
import { planSweep, runSweep, type Sweep, type SweepRunner } from '../study/sweep/sweep.js';
import type { Trace } from '../trace/model.js';
import { openTrace } from '../trace/open.js';
import { BOOLEAN, COST_LISTS, listOf, POLICY, SCALAR, STUDY_LIST_TYPES, typesFor } from './option-types.js';
import { checkSources, type Source, type SourceOptions, sourceNamed, type TraceSource } from './sources.js';
import { Spool } from './spool.js';
import { runTask, type Task, type TaskOptions } from './task.js';
import { asTenants, mergedIfTenants, TENANT_TYPES, type TenantOptions } from './tenants.js';

export interface CompareOptions extends SweepRequest, TenantOptions, TaskOptions {
  workers?: number | string;
}

const RUN_TYPES = typesFor('replay');
const OPTION_TYPES = {
  ...RUN_TYPES,
  ...Object.fromEntries(DIMENSIONS.map(({ key }) => [key, listOf(RUN_TYPES[key])])),
  ...STUDY_LIST_TYPES,
  ...TENANT_TYPES,
  cost: COST_LISTS,
  bound: BOOLEAN,
  baseline: listOf(POLICY),
  workers: SCALAR,
};

/** Replays every combination of traces, policies and machines. A replay that fails is listed in `failed`. */
export function compare(
  sources: TraceSource | readonly TraceSource[],
  options: CompareOptions = {},
): Promise<Comparison> {
  return runTask(options, OPTION_TYPES, async (request, task) => {
    const traces = mergedIfTenants(checkSources(sources), request);
    const sweep = await planSweep(
      traces.map(({ name }) => name),
      request,
    );
    const results = await runSweepOn(traces, sweep, request, task, {
      workers: workersOf(request.workers),
      onProgress: (done, all) => task.progress(done / all),
    });
    return analyse(results, sweep.baselines, sweep.jobs);
  });
}

/** @internal A sweep decodes a trace once for each way of paging it, so a stream may have to be kept. */
export async function runSweepOn(
  sources: Source[],
  sweep: Sweep,
  options: SourceOptions,
  task: Task,
  runner: Pick<SweepRunner, 'workers' | 'isMine' | 'onProgress' | 'onResults'>,
): Promise<Result[]> {
  const { warn, signal } = task;
  const readsAgain = new Set(sweep.jobs.map(pagingKeyOf)).size > 1;
  const spools = new Map<string, Spool>();
  const open = async (source: Source): Promise<Trace> => {
    if (source.shared) {
      const tenants = source.shared.tenants.map((tenant) => ({ ...tenant, open: () => open(tenant) }));
      return asTenants(tenants, source.shared.quantum).open(options, task);
    }
    if (!readsAgain || !source.stream) return source.open(options, task);
    const spool = spools.get(source.name) ?? new Spool(await source.stream(signal));
    spools.set(source.name, spool);
    return openTrace(spool.open(), { ...options, warn });
  };
  try {
    const results = await runSweep(sweep, {
      ...runner,
      warn,
      signal,
      open: async (name) => task.watch(await open(sourceNamed(sources, name))),
    });
    warnOfCaveats(
      results.flatMap((result) => ('report' in result && !result.job.findsFloor ? result.report : [])),
      warn,
    );
    return results;
  } finally {
    for (const spool of spools.values()) await spool.close();
  }
}
