import fc from 'fast-check';
import { beforeEach, expect, vi } from 'vitest';
import { LoopChooser } from '../../src/fast/loop-chooser.js';
import { checkInvariants } from './invariants.js';
import { replayItems } from './traces.js';

export const fewerRuns = (share) => ({ numRuns: Math.ceil(fc.readConfigureGlobal().numRuns * share) });

/** `capacity` is the size of the batches that the shortcuts get. */
export async function expectPlainCounts(items, options, capacity) {
  const { report, simulation } = await replayItems(items, options, { capacity });
  expect(report).toEqual((await replayItems(items, options, { stepwise: true })).report);
  checkInvariants(simulation);
}

/** Has each test's replays go as they would after a long stretch in which the hit table did not pay. */
export function setHitTableAside() {
  beforeEach(() => {
    const { beginBatch } = LoopChooser.prototype;
    vi.spyOn(LoopChooser.prototype, 'beginBatch').mockImplementation(function (batch) {
      this.plainAccessesLeft = Number.POSITIVE_INFINITY;
      beginBatch.call(this, batch);
    });
  });
}
