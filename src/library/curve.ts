import type { NameWith } from '../machine/options.js';
import type { CurveResult } from '../study/curve/curve.js';
import { type CurveRequest, planCurve, runCurve } from '../study/curve/study.js';
import { SCALAR, STUDY_LIST_TYPES, typesFor } from './option-types.js';
import type { Source, TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';
import { soleSource, TENANT_TYPES, type TenantOptions } from './tenants.js';

const OWN_TYPES = { ...STUDY_LIST_TYPES, target: SCALAR, window: SCALAR, workers: SCALAR };

export interface CurveOptions
  extends Pick<CurveRequest, keyof typeof OWN_TYPES | NameWith<{ alsoFor: string }>>,
    TenantOptions,
    TaskOptions {}

/** Faults, write-backs and time against the size of memory. */
export function curve(source: TraceSource | readonly TraceSource[], options: CurveOptions = {}): Promise<CurveResult> {
  const types = { ...OWN_TYPES, ...TENANT_TYPES, ...typesFor('curve') };
  return runTask(options, types, async (request, task) => curveOf(soleSource(source, request), request, task));
}

/** @internal */
export async function curveOf(source: Source, request: CurveRequest, task: Task): Promise<CurveResult> {
  const plan = await planCurve(request);
  return runCurve(plan, task.watch(await source.open(request, task)), task);
}
