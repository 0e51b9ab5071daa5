import type { TagCache } from '../hardware/tag-cache.js';
import type { Tlb, TlbLevel } from '../hardware/tlb.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { FETCH, READ } from '../trace/model.js';
import type { CompactMemory } from './compact-memory.js';

export type TlbAccess = Pick<Tlb, 'access' | 'invalidate'>;

const isPlainLru = ({ spec, cache }: TlbLevel): boolean =>
  spec.replacement === 'lru' && !cache.needsHighHalf && cache.sets <= 256;

/** True on a hit. Each set is in order of use, so one pass finds, moves and fills. */
function use(cache: TagCache, tags: Int32Array, set: number, ways: number, page: Page): boolean {
  let moving = page;
  for (let way = set; way < set + ways; way++) {
    const held = tags[way];
    tags[way] = moving;
    if (held === page) return true;
    moving = held;
  }
  cache.noteReplacement(moving, page);
  return false;
}

/**
 * The same TLB, on the same tags, for the usual kind: two levels of LRU, with a few sets that are a power of two, and no listener.
 * Its shapes are constants of a closure, which the compiler builds into the code.
 */
export function quickened(tlb: Tlb, memory: CompactMemory): TlbAccess {
  const [data, second] = [tlb.firstLevelFor(READ), tlb.second];
  if (!data || !second || !isPlainLru(data) || !isPlainLru(second)) return tlb;
  const { tags: dataTags, ways: dataWays, sets: dataSets } = data.cache;
  const { tags: secondTags, ways: secondWays, sets: secondSets } = second.cache;
  const code = tlb.firstLevelFor(FETCH);
  return {
    access(page, kind) {
      if (kind === FETCH) return tlb.access(page, kind);
      const number = memory.lowBytes[page];
      if (use(data.cache, dataTags, (number & (dataSets - 1)) * dataWays, dataWays, page)) return true;
      data.misses++;
      if (use(second.cache, secondTags, (number & (secondSets - 1)) * secondWays, secondWays, page)) return true;
      second.misses++;
      return false;
    },
    // A victim is seldom in the TLB, and `lowBytes` finds its sets without a miss in the processor's caches.
    invalidate(page) {
      const number = memory.lowBytes[page];
      if (
        second.cache.find((number & (secondSets - 1)) * secondWays, page) !== NONE ||
        data.cache.find((number & (dataSets - 1)) * dataWays, page) !== NONE ||
        code?.cache.mayHold(page)
      )
        tlb.invalidate(page);
    },
  };
}
