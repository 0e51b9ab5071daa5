// Denning, "The working set model for program behavior", CACM 1968.
import { definePolicy } from './policy.js';
import { lastUses } from './structures/last-uses.js';

export const ws = definePolicy({
  name: 'ws',
  summary: 'Keeps only the working set: the pages that the latest accesses used. Evicts by LRU if the frames run out.',
  cost: 'O(1) a hit, and O(1) amortised a fault',
  needs: 'accesses',
  trims: true,
  options: { window: { default: 10_000, min: 1, whole: true, summary: 'how many accesses it looks back over' } },
  create(frames, { window }) {
    const { use, evictUnusedSince, victim, remove } = lastUses(frames);
    return {
      load: (frame, _page, time) => use(frame, time),
      touch: use,
      trim: (time) => evictUnusedSince(time - window + 1),
      victim,
      remove,
    };
  },
});
