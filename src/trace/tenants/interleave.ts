// Several traces as the tenants of one machine, which take turns of `quantum` accesses.
import { sum } from '../../support/arrays.js';
import { MmulabError } from '../../support/errors.js';
import { plural } from '../../support/units.js';
import { accessesOf } from '../accesses.js';
import { checkSameKind } from '../convert/join.js';
import type { AccessBatch, Paging, RecordBatch, Reduced, Trace, Warn } from '../model.js';
import { NATIVE_PAGING } from '../native/layout.js';
import { recordsOf } from '../records.js';
import type { Symbols } from '../symbols.js';
import { describeUnfollowed } from '../unfollowed.js';
import { fileOfTenant } from './file-names.js';
import { MergedBatch } from './merged-batch.js';
import { Tenant } from './tenant.js';

const WHOLE = { warmup: 0, limit: Number.POSITIVE_INFINITY };

async function* takeTurns(tenants: Tenant[], merged: MergedBatch, quantum: number): AsyncGenerator<AccessBatch> {
  try {
    for (const tenant of tenants) await tenant.read();
    for (let left = tenants; left.length > 0; left = left.filter(({ hasEnded }) => !hasEnded)) {
      // Reduced traces have no access in most rounds, so those are skipped.
      const turnEnd = (Math.floor(Math.min(...left.map(({ position }) => position)) / quantum) + 1) * quantum;
      for (const tenant of left) {
        while (tenant.hasEnded ? tenant.windDown() : tenant.position < turnEnd) {
          if (!tenant.hasEnded) tenant.step(turnEnd);
          if (merged.isFull) yield merged.take();
          if (tenant.needsReading) await tenant.read();
        }
      }
    }
    yield merged.take();
  } finally {
    for (const tenant of tenants) await tenant.close();
  }
}

/** A report has one trace, so it cannot say these of a tenant. */
function notesOf({ name, recorded }: Trace): string[] {
  const { cut, skipped = 0, unfollowed } = recorded?.() ?? {};
  return [
    cut && `${name} was cut, so its processes exit where the recording ends`,
    skipped > 0 && `${name} leaves out its program's first ${plural(skipped, 'access', 'accesses')}`,
    unfollowed && describeUnfollowed(`the program of ${name}`, unfollowed),
  ].filter((note) => typeof note === 'string');
}

function checkTenant({ name, recorded, reduced }: Trace, warn: Warn): void {
  if (recorded?.()?.phase !== undefined)
    throw new MmulabError(`${name} is one phase, with a warm-up of its own, so it cannot take turns; record all of it`);
  if (reduced?.())
    warn(`${name} is reduced, so in frames that it shares with other tenants its counts are close, and not exact`);
}

async function symbolsOf(traces: Trace[]): Promise<Symbols | undefined> {
  const all: Symbols = [];
  for (const [index, trace] of traces.entries())
    for (const [file, ...rest] of (await trace.symbols?.()) ?? []) all.push([fileOfTenant(index, file), ...rest]);
  return all.length > 0 ? all : undefined;
}

/** Closing the result closes the traces. */
export function interleave(traces: Trace[], name: string, quantum: number, warn: Warn): Trace {
  for (const trace of traces) checkTenant(trace, warn);
  const said = new Set<string>();
  const warnOfRecordings = (): void => {
    for (const note of traces.flatMap(notesOf)) if (!said.has(note) && said.add(note)) warn(note);
  };
  warnOfRecordings();
  const unit = traces.every((trace) => trace.unit === 'page') ? 'page' : 'address';
  const reducedOnes = (): Reduced[] => traces.flatMap((trace) => trace.reduced?.() ?? []);
  const labels: string[] = [];
  let kept = 0;

  async function* batches(paging: Paging): AsyncGenerator<AccessBatch> {
    const merged = new MergedBatch(traces.length, reducedOnes().length > 0);
    // Whoever reads the result takes the tags off, and scales the mappings of a trace of pages.
    const own = { ...paging, ignoresTags: false, pageBits: unit === 'page' ? 0 : paging.pageBits };
    const tenants = traces.map((trace, index) => {
      const renumber = (low: number): number =>
        traces.every((each) => each.labels.length > 0) ? labels.push(trace.labels[low]) - 1 : low;
      return new Tenant(
        index,
        trace.name,
        accessesOf(trace, own, WHOLE).batches[Symbol.asyncIterator](),
        merged,
        renumber,
      );
    });
    for await (const batch of takeTurns(tenants, merged, quantum)) {
      kept += batch.codes.length;
      yield batch;
    }
    // A stream tells only at its end how it was recorded.
    warnOfRecordings();
  }

  async function* records(): AsyncGenerator<RecordBatch> {
    const shape = { pageBits: unit === 'page' ? 0 : NATIVE_PAGING.pageBits, join: true, sizes: true };
    for await (const batch of recordsOf(batches(NATIVE_PAGING), shape, name)) {
      for (const trace of traces) checkSameKind(traces[0], trace);
      yield batch;
    }
  }

  return {
    name,
    format: [...new Set(traces.map(({ format }) => format))].join(' + '),
    unit,
    quantum,
    labels,
    records,
    ready: (paging) => ({ batches: batches(paging) }),
    reduced: () =>
      reducedOnes().length > 0
        ? { minFrames: Math.max(...reducedOnes().map(({ minFrames }) => minFrames)), kept }
        : undefined,
    symbols: () => symbolsOf(traces),
    progress: () => sum(traces.map((trace) => trace.progress?.() ?? 0)) / traces.length,
    async close() {
      for (const trace of traces) await trace.close();
    },
  };
}
