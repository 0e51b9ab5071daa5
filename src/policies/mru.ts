import { definePolicy } from './policy.js';

export const mru = definePolicy({
  name: 'mru',
  summary: 'Evicts the most recently used page, which suits a loop larger than memory.',
  cost: 'O(1) a hit and a fault',
  needs: 'order',
  evictsNewest: true,
  create(frames) {
    const stack = frames.list();
    return {
      victim() {
        const newest = stack.last();
        stack.remove(newest);
        return newest;
      },
      load: (frame) => stack.push(frame),
      touch: (frame) => stack.push(frame),
      remove: (frame) => stack.remove(frame),
      hand: () => stack.last(),
    };
  },
});
