import { planSize, runSize, type SizeRequest, type SizeResult } from '../study/size/size.js';
import { SCALAR, TEXT, typesFor } from './option-types.js';
import type { Source, TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';
import { soleSource, TENANT_TYPES, type TenantOptions } from './tenants.js';

export interface SizeOptions extends SizeRequest, TenantOptions, TaskOptions {}

/** The memory limit that a container needs for a program. */
export function size(source: TraceSource | readonly TraceSource[], options: SizeOptions = {}): Promise<SizeResult> {
  const types = {
    ...typesFor('size'),
    ...TENANT_TYPES,
    policy: TEXT,
    slowdown: SCALAR,
    runTime: { ...SCALAR, convert: undefined },
  };
  return runTask(options, types, async (request, task) => sizeOf(soleSource(source, request), request, task));
}

/** @internal */
export async function sizeOf(source: Source, request: SizeRequest, task: Task): Promise<SizeResult> {
  const plan = planSize(request);
  return runSize(plan, task.watch(await source.open(request, task)), task);
}
