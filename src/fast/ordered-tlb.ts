import type { Tlb, TlbLevel } from '../hardware/tlb.js';
import { FETCH, READ } from '../trace/model.js';
import type { CompactMemory } from './compact-memory.js';

export type TlbAccess = Pick<Tlb, 'access' | 'invalidate'>;

const isPlainLru = ({ spec, cache }: TlbLevel): boolean =>
  spec.replacement === 'lru' && !cache.needsHighHalf && cache.sets <= 256;

/**
 * The same TLB, on the same tags, for the usual kind: two levels of LRU, with a few sets that are a power of two, and no listener.
 * Its shapes are constants of a closure, which the compiler builds into the code.
 */
export function quickened(tlb: Tlb, memory: CompactMemory): TlbAccess {
  const [data, second] = [tlb.firstLevelFor(READ), tlb.second];
  if (!data || !second || !isPlainLru(data) || !isPlainLru(second)) return tlb;
  const [dataCache, secondCache] = [data.cache, second.cache];
  const code = tlb.firstLevelFor(FETCH);
  return {
    access(page, kind) {
      if (kind === FETCH) return tlb.access(page, kind);
      const number = memory.lowBytes[page];
      if (dataCache.lookUp(dataCache.setOf(0, number), page)) return true;
      data.misses++;
      if (secondCache.lookUp(secondCache.setOf(0, number), page)) return true;
      second.misses++;
      return false;
    },
    // A victim is seldom in the TLB, and `lowBytes` finds its sets without a miss in the processor's caches.
    invalidate(page) {
      const number = memory.lowBytes[page];
      if (
        secondCache.holds(secondCache.setOf(0, number), page) ||
        dataCache.holds(dataCache.setOf(0, number), page) ||
        code?.cache.mayHold(page)
      )
        tlb.invalidate(page);
    },
  };
}
