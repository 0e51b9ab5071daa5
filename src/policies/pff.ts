// Chu and Opderbeck, "The page fault frequency replacement algorithm", AFIPS 1972.
import { definePolicy } from './policy.js';
import { lastUses } from './structures/last-uses.js';

export const pff = definePolicy({
  name: 'pff',
  summary:
    'Page-fault frequency: a fault long after the last one evicts every page unused since then. Evicts by LRU if the frames run out.',
  cost: 'O(1) a hit, and O(1) amortised a fault',
  needs: 'accesses',
  trims: true,
  options: {
    interval: { default: 10_000, min: 0, whole: true, summary: 'the most accesses between faults that evict nothing' },
  },
  create(frames, { interval }) {
    const { use, evictUnusedSince, victim, remove } = lastUses(frames);
    let lastFault = 0;
    return {
      load(frame, _page, time) {
        lastFault = time;
        use(frame, time);
      },
      touch: use,
      trim(time, isLoading) {
        if (isLoading && time - lastFault > interval) evictUnusedSince(lastFault);
      },
      victim,
      remove,
    };
  },
});
