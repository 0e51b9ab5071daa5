import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MmulabError, oneOf } from '../../support/errors.js';
import { type OutputFile, writeWhole } from '../../support/output-file.js';
import { accessesOf } from '../accesses.js';
import type { Target } from '../format.js';
import { TARGETS } from '../formats/index.js';
import type { Paging, RecordBatch, Trace, Unit, Warn } from '../model.js';
import { writeNative } from '../native/writer.js';
import { phasePlaceIn } from '../phase.js';
import { recordsOf } from '../records.js';
import type { Reducer } from '../reduce.js';
import { needsFullTrace } from '../reduced.js';
import { Losses } from './losses.js';
import { writeOracleGeneral } from './oracle-writer.js';

const NATIVE = 'mmut';
const ORACLE = 'oracle-general';
const TARGET_NAMES = [NATIVE, ...TARGETS.map(({ name }) => name), ORACLE];

export interface ConvertOptions {
  to?: string;
  paging: Paging;
  limit: number;
  reducer?: Reducer;
  warn: Warn;
}

export interface Converted {
  schema: 1;
  output: string;
  format: string;
  /** Accesses in a binary file; lines in a text one. */
  accesses: number;
  /** What the format could not hold. */
  lost: string[];
}

/** `--to`, or else the output's extension if that names a format, or else the native one. */
export function targetNameFor(output: string, to: string | undefined): string {
  if (/\.(?:gz|zst|xz|zip|bz2)$/i.test(output)) {
    throw new MmulabError(
      `${output}: mmulab does not compress what it writes; write .mmut, or write to - and pipe it to a compressor`,
    );
  }
  if (to !== undefined) return oneOf('--to', to, TARGET_NAMES);
  return TARGET_NAMES.find((name) => path.extname(output).toLowerCase() === `.${name}`) ?? NATIVE;
}

const isFiltered = ({ paging, limit }: Pick<ConvertOptions, 'paging' | 'limit'>): boolean =>
  !paging.split || !paging.fetch || paging.modifyTwice || Number.isFinite(limit);

/** Records pass through untouched, unless the target or an option needs them cut into accesses. */
function recordsFor(
  trace: Trace,
  unit: Unit,
  keepsSizes: boolean,
  { paging, limit }: ConvertOptions,
  tally = { accesses: 0 },
): AsyncIterable<RecordBatch> {
  if (keepsSizes && unit === trace.unit && unit === 'address' && !isFiltered({ paging, limit })) return trace.records();
  const pageBits = unit === 'page' && trace.unit === 'page' ? 0 : paging.pageBits;
  const { batches } = accessesOf(trace, { ...paging, pageBits }, { warmup: 0, limit });
  const sizes = keepsSizes && paging.split && unit === 'address' && trace.unit === 'address';
  async function* counted(): typeof batches {
    for await (const batch of batches) {
      const phasePlace = phasePlaceIn(batch.events);
      // The limit counts from the start of a phase.
      if (phasePlace !== undefined) tally.accesses = -phasePlace;
      tally.accesses += batch.codes.length;
      yield batch;
    }
  }
  return recordsOf(counted(), { pageBits: unit === 'page' ? 0 : pageBits, join: sizes, sizes }, trace.name);
}

async function writeText(trace: Trace, target: Target, file: OutputFile, options: ConvertOptions): Promise<number> {
  const unit = target.unit === 'either' ? trace.unit : target.unit;
  let pid = 0;
  let written = 0;
  let remark: string | undefined;
  file.write(target.header?.(unit) ?? '');
  for await (const { kind, high, low, size, count, events } of recordsFor(
    trace,
    unit,
    target.keeps.sizes ?? false,
    options,
  )) {
    written += count;
    for (let i = 0, nextEvent = 0; i <= count; i++) {
      for (; events[nextEvent]?.at === i; nextEvent++) {
        const { event } = events[nextEvent];
        if (event.type === 'switch') pid = event.pid;
      }
      if (i === count) break;
      const label = trace.labels[low[i]];
      if (label !== undefined && remark === undefined) {
        remark = target.remarkFor?.(label);
        if (remark) file.write(remark);
      }
      file.write(target.line({ kind: kind[i], high: high[i], low: low[i], size: size[i], pid, label, unit }));
    }
  }
  return written;
}

async function writeAs(format: string, trace: Trace, file: OutputFile, options: ConvertOptions): Promise<number> {
  const { paging, limit } = options;
  const target = TARGETS.find(({ name }) => name === format);
  if (target) return writeText(trace, target, file, options);
  if (format === NATIVE) {
    // The limit counts accesses at the given page size, which need not be those that are written.
    const tally = { accesses: 0 };
    const records = (): AsyncIterable<RecordBatch> => recordsFor(trace, trace.unit, true, options, tally);
    const recorded: Trace['recorded'] = () => {
      const known = trace.recorded?.();
      return known && { ...known, cut: known.cut || tally.accesses >= limit };
    };
    return (await writeNative({ ...trace, records, recorded }, (bytes) => file.write(bytes), options)).accesses;
  }
  return writeOracleGeneral(accessesOf(trace, paging, { warmup: 0, limit }).batches, paging.pageBits, (bytes) => {
    file.write(bytes);
    return nextTurn();
  });
}

/** Writes a trace in another format, whole or not at all, and closes it. */
export async function convertTrace(source: Trace, output: string, options: ConvertOptions): Promise<Converted> {
  const format = targetNameFor(output, options.to);
  const target = TARGETS.find(({ name }) => name === format);
  if (source.reduced?.() && (format !== NATIVE || isFiltered(options)))
    throw needsFullTrace(source.name, 'it can only be copied whole, as .mmut');
  if (options.reducer && format !== NATIVE) throw new MmulabError(`only .mmut can hold a reduced trace, not ${format}`);
  const losses = new Losses(source);
  async function* records(): AsyncGenerator<RecordBatch> {
    for await (const batch of losses.watch()) {
      yield batch;
      // Lets Ctrl-C through when the source never waits for I/O.
      await nextTurn();
    }
  }
  const trace: Trace = {
    ...source,
    records,
    ready: options.reducer && !isFiltered(options) ? source.ready : undefined,
  };
  const accesses = await writeWhole(output, async (file) => {
    const written = await writeAs(format, trace, file, options);
    if (written === 0) throw new MmulabError(`${source.name} has no accesses`);
    return written;
  }).finally(() => source.close());
  const lost = format === NATIVE ? [] : losses.describe(target ?? { unit: 'page', keeps: {} }, !options.paging.fetch);
  if (lost.length > 0) options.warn(`${format} cannot hold: ${lost.join('; ')}`);
  return { schema: 1, output, format, accesses, lost };
}
