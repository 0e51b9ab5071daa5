import { sum } from '../support/arrays.js';
import { MmulabError } from '../support/errors.js';
import { type KeyColumns, sliceKeys } from '../support/key-table.js';
import { plural } from '../support/units.js';
import {
  type AccessBatch,
  type AccessDetails,
  type AccessStream,
  type AccessTotals,
  CONTINUES,
  type Codes,
  KIND_BITS,
  KIND_MASK,
  type Paging,
  type Survey,
  type Trace,
  type TraceEvent,
  WRITE,
} from './model.js';
import { keptBefore, originalLengthOf, originalPlaceOf } from './original-places.js';
import { pageRecords } from './pager.js';
import { phasePlaceIn } from './phase.js';
import { withoutTags } from './untag.js';

const BATCH_ACCESSES = 1 << 14;

/** The part of a trace that is replayed, and where counting starts. If the trace has a phase, both count from its start. */
export interface Window {
  warmup: number;
  limit: number;
}

/** A trace's accesses, with mappings in bytes. No batch spans the end of the warm-up, and none passes the limit. */
export function accessesOf(trace: Trace, paging: Paging, window: Window): AccessStream {
  const ready = trace.ready?.(paging);
  const batches = ready?.batches ?? pageRecords(trace.records(), paging, trace.unit, BATCH_ACCESSES);
  if (paging.ignoresTags && trace.unit === 'address')
    return { batches: cutToWindow(trace, withoutTags(batches, paging.pageBits), paging, window) };
  const survey =
    ready?.survey && ready.survey.accesses - (ready.survey.phaseStart ?? 0) < window.limit ? ready.survey : undefined;
  return { batches: cutToWindow(trace, batches, paging, window), survey, allPages: survey && ready?.allPages };
}

async function* cutToWindow(
  trace: Trace,
  batches: AsyncIterable<AccessBatch>,
  paging: Paging,
  window: Window,
): AsyncGenerator<AccessBatch> {
  const hasPhase = trace.recorded?.()?.phase !== undefined;
  let start = hasPhase ? Number.POSITIVE_INFINITY : 0;
  let position = 0;
  for await (let batch of batches) {
    const phasePlace = start > position ? phasePlaceIn(batch.events) : undefined;
    if (phasePlace !== undefined) start = position + originalPlaceOf(batch, phasePlace);
    const [warmup, limit] = [start + window.warmup, start + window.limit];
    if (batch.isTail) {
      if (position !== warmup) yield batch;
      continue;
    }
    if (position === limit) return;
    if (trace.unit === 'page') for (const { event } of batch.events) scaleToBytes(event, BigInt(paging.pageBits));
    if (position < warmup && position + originalLengthOf(batch) > warmup) {
      const [before, after] = splitBatch(batch, warmup - position);
      yield before;
      position = warmup;
      batch = after;
    }
    if (position + originalLengthOf(batch) >= limit) {
      yield splitBatch(batch, limit - position)[0];
      if (position + originalLengthOf(batch) > limit || !batch.mayGoOn) return;
      position = limit;
      continue;
    }
    position += originalLengthOf(batch);
    yield batch;
  }
  if (position === 0) throw new MmulabError(`${trace.name} has no accesses${paging.fetch ? '' : ' but fetches'}`);
  if (position <= start) throw new MmulabError(`${trace.name} has no accesses in its phase`);
  if (position <= start + window.warmup) {
    throw new MmulabError(
      `--warmup leaves nothing to count: ${hasPhase ? 'the phase of ' : ''}${trace.name} has ${plural(position - start, 'access', 'accesses')}`,
    );
  }
}

export function scaleToBytes(event: TraceEvent, pageBits: bigint): void {
  if (!('start' in event)) return;
  event.start <<= pageBits;
  event.size <<= pageBits;
  if (event.type === 'map') event.offset <<= pageBits;
  if (event.type === 'remap') {
    event.newStart <<= pageBits;
    event.newSize <<= pageBits;
  }
}

/** Leaves out the first accesses, and keeps their events and pages. */
export async function* withoutFirst(batches: AsyncIterable<AccessBatch>, count: number): AsyncGenerator<AccessBatch> {
  let left = count;
  for await (const batch of batches) {
    const cut = Math.min(left, batch.codes.length);
    const events = batch.events.map(({ at, event }) => ({ at: Math.max(at - cut, 0), event }));
    left -= cut;
    yield cut === 0 ? batch : { ...splitBatch(batch, cut)[1], newPages: batch.newPages, events };
  }
}

export function joinsOf({ marks }: AccessDetails, count: number): Int32Array {
  const joins: number[] = [];
  for (let at = 0; at < count; at++) if (marks[at] & CONTINUES) joins.push(at);
  return Int32Array.from(joins);
}

/** Counts by kind; `sizes` adds the bytes stored. */
export function totalsOf(codes: Codes, sizes?: Uint32Array): AccessTotals {
  const byKind = [0, 0, 0];
  let storedBytes = 0;
  for (let i = 0; i < codes.length; i++) {
    const kind = codes[i] & KIND_MASK;
    byKind[kind]++;
    if (sizes && kind === WRITE) storedBytes += sizes[i];
  }
  return { read: byKind[0], write: byKind[1], fetch: byKind[2], storedBytes };
}

/** Ids are in order of first use, so the largest one counts the distinct pages. */
export function footprintAfter(codes: Codes, footprintBefore: number): number {
  let footprint = footprintBefore;
  for (let i = 0; i < codes.length; i++) footprint = Math.max(footprint, (codes[i] >> KIND_BITS) + 1);
  return footprint;
}

export const UNKNOWN_TOTALS: AccessTotals = {
  read: Number.NaN,
  write: Number.NaN,
  fetch: Number.NaN,
  storedBytes: Number.NaN,
};

/** At an original place. */
function splitBatch(batch: AccessBatch, place: number): [AccessBatch, AccessBatch] {
  const cut = keptBefore(batch, place);
  const [before, after] = splitCodes(batch, cut);
  const { originalPlaces } = batch;
  if (!originalPlaces) return [before, after];
  const totals = place === originalLengthOf(batch) ? batch.totals : UNKNOWN_TOTALS;
  return [
    { ...before, totals, originalPlaces: originalPlaces.slice(0, cut + 1).fill(place, cut) },
    { ...after, totals: UNKNOWN_TOTALS, originalPlaces: originalPlaces.subarray(cut).map((each) => each - place) },
  ];
}

function splitCodes(batch: AccessBatch, cut: number): [AccessBatch, AccessBatch] {
  const { offsets, sizes, marks } = batch.details();
  const newCount = batch.newPages.low.length;
  const known = batch.footprint - newCount;
  const footprintAtCut = footprintAfter(batch.codes.subarray(0, cut), known);
  const part = (from: number, to: number, newPages: KeyColumns, footprint: number, last: boolean): AccessBatch => ({
    codes: batch.codes.subarray(from, to),
    newPages,
    footprint,
    events: batch.events.filter(({ at }) => at >= cut === last).map(({ at, event }) => ({ at: at - from, event })),
    mayGoOn: last && batch.mayGoOn,
    totals: totalsOf(batch.codes.subarray(from, to), batch.totals.storedBytes > 0 ? sizes.subarray(from) : undefined),
    details: () => ({ offsets: offsets.subarray(from), sizes: sizes.subarray(from), marks: marks.subarray(from) }),
  });
  return [
    part(0, cut, sliceKeys(batch.newPages, 0, footprintAtCut - known), footprintAtCut, false),
    part(cut, batch.codes.length, sliceKeys(batch.newPages, footprintAtCut - known, newCount), batch.footprint, true),
  ];
}

/** Builds a survey from the batches that pass by. */
export class Surveyor {
  private accesses = 0;
  private kept?: number;
  private footprint = 0;
  private events = 0;
  private phaseStart?: number;
  private readonly pids = new Set<number>();
  private readonly tenants: number[][] = [];

  /** `originals` are the accesses that those of a reduced batch stand for. */
  add(
    batch: Pick<AccessBatch, 'footprint' | 'events' | 'newPages' | 'originalPlaces'> & { skips?: Uint32Array },
    accesses: number,
    originals?: number,
  ): void {
    const at = phasePlaceIn(batch.events);
    if (at !== undefined)
      this.phaseStart ??=
        this.accesses + (batch.originalPlaces?.[at] ?? at + sum([...(batch.skips?.subarray(0, at) ?? [])]));
    this.accesses += originals ?? accesses;
    if (originals !== undefined) this.kept = (this.kept ?? 0) + accesses;
    this.footprint = batch.footprint;
    this.events += batch.events.length;
    for (const { event } of batch.events) {
      if (event.type !== 'tenant') continue;
      while (this.tenants.length <= event.tenant) this.tenants.push([]);
      this.tenants[event.tenant].push(event.pid);
    }
    const { owner } = batch.newPages;
    for (let i = 0; i < owner.length; i++) if (i === 0 || owner[i] !== owner[i - 1]) this.pids.add(owner[i]);
  }

  result(): Survey {
    const { accesses, kept, footprint, events, phaseStart, tenants } = this;
    return {
      accesses,
      ...(kept !== undefined && { kept }),
      footprint,
      pids: [...this.pids].sort((a, b) => a - b),
      events,
      ...(phaseStart !== undefined && { phaseStart }),
      ...(tenants.length > 0 && { tenants }),
    };
  }
}
