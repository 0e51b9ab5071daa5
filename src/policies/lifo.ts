import { definePolicy } from './policy.js';

export const lifo = definePolicy({
  name: 'lifo',
  summary: 'Evicts the page that was loaded last.',
  cost: 'O(1) a fault',
  needs: 'faults',
  evictsNewest: true,
  create(frames) {
    const stack = frames.list();
    return {
      load: (frame) => stack.push(frame),
      victim() {
        const newest = stack.last();
        stack.remove(newest);
        return newest;
      },
      remove: (frame) => stack.remove(frame),
      hand: () => stack.last(),
    };
  },
});
