// The cheapest schedule is NP-hard to find (Beckmann, Gibbons, Haeupler and McGuffey, 2020), so this is a rule of thumb.
import { definePolicy } from './policy.js';

export const weightedOpt = definePolicy({
  name: 'weighted-opt',
  summary: 'Looks ahead, and evicts the page that frees its frame longest for its cost: a fault, and a write if dirty.',
  cost: 'O(log frames) a hit and a fault, and a backward pass over the trace',
  needs: 'future',
  create(frames) {
    const cleanCost = frames.faultCost();
    const dirtyCost = cleanCost + frames.writeCost();
    const [clean, dirty, soonest] = [frames.heap(), frames.heap(), frames.heap()];
    const rank = (frame: number, time: number): void => {
      const [nextUse, isDirty] = [frames.nextUse(frame), frames.isDirty(frame)];
      (isDirty ? clean : dirty).remove(frame);
      (isDirty ? dirty : clean).set(frame, -nextUse, time);
      soonest.set(frame, nextUse);
    };
    const remove = (frame: number): void => {
      clean.remove(frame);
      dirty.remove(frame);
      soonest.remove(frame);
    };
    const prefersDirty = (): boolean => {
      if (clean.size === 0 || dirty.size === 0) return clean.size === 0;
      const [cleanUse, dirtyUse] = [frames.nextUse(clean.peek()), frames.nextUse(dirty.peek())];
      if (!Number.isFinite(cleanUse + dirtyUse)) return Number.isFinite(cleanUse);
      // On a reduced trace, `time` and `nextUse` go by different clocks, so waits count from the soonest use.
      const start = frames.nextUse(soonest.peek()) - 1;
      return (dirtyUse - start) * cleanCost > (cleanUse - start) * dirtyCost;
    };
    return {
      load: (frame, _page, time) => rank(frame, time),
      touch: rank,
      victim() {
        const victim = (prefersDirty() ? dirty : clean).peek();
        remove(victim);
        return victim;
      },
      remove,
    };
  },
});
