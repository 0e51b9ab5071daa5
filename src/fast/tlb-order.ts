// Fast hits pass the first level of the TLB by, so its order of use is put right from their stamps when that matters.

import type { TagCache } from '../hardware/tag-cache.js';
import { HUGE_TAG, type Tlb, type TlbLevel } from '../hardware/tlb.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { HitTable } from './hit-table.js';

const tracksUse = ({ replacement }: TagCache): boolean => replacement === 'lru' || replacement === 'plru';

/** Uses the tags of a set again, in the order of their last uses. */
function replayUses(cache: TagCache, set: number, kinds: number, hits: HitTable): void {
  const uses = Array.from({ length: cache.ways }, (_, way) => {
    const tag = cache.tagAt(set, way);
    return { tag, stamp: tag === NONE ? 0 : hits.lastStampOfTag(tag, kinds) };
  });
  for (const { tag, stamp } of uses.sort((a, b) => a.stamp - b.stamp)) if (stamp > 0) cache.lookUp(set, tag);
}

/** The way of a full set that was used longest ago. Tags with no stamp are in order already. */
function oldestWay(cache: TagCache, set: number, kinds: number, hits: HitTable): number {
  const { tags, ways } = cache;
  let oldest = NONE;
  let oldestStamp = 0x7fffffff;
  for (let left = ways, way = cache.oldestWay(set); left > 0; left--, way = (way || ways) - 1) {
    const stamp = hits.lastStampOfTag(tags[set * ways + way], kinds, oldestStamp);
    if (stamp >= oldestStamp) continue;
    oldest = way;
    oldestStamp = stamp;
  }
  return oldest;
}

/** Makes sure that a miss on the tag pushes out the right one. */
export function prepareForAccess(level: TlbLevel, tag: number, hits: HitTable): void {
  const cache = level.cacheFor(tag);
  if (cache === undefined || !tracksUse(cache)) return;
  const set = level.setOf(cache, tag);
  if (cache.holds(set, tag)) return;
  if (cache.replacement === 'plru') {
    hits.stampSkipped();
    replayUses(cache, set, level.kinds, hits);
  } else if (cache.tagAt(set, cache.oldestWay(set)) !== NONE) {
    let way = oldestWay(cache, set, level.kinds, hits);
    // Only the oldest stamp must be exact, since the others can only be later than they seem.
    if (!hits.isExact(hits.lastStampOfTag(cache.tagAt(set, way), level.kinds))) {
      hits.stampSkipped();
      way = oldestWay(cache, set, level.kinds, hits);
    }
    cache.makeOldest(set, way);
  }
}

/** A fault may make the page huge or small, so both of its sets must be ready. Any part stands for the head in picking one. */
export function prepareForEitherSize(level: TlbLevel, page: Page, hits: HitTable): void {
  hits.stampSkipped();
  for (const tag of [page, page + HUGE_TAG]) {
    const cache = level.cacheFor(tag);
    if (cache && tracksUse(cache)) replayUses(cache, level.setOf(cache, tag), level.kinds, hits);
  }
}

export function restoreOrder(tlb: Tlb, hits: HitTable): void {
  for (const { kinds, cache: small, hugeCache } of tlb.levels)
    for (const cache of new Set([small, hugeCache ?? small]))
      if (kinds !== 0 && tracksUse(cache))
        for (let set = 0; set < cache.sets; set++) replayUses(cache, set, kinds, hits);
}
