import { statSync } from 'node:fs';
import { MmulabError } from '../support/errors.js';
import { ExtentReader, Spill } from '../support/spill.js';
import { accessesOf, Surveyor } from '../trace/accesses.js';
import { LandmarkFinder } from '../trace/landmarks.js';
import { type LookAhead, LookAheadBuilder } from '../trace/look-ahead.js';
import type { AccessBatch, NewPages, ReplayBatch, Survey, Trace } from '../trace/model.js';
import { type StoredAccesses, splitKeyColumns, storeAccesses, storedBatches } from '../trace/stored.js';
import type { TraceName } from './report.js';
import type { Settings } from './settings.js';

const PLAIN_BUDGET = 32 * 2 ** 20;
const LOOK_AHEAD_BUDGET = 128 * 2 ** 20;

/** A trace that can be replayed any number of times, on any thread. It is plain data. */
export interface Prepared {
  trace: TraceName;
  survey: Survey;
  /** A `.mmut` file is read again; any other trace is decoded once, and kept. */
  source: { file: string; version: string } | { stored: StoredAccesses };
  lookAhead?: LookAhead;
}

/** What a replay runs on: a trace as it streams by, or one that was prepared. */
export interface Workload {
  trace: TraceName;
  batches(): AsyncIterable<ReplayBatch>;
  survey?: Survey;
  /** Pages to take before the first access, so that the machine's ids stay the trace's. */
  pagesAhead?: AsyncIterable<NewPages>;
  /** Present when `batches` can be called again. */
  prepared?: Prepared;
}

export interface Wants {
  lookAhead: boolean;
  offsets?: boolean;
  manyReplays?: boolean;
}

export function nameOf({ name, format, quantum, reduced, recorded }: Trace): TraceName {
  const known = recorded?.();
  return {
    name,
    format,
    ...(quantum && { quantum }),
    ...(known && { recorded: known }),
    ...(reduced?.() && { reduced: reduced() }),
  };
}

export function spillFor({ traceMemory }: Settings, wants: Wants): Spill {
  return new Spill(traceMemory ?? (wants.lookAhead ? LOOK_AHEAD_BUDGET : PLAIN_BUDGET));
}

function versionOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return [stats?.ino, stats?.size, stats?.mtimeMs].join();
}

async function* readAgain(
  name: string,
  { file, version }: { file: string; version: string },
  settings: Settings,
): AsyncGenerator<ReplayBatch> {
  if (versionOf(file) !== version)
    throw new MmulabError(`${name} changed while it was being replayed; run the command again`);
  const { openTrace } = await import('../trace/open.js');
  const trace = await openTrace(file, { warn: () => {} });
  try {
    yield* accessesOf({ ...trace, name }, settings.paging, settings.window).batches;
  } finally {
    await trace.close();
  }
}

async function* passedThrough(
  batches: AsyncIterable<AccessBatch>,
  see: (batch: AccessBatch) => void,
): AsyncGenerator<AccessBatch> {
  for await (const batch of batches) {
    see(batch);
    yield batch;
  }
}

/** A host translates whole addresses, and a report names that of an invalid access, or of one that found no room. */
export function needsOffsets({ hostPageBits, geometry, swapSlots, chargesTables, zramRatio }: Settings): boolean {
  const mayRunOut = Number.isFinite(swapSlots) || chargesTables || zramRatio !== undefined;
  return mayRunOut || hostPageBits !== undefined || geometry.organisation === 'radix';
}

export async function prepare(trace: Trace, settings: Settings, spill: Spill, wants: Wants): Promise<Prepared> {
  const { batches, survey: known } = accessesOf(trace, settings.paging, settings.window);
  const future = wants.lookAhead ? new LookAheadBuilder(spill) : undefined;
  const surveyor = new Surveyor();
  const see = (batch: AccessBatch): void => {
    surveyor.add(batch, batch.codes.length, batch.originalPlaces?.at(-1));
    future?.add(batch);
  };
  let source: Prepared['source'];
  if (trace.file === undefined) {
    const keepsOffsets = (wants.offsets ?? false) || needsOffsets(settings);
    const finder = wants.manyReplays ? new LandmarkFinder() : undefined;
    source = {
      stored: await storeAccesses(passedThrough(batches, see), spill, settings.pageBits, keepsOffsets, finder),
    };
  } else {
    source = { file: trace.file, version: versionOf(trace.file) };
    if (future || !known) for await (const batch of batches) see(batch);
  }
  return { trace: nameOf(trace), survey: known ?? surveyor.result(), source, lookAhead: await future?.finish() };
}

export function workloadOf(prepared: Prepared, settings: Settings): Workload & { survey: Survey } {
  const { trace, source, survey } = prepared;
  const batches = (): AsyncIterable<ReplayBatch> =>
    'stored' in source ? storedBatches(source.stored) : readAgain(trace.name, source, settings);
  return { trace, batches, survey, prepared };
}

/** Every page of the trace, a batch at a time. */
export function* allPagesOf({ pages }: LookAhead): Generator<NewPages> {
  let footprint = 0;
  for (const extent of pages) {
    const newPages = splitKeyColumns(new Int32Array(new ExtentReader().read(extent)));
    footprint += newPages.low.length;
    yield { newPages, footprint };
  }
}

/** Whether the frames that a trace can fill may be more than its footprint. */
export function canOutgrowFootprint(settings: Settings, survey: Survey): boolean {
  return settings.system.hasPageCache || survey.events > 0;
}

/** The settings with all that comes before the trace's phase added to the warm-up. */
export function afterPhaseStart(settings: Settings, survey: Survey | undefined): Settings {
  const start = survey?.phaseStart;
  if (!start) return settings;
  const warmup = start + settings.window.warmup;
  return { ...settings, warmup, window: { warmup, limit: start + settings.window.limit } };
}

/**
 * Reading around a fault on a file names pages before the trace does. Under a host the order of ids must stay as it is,
 * since tables that grow are placed in that order, and the nested TLB goes by their addresses.
 */
const takesPagesAhead = ({ system, hostPageBits }: Settings): boolean =>
  system.hasPageCache && hostPageBits === undefined;

/** Streams the trace if one pass will do, and prepares it if not. */
export async function openWorkload(trace: Trace, settings: Settings, spill: Spill, wants: Wants): Promise<Workload> {
  const { batches, survey, allPages } = accessesOf(trace, settings.paging, settings.window);
  const needsSurvey =
    typeof settings.frames !== 'number' || settings.local !== undefined || trace.recorded?.()?.phase !== undefined;
  const needsTrial = settings.frames === 'all' && survey !== undefined && canOutgrowFootprint(settings, survey);
  if (wants.lookAhead || wants.manyReplays || needsTrial || (needsSurvey && !survey))
    return workloadOf(await prepare(trace, settings, spill, wants), settings);
  return {
    // A stream says only at its end whether it was cut.
    get trace() {
      return nameOf(trace);
    },
    batches: () => batches,
    survey,
    pagesAhead: survey?.events && takesPagesAhead(settings) ? allPages?.() : undefined,
  };
}
