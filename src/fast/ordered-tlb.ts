import type { Tlb, TlbLevel } from '../hardware/tlb.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { FETCH, READ } from '../trace/model.js';
import type { CompactMemory } from './compact-memory.js';

export type TlbAccess = Pick<Tlb, 'access' | 'invalidate'>;

const isPlainLru = ({ spec, cache }: TlbLevel): boolean =>
  spec.replacement === 'lru' && !cache.needsHighHalf && cache.sets <= 256;

/** True on a hit. Each set is in order of use, so one pass finds, moves and fills. */
function use(tags: Int32Array, set: number, ways: number, page: Page): boolean {
  for (let way = set, moving = page; way < set + ways; way++) {
    const held = tags[way];
    tags[way] = moving;
    if (held === page) return true;
    moving = held;
  }
  return false;
}

/**
 * The same TLB, on the same tags, for the usual kind: two levels of LRU, with a few sets that are a power of two, and no listener.
 * Its shapes are constants of a closure, which the compiler builds into the code.
 */
export function quickened(tlb: Tlb, memory: CompactMemory): TlbAccess {
  const [data, second] = [tlb.firstLevelFor(READ), tlb.second];
  if (!data || !second || !isPlainLru(data) || !isPlainLru(second)) return tlb;
  const code = tlb.firstLevelFor(FETCH);
  const { tags: dataTags, ways: dataWays, sets: dataSets } = data.cache;
  const { tags: secondTags, ways: secondWays, sets: secondSets } = second.cache;
  let hasFetched = false;
  return {
    access(page, kind) {
      if (kind === FETCH) {
        hasFetched = true;
        return tlb.access(page, kind);
      }
      const number = memory.lowBytes[page];
      if (use(dataTags, (number & (dataSets - 1)) * dataWays, dataWays, page)) return true;
      data.misses++;
      if (use(secondTags, (number & (secondSets - 1)) * secondWays, secondWays, page)) return true;
      second.misses++;
      return false;
    },
    // A victim is seldom in the TLB.
    invalidate(page) {
      const number = memory.lowBytes[page];
      if (
        second.cache.find((number & (secondSets - 1)) * secondWays, page) !== NONE ||
        data.cache.find((number & (dataSets - 1)) * dataWays, page) !== NONE ||
        (hasFetched && code?.holds(page))
      )
        tlb.invalidate(page);
    },
  };
}
