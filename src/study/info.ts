import { labelOfNumber } from '../inspect/labels.js';
import type { TraceName } from '../machine/report.js';
import type { Settings } from '../machine/settings.js';
import { nameOf } from '../machine/workload.js';
import { sum, withRoom } from '../support/arrays.js';
import { KeyTable } from '../support/key-table.js';
import { formatHex } from '../support/units.js';
import { TWO_TO_32 } from '../support/wide.js';
import { accessesOf } from '../trace/accesses.js';
import { unlistedPage } from '../trace/map-codes.js';
import { type Codes, KIND_BITS, KIND_NAMES, type Trace } from '../trace/model.js';
import { originalLengthOf } from '../trace/original-places.js';
import { phasePlaceIn } from '../trace/phase.js';

const HOTTEST = 10;
const REGIONS = 16;
/** Pages further apart than this are in different regions. */
const REGION_GAP = 256;

interface KindCounts {
  total: number;
  read: number;
  write: number;
  fetch: number;
}

export interface Region {
  pid: number;
  start: string;
  end: string;
  pages: number;
  accesses: KindCounts;
}

export interface TraceInfo {
  schema: 1;
  trace: TraceName;
  format: string;
  pageSize: number;
  accesses: KindCounts;
  /** The accesses before the trace's phase. Only the footprint and the events count those. */
  warmup?: number;
  footprint: number;
  processes: number;
  events: number;
  regionCount: number;
  /** The busiest, in address order. A reduced trace cannot tell these two. */
  regions: Region[] | null;
  hottestPages: { pid: number; page: string; address: string; accesses: KindCounts }[] | null;
}

/** Page ids by process and then by address. */
export function pagesInOrder(pages: KeyTable): Int32Array {
  return Int32Array.from({ length: pages.count }, (_, id) => id).sort(
    (a, b) => pages.owner[a] - pages.owner[b] || pages.compare(a, b),
  );
}

/** Cuts ordered pages into runs that lie close together. */
export function* clustersOf(pages: KeyTable, ordered: Int32Array): Generator<Int32Array> {
  const distance = (a: number, b: number): number =>
    ((pages.high[b] >>> 0) - (pages.high[a] >>> 0)) * TWO_TO_32 + ((pages.low[b] >>> 0) - (pages.low[a] >>> 0));
  for (let first = 0, end = 1; end <= ordered.length; end++) {
    const [last, next] = [ordered[end - 1], ordered[end]];
    if (end < ordered.length && pages.owner[last] === pages.owner[next] && distance(last, next) <= REGION_GAP) continue;
    yield ordered.subarray(first, end);
    first = end;
  }
}

/** The `count` heaviest items, heaviest first, without holding the rest. */
function heaviest<T>(items: Iterable<T>, weigh: (item: T) => number, count: number): T[] {
  const kept: { item: T; weight: number }[] = [];
  for (const item of items) {
    const weight = weigh(item);
    if (kept.length === count && weight <= kept[count - 1].weight) continue;
    kept.splice(kept.findLastIndex((other) => other.weight >= weight) + 1, 0, { item, weight });
    kept.length = Math.min(kept.length, count);
  }
  return kept.map(({ item }) => item);
}

function tally(codes: Codes, byCode: Float64Array, codeCount: number): void {
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] >>> 0 >= codeCount) throw unlistedPage();
    byCode[codes[i]]++;
  }
}

export async function describeTrace(trace: Trace, settings: Settings): Promise<TraceInfo> {
  const pages = new KeyTable();
  let byCode = new Float64Array(0);
  let events = 0;
  let accesses = { total: 0, read: 0, write: 0, fetch: 0 };
  let warmup: number | undefined;
  const beginPhase = (): void => {
    warmup = accesses.total;
    accesses = { total: 0, read: 0, write: 0, fetch: 0 };
    byCode.fill(0);
  };
  for await (const batch of accessesOf(trace, settings.paging, settings.window).batches) {
    // No batch spans the start of a phase, so its event is at one end.
    const phasePlace = phasePlaceIn(batch.events);
    if (phasePlace === 0) beginPhase();
    pages.append(batch.newPages);
    byCode = withRoom(byCode, pages.count << KIND_BITS);
    tally(batch.codes, byCode, pages.count << KIND_BITS);
    events += batch.events.length;
    accesses.total += originalLengthOf(batch);
    for (const kind of KIND_NAMES) accesses[kind] += batch.totals[kind];
    if (phasePlace) beginPhase();
  }
  const countsOf = (ids: Iterable<number>): KindCounts => {
    const byKind = [0, 0, 0];
    for (const id of ids) for (let kind = 0; kind < 3; kind++) byKind[kind] += byCode[(id << KIND_BITS) + kind];
    return { total: sum(byKind), read: byKind[0], write: byKind[1], fetch: byKind[2] };
  };
  const addressOf = (page: number, after = 0n): string =>
    formatHex((pages.numberOf(page) + after) << BigInt(settings.pageBits));
  const ordered = pagesInOrder(pages);
  const isReduced = trace.reduced?.() !== undefined;
  let regionCount = 0;
  const weighRegion = (cluster: Int32Array): number => {
    regionCount++;
    return countsOf(cluster).total;
  };
  const regions = heaviest(clustersOf(pages, ordered), weighRegion, REGIONS).sort(
    (a, b) => a.byteOffset - b.byteOffset,
  );
  return {
    schema: 1,
    trace: nameOf(trace),
    format: trace.format,
    pageSize: 2 ** settings.pageBits,
    accesses,
    ...(warmup !== undefined && { warmup }),
    footprint: pages.count,
    processes: new Set(pages.owner.subarray(0, pages.count)).size,
    events,
    regionCount,
    regions: isReduced
      ? null
      : regions.map((cluster) => ({
          pid: pages.owner[cluster[0]],
          start: addressOf(cluster[0]),
          end: addressOf(cluster[cluster.length - 1], 1n),
          pages: cluster.length,
          accesses: countsOf(cluster),
        })),
    hottestPages: isReduced
      ? null
      : heaviest(ordered, (page) => countsOf([page]).total, HOTTEST).map((page) => ({
          pid: pages.owner[page],
          page: labelOfNumber(trace, pages.numberOf(page)),
          address: addressOf(page),
          accesses: countsOf([page]),
        })),
  };
}
