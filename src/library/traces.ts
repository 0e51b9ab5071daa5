// Reading and writing traces.
import type { NameWith, RunOptions } from '../machine/options.js';
import { followRights } from '../machine/rights.js';
import { resolveSettings } from '../machine/settings.js';
import { MmulabError } from '../support/errors.js';
import { refuseOverwrite } from '../support/output-file.js';
import { plural } from '../support/units.js';
import { accessesOf } from '../trace/accesses.js';
import { type Converted, convertTrace } from '../trace/convert/convert.js';
import { joinTraces } from '../trace/convert/join.js';
import { MODIFY, type RecordBatch, type Trace, type TraceEvent, WRITE } from '../trace/model.js';
import { recordsOf } from '../trace/records.js';
import { Reducer } from '../trace/reduce.js';
import { minFramesOf, needsFullTrace } from '../trace/reduced.js';
import { BOOLEAN, checkOptions, checkValue, SCALAR, TEXT, typesFor } from './option-types.js';
import { pathOf } from './paths.js';
import { withShareRead } from './share-read.js';
import { checkSources, pathsOf, type Source, sourceNamed, type TraceSource } from './sources.js';
import { runTask, TASK_TYPES, Task, type TaskOptions } from './task.js';
import { mergedIfTenants, soleSource, TENANT_TYPES, type TenantOptions } from './tenants.js';

export interface ReadOptions extends Pick<RunOptions, NameWith<{ alsoFor: 'reading' }>>, TenantOptions, TaskOptions {
  /** Keeps the whole chunks of a cut or damaged `.mmut` file. */
  salvage?: boolean;
}

export interface WriteOptions extends ReadOptions {
  /** A format of `convert --to`. The default is the path's extension, or `mmut`. */
  to?: string;
  /** Keeps only the accesses that can change a fault in `minFrames` frames or more, which is 256 unless given. */
  reduce?: boolean;
  minFrames?: number | string;
}

/** Accesses, as a replay counts them. The arrays are the caller's to keep. */
export interface TraceBatch {
  /** With `page`, the trace has no addresses, and `addresses` and the events hold page numbers. */
  unit: 'address' | 'page';
  addresses: BigUint64Array;
  /** 0 is a read, 1 a write and 2 a fetch. */
  kinds: Uint8Array;
  /** Mappings, forks, switches and the like. Each comes just before access `at` of this batch. */
  events: { at: number; event: TraceEvent }[];
  /** The names of pages 0, 1, 2 and so on, if the trace names them. */
  labels: readonly string[];
}

const READ_TYPES = { ...typesFor('reading'), ...TENANT_TYPES, ...TASK_TYPES, salvage: BOOLEAN };

function batchOf({ unit, labels }: Trace, { kind, high, low, count, events }: RecordBatch): TraceBatch {
  const halves = new Int32Array(2 * count);
  const kinds = new Uint8Array(count);
  for (let i = 0; i < count; i++) {
    halves[2 * i] = low[i];
    halves[2 * i + 1] = high[i];
    kinds[i] = kind[i] === MODIFY ? WRITE : kind[i];
  }
  return { unit, addresses: new BigUint64Array(halves.buffer), kinds, events, labels };
}

/** Reads a trace in batches. Leaving the loop closes it. */
export async function* readTrace(
  source: TraceSource | readonly TraceSource[],
  options: ReadOptions = {},
): AsyncGenerator<TraceBatch, void> {
  const checked = checkOptions(options, READ_TYPES);
  const task = new Task(checked);
  task.progress();
  const { paging, window } = resolveSettings(checked);
  const trace = withShareRead(await soleSource(source, checked).open(checked, task).catch(task.fail), window.limit);
  try {
    if (trace.reduced?.()) throw needsFullTrace(trace.name, 'its accesses cannot be listed');
    const pageBits = trace.unit === 'page' ? 0 : paging.pageBits;
    const { batches } = accessesOf(task.watch(trace, trace.progress), { ...paging, pageBits }, window);
    for await (const records of recordsOf(batches, { pageBits, join: false, sizes: false }, trace.name)) {
      task.progress();
      if (records.count > 0 || records.events.length > 0) yield batchOf(trace, records);
    }
    task.progress(1);
  } catch (error) {
    task.fail(error);
  } finally {
    await trace.close();
  }
}

/** Writes traces, joined in order, as `convert` does. The file appears whole or not at all. */
export async function writeTrace(
  path: string,
  sources: TraceSource | readonly TraceSource[],
  options: WriteOptions = {},
): Promise<Converted> {
  checkValue('the path of writeTrace()', path, TEXT);
  if (path === '') throw new MmulabError('the path of writeTrace() is empty; name a file');
  return runTask(options, { ...READ_TYPES, to: TEXT, reduce: BOOLEAN, minFrames: SCALAR }, async (checked, task) =>
    convertSources(checkSources(sources), path, checked, task),
  );
}

/** @internal */
export async function convertSources(
  sources: Source[],
  output: string,
  options: WriteOptions,
  task: Task,
): Promise<Converted> {
  const { paging, window } = resolveSettings(options);
  const asked = minFramesOf(options);
  const inputs = mergedIfTenants(sources, options);
  refuseOverwrite(output, pathsOf(inputs).map(pathOf));
  const joined = await joinTraces(
    inputs.map(({ name }) => name),
    async (name) => withShareRead(await sourceNamed(inputs, name).open(options, task)),
  );
  const trace = withShareRead(joined, window.limit);
  if (trace.quantum && trace.reduced?.()) {
    await trace.close();
    throw new MmulabError(
      'reduced tenants cannot be written as one trace; give --quantum to the command that replays them',
    );
  }
  // A reduced trace stays so, and can be no better than it was.
  const minFrames = Math.max(asked ?? 0, trace.reduced?.()?.minFrames ?? 0);
  if (options.minFrames !== undefined && minFrames !== asked) {
    await trace.close();
    throw needsFullTrace(trace.name, `it cannot be made good for fewer than ${plural(minFrames, 'frame')}`);
  }
  const reducer = minFrames > 0 ? new Reducer(minFrames, followRights(trace.unit)) : undefined;
  const conversion = { to: options.to, reducer, paging, limit: window.limit, warn: task.warn };
  // A format that is refused leaves the trace open.
  return convertTrace(task.watch(trace, trace.progress), output, conversion).finally(() => trace.close());
}
