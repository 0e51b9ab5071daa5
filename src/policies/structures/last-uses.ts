import type { Frames, Policy } from '../policy.js';

interface LastUses extends Pick<Policy, 'victim' | 'remove'> {
  use(frame: number, time: number): void;
  /** A page that was used at that very time stays. */
  evictUnusedSince(time: number): void;
}

/** An LRU stack that knows when each page was last used. */
export function lastUses(frames: Frames): LastUses {
  const stack = frames.list();
  const usedAt = frames.numbers();
  return {
    use(frame, time) {
      usedAt[frame] = time;
      stack.push(frame);
    },
    evictUnusedSince(time) {
      while (stack.size > 0 && usedAt[stack.first()] < time) frames.evict(stack.shift());
    },
    victim: () => stack.shift(),
    remove: (frame) => stack.remove(frame),
  };
}
