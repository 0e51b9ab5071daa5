import { planSize, runSize, type SizeRequest, type SizeResult } from '../study/size/size.js';
import { SCALAR, TEXT, typesFor } from './option-types.js';
import { checkSource, type Source, type TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';

export interface SizeOptions extends SizeRequest, TaskOptions {}

/** The memory limit that a container needs for a program. */
export function size(source: TraceSource, options: SizeOptions = {}): Promise<SizeResult> {
  const types = { ...typesFor('size'), policy: TEXT, slowdown: SCALAR, runTime: { ...SCALAR, convert: undefined } };
  return runTask(options, types, async (request, task) => sizeOf(checkSource(source), request, task));
}

/** @internal */
export async function sizeOf(source: Source, request: SizeRequest, task: Task): Promise<SizeResult> {
  const plan = planSize(request);
  return runSize(plan, task.watch(await source.open(request, task)), task);
}
