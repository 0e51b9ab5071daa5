// The public API. Everything exported here is kept working in every later release.

export type { PagingEvent } from './inspect/events.js';
export { type BenchOptions, bench } from './library/bench.js';
export { checkPolicy } from './library/check-policy.js';
export { type CompareOptions, compare } from './library/compare.js';
export { type CurveOptions, curve } from './library/curve.js';
export * from './library/machine-entry.js';
export { type ReplayOptions, replay } from './library/replay.js';
export { type SizeOptions, size } from './library/size.js';
export type { AddressArrays, TraceSource } from './library/sources.js';
export type { TaskOptions } from './library/task.js';
export { type ReadOptions, readTrace, type TraceBatch, type WriteOptions, writeTrace } from './library/traces.js';
export type { TraceOptions } from './machine/options.js';
export type { CurvePoint, CurveResult } from './study/curve/curve.js';
export type { List, PolicyList } from './study/lists.js';
export type { BenchResult } from './study/overhead/study.js';
export type { SizeAnswer, SizeResult } from './study/size/size.js';
export type { Comparison } from './study/sweep/analysis.js';
export type { Converted } from './trace/convert/convert.js';
export type { TraceEvent } from './trace/model.js';
