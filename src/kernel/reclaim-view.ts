import type { KernelView } from '../policies/policy.js';
import { NONE, sum } from '../support/arrays.js';
import type { Frame, Page, PoolIndex } from '../support/ids.js';
import { larger, smaller } from '../support/wide.js';
import { MAY_FETCH } from '../trace/model.js';
import { TABLE_BITS, TABLE_ENTRIES } from './neighbours.js';
import type { Parts } from './parts.js';
import type { Pool } from './pool.js';

export type ViewParts = Parts<'config' | 'frames' | 'spaces' | 'swap' | 'mmu' | 'memory'>;

/** What linux-lru and mglru are told, under any system. */
export function reclaimViewOf({ config, frames, spaces, swap, mmu, memory }: ViewParts, pool: Pool): KernelView {
  const { reverseMap } = frames;
  const { neighbours } = spaces;
  const firstMapper = (index: PoolIndex): Page =>
    pool.frameAt(index) === NONE ? NONE : reverseMap.first(pool.frameAt(index));
  const window = new Int32Array(TABLE_ENTRIES + 1);
  /** folio_referenced, which passes over mappings that are advised as random or sequential. */
  const takeTrackedReferences = (frame: Frame): number => {
    let isTracked = false;
    let young = 0;
    for (let page = reverseMap.first(frame); page !== NONE; page = reverseMap.after(frame, page)) {
      if (spaces.mappingOf(page)?.pattern !== 'normal') continue;
      isTracked = true;
      if (mmu.entries.isAccessed(page)) young++;
    }
    return frames.clearReferenced(frame) && isTracked ? Math.max(young, 1) : 0;
  };
  return {
    isWrite: config.isWrite,
    swappiness: () => config.swappiness,
    pageSize: () => 2 ** config.pageBits,
    hasFreeSwap: () => swap.inUse < swap.capacity,
    largestBatch: () => pool.size >> 4,
    statisticsPeriod: () => NONE,
    startWrite: () => false,
    pluggedReads: () => NONE,
    isAnonymousAgain: () => false,
    isEvictable: (index) => memory.victims.isEvictable(pool.residentAt(index)),
    isInFault: () => memory.faulting?.pattern === 'normal',
    isMapped: (index) => firstMapper(index) !== NONE,
    isExecutable(index) {
      const page = firstMapper(index);
      // A trace without mappings may fetch from any page, which says nothing.
      return page !== NONE && !spaces.mappingOf(page)?.implicit && (mmu.entries.rightsOf(page) & MAY_FETCH) !== 0;
    },
    takeReferences(index) {
      const frame = pool.residentAt(index);
      return spaces.hasPatterns || reverseMap.first(frame) === NONE
        ? takeTrackedReferences(frame)
        : frames.takeReferences(frame);
    },
    tableOf: (index) => (firstMapper(index) === NONE ? NONE : neighbours.tableOf(firstMapper(index))),
    entriesInUse(table) {
      const start = neighbours.tables.numberOf(table) << spaces.pageShift;
      const end = start + (1n << (BigInt(TABLE_BITS) + spaces.pageShift));
      const ranges = spaces.spaces.get(neighbours.tables.owner[table])?.overlapping(start, end) ?? [];
      const bytes = ranges.map((range) =>
        range.mapping.rights === 0 ? 0 : Number(smaller(range.end, end) - larger(range.start, start)),
      );
      return sum(bytes) / 2 ** config.pageBits;
    },
    lookAround(index, size) {
      const page = firstMapper(index);
      const mapping = page === NONE ? undefined : spaces.mappingOf(page);
      if (!mapping) return 0;
      const { first, end } = spaces.areaInTable(page, mapping);
      const start = Math.max(Math.min(neighbours.placeOf(page) - (size >> 1), end - size), first);
      const count = Math.min(size, end - first);
      // In short loops, whose cache misses overlap.
      const named = neighbours.list(neighbours.tableOf(page), start, start + count, window);
      let [mapped, own] = [0, 0];
      for (let at = 0; at < named; at++) {
        window[mapped] = window[at];
        mapped += mmu.entries.mappedBitOf(window[at]);
      }
      for (let at = 0; at < mapped; at++) window[at] = mmu.entries.frameOf(window[at]);
      for (let at = 0; at < mapped; at++)
        if (window[at] < frames.count && frames.poolOf(window[at]) === pool.id)
          window[own++] = frames.indexOf(window[at]);
      window[own] = NONE;
      return count;
    },
    neighbour: (index) => window[index],
  };
}
