// Beckmann, Gibbons, Haeupler and McGuffey, "Writeback-Aware Caching", APOCS 2020.
import { definePolicy } from './policy.js';

export const landlord = definePolicy({
  name: 'landlord',
  summary: 'A use gives a page the cost of a fault as credit, and a write that of a write-back. The poorest page goes.',
  cost: 'O(1) a hit; O(log frames) a fault for each page used since the last',
  create(frames) {
    const [faultCost, writeCost] = [frames.faultCost(), frames.writeCost()];
    // Every page pays the same rent, so a credit is kept as the total rent at which it runs out.
    let rent = 0;
    const [writeCreditEnds, usedAt] = [frames.numbers(), frames.numbers()];
    const byCredit = frames.heap();
    // Rent is due only at a fault, so pages need not be ranked until then.
    const unranked = frames.list();
    const use = (frame: number, time: number): void => {
      usedAt[frame] = time;
      if (!unranked.has(frame)) unranked.push(frame);
    };
    const creditEnds = frames.numbers();
    return {
      load(frame, _page, time) {
        writeCreditEnds[frame] = frames.isDirty(frame) ? rent + writeCost : 0;
        use(frame, time);
      },
      touch(frame, time) {
        if (frames.kernel.isWrite(time) && frames.isDirty(frame)) writeCreditEnds[frame] = rent + writeCost;
        use(frame, time);
      },
      victim() {
        while (unranked.size > 0) {
          const frame = unranked.shift();
          creditEnds[frame] = Math.max(rent, writeCreditEnds[frame]) + faultCost;
          byCredit.set(frame, creditEnds[frame], usedAt[frame]);
        }
        const victim = byCredit.pop();
        rent = creditEnds[victim];
        return victim;
      },
      remove(frame) {
        unranked.remove(frame);
        byCredit.remove(frame);
      },
    };
  },
});
