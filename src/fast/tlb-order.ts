// Fast hits pass the first level of the TLB by, so its order of use is put right from their stamps when that matters.

import type { TagCache } from '../hardware/tag-cache.js';
import { HUGE_TAG, type Tlb, type TlbLevel } from '../hardware/tlb.js';
import { NONE } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import type { HitTable } from './hit-table.js';

const tracksUse = ({ replacement }: TagCache): boolean => replacement === 'lru' || replacement === 'plru';

/** Uses the tags of a set again, in the order of their last uses. */
function replayUses(cache: TagCache, set: number, kinds: number, hits: HitTable): void {
  const uses = [...cache.tags.subarray(set, set + cache.ways)].map((tag) => ({
    tag,
    stamp: tag === NONE ? 0 : hits.lastStampOfTag(tag, kinds),
  }));
  for (const { tag, stamp } of uses.sort((a, b) => a.stamp - b.stamp)) if (stamp > 0) cache.lookUp(set, tag);
}

/** The way of a full set that was used longest ago. Tags with no stamp are in order already. */
function oldestWay({ tags, ways }: TagCache, set: number, kinds: number, hits: HitTable): number {
  let oldest = NONE;
  let oldestStamp = 0x7fffffff;
  for (let way = set + ways - 1; way >= set; way--) {
    const stamp = hits.lastStampOfTag(tags[way], kinds, oldestStamp);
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
  const { tags, ways } = cache;
  const set = level.setOf(cache, tag);
  if (cache.find(set, tag) !== NONE) return;
  if (cache.replacement === 'plru') {
    hits.stampSkipped();
    replayUses(cache, set, level.kinds, hits);
  } else if (tags[set + ways - 1] !== NONE) {
    let way = oldestWay(cache, set, level.kinds, hits);
    // Only the oldest stamp must be exact, since the others can only be later than they seem.
    if (!hits.isExact(hits.lastStampOfTag(tags[way], level.kinds))) {
      hits.stampSkipped();
      way = oldestWay(cache, set, level.kinds, hits);
    }
    const victim = tags[way];
    for (; way < set + ways - 1; way++) tags[way] = tags[way + 1];
    tags[way] = victim;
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
        for (let set = 0; set < cache.tags.length; set += cache.ways) replayUses(cache, set, kinds, hits);
}
