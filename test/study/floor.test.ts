import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replayWorkload } from '../../src/machine/replay.js';
import { resolveSettings } from '../../src/machine/settings.js';
import { prepare, spillFor, workloadOf } from '../../src/machine/workload.js';
import { choosePolicy } from '../../src/policies/custom.js';
import { floorsOf } from '../../src/study/floor/floor.js';
import { accessLists, eventfulTraces, pageAccess, traceOf } from '../support/traces.js';

const costs = fc.record({
  access: fc.constant(1),
  fault: fc.constantFrom(0, 100),
  read: fc.constantFrom(0, 1000, 1000),
  write: fc.constantFrom(0, 300, 1000, 8000),
});

/** The floor, and a way to replay the same trace. Translation is free, as the floor counts none. */
async function study(items, { cost, keptWhole, ...options }) {
  const settings = resolveSettings({ ...options, cost: { ...cost, l2tlb: 0, entry: 0 } });
  const wants = { lookAhead: true };
  const workload = workloadOf(
    await prepare(traceOf(items, { capacity: 7 }), settings, spillFor(settings, wants), wants),
    settings,
  );
  const replay = async (policy) => (await replayWorkload(workload, settings, await choosePolicy(policy))).report;
  return { floor: (await floorsOf(workload, settings, options.frames, { keptWhole }))(settings), replay };
}

/** The least cost of all schedules, in which any pages may be evicted or cleaned before any access. */
function cheapest(accesses, frames, { minor, major, write }, backing) {
  const hasCopy = new Map();
  let states = new Map([['{}', 0]]);
  for (const { kind, address } of accesses) {
    const page = Number(address >> 12n);
    if (!hasCopy.has(page)) hasCopy.set(page, backing === 'file' || (backing === 'auto' && kind !== 'write'));
    const next = new Map();
    for (const [state, before] of states) {
      let choices = [[{}, before]];
      for (const [held, isDirty] of Object.entries(JSON.parse(state)))
        choices = choices.flatMap(([memory, cost]) => [
          [{ ...memory, [held]: isDirty }, cost],
          [memory, cost + (isDirty ? write : 0)],
          ...(isDirty ? [[{ ...memory, [held]: false }, cost + write]] : []),
        ]);
      for (const [memory, cost] of choices) {
        const after = { ...memory, [page]: memory[page] === true || kind === 'write' };
        const [key, total] = [JSON.stringify(after), cost + (page in memory ? 0 : hasCopy.get(page) ? major : minor)];
        if (Object.keys(after).length <= frames && !(next.get(key) <= total)) next.set(key, total);
      }
    }
    if (kind === 'write') hasCopy.set(page, true);
    states = next;
  }
  return Math.min(...states.values());
}

test('no schedule at all goes below the floor, and one has its faults', () =>
  fc.assert(
    fc.asyncProperty(
      accessLists(6, 30),
      fc.integer({ min: 1, max: 4 }),
      costs,
      fc.constantFrom('file', 'anon', 'auto'),
      fc.constantFrom(0, 5, 1000),
      async (accesses, frames, cost, backing, keptWhole) => {
        const { floor } = await study(accesses, { frames, cost, backing, keptWhole });
        const least = (minor, major, write) => cheapest(accesses, frames, { minor, major, write }, backing);
        expect(floor.faults).toBe(least(1, 1, 0));
        expect(floor.writeBacks).toBeLessThanOrEqual(least(0, 0, 1));
        expect(floor.timeNs).toBeLessThanOrEqual(
          accesses.length + least(cost.fault, cost.fault + cost.read, cost.write),
        );
      },
    ),
  ));

test('the floor has at least the evictions of OPT on the writes alone', () =>
  fc.assert(
    fc.asyncProperty(accessLists(8, 100), fc.integer({ min: 1, max: 4 }), async (accesses, frames) => {
      const all = [pageAccess(0, 'write'), ...accesses];
      const writes = await study(
        all.filter(({ kind }) => kind === 'write'),
        { frames },
      );
      expect((await study(all, { frames, keptWhole: 0 })).floor.writeBacks).toBe(
        (await writes.replay('opt')).evictions,
      );
    }),
  ));

test('the floor in time sees that faults and write-backs cannot both be fewest', async () => {
  const round = [pageAccess(0, 'write'), ...[1, 2, 1, 2, 1, 2].map((page) => pageAccess(page))];
  const accesses = new Array(5).fill(round).flat();
  const cost = { access: 0, fault: 0, read: 1000, write: 2000 };
  const { floor } = await study(accesses, { frames: 2, cost, backing: 'file' });
  const best = cheapest(accesses, 2, { minor: 0, major: 1000, write: 2000 }, 'file');
  expect(floor.faults * 1000 + floor.writeBacks * 2000).toBeLessThan(0.7 * best);
  expect(floor.timeNs).toBeGreaterThan(0.95 * best);
  expect(floor.timeNs).toBeLessThanOrEqual(best);
});

test('no policy goes below it among shared and private mappings that come and go', { tags: ['long'] }, () =>
  fc.assert(
    fc.asyncProperty(
      eventfulTraces({ forks: false }),
      fc.integer({ min: 1, max: 6 }),
      fc.tuple(costs, fc.constantFrom({}, { fileRead: 50, fileWrite: 20_000 }, { fileRead: 9000, fileWrite: 10 })),
      fc.constantFrom({}, {}, { pageSize: '16KiB' }, { onInvalid: 'kill' }),
      fc.constantFrom(0, 1000),
      async (items, frames, prices, options, keptWhole) => {
        const { floor, replay } = await study(items, {
          ...options,
          frames,
          keptWhole,
          cost: Object.assign({}, ...prices),
        });
        for (const policy of ['opt', 'weighted-opt', 'landlord', 'mru', 'random', 'enhanced-clock']) {
          const { faults, writeBacks, time } = await replay(policy);
          expect(faults.total, policy).toBeGreaterThanOrEqual(floor.faults);
          expect(writeBacks.total, policy).toBeGreaterThanOrEqual(floor.writeBacks);
          expect(time.totalNs, policy).toBeGreaterThanOrEqual(floor.timeNs);
        }
      },
    ),
  ),
);
