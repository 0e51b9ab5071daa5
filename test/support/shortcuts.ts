import fc from 'fast-check';
import { expect } from 'vitest';
import { checkInvariants } from './invariants.js';
import { replayItems } from './traces.js';

export const fewerRuns = (share) => ({ numRuns: Math.ceil(fc.readConfigureGlobal().numRuns * share) });

/** `capacity` is the size of the batches that the shortcuts get. */
export async function expectPlainCounts(items, options, capacity) {
  const { report, simulation } = await replayItems(items, options, { capacity });
  expect(report).toEqual((await replayItems(items, options, { stepwise: true })).report);
  checkInvariants(simulation);
}
