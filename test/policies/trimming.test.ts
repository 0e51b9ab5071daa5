import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replay } from '../../src/index.js';
import { cli } from '../support/cli.js';
import { checkInvariants } from '../support/invariants.js';
import { accessLists, eventfulTraces, machines, replayItems, runText } from '../support/traces.js';

const trimmers = fc.constantFrom('ws:window=1', 'ws:window=6', 'pff:interval=0', 'pff:interval=3');

// The first is GATE 1992's question 12, and the second an example of Tsinghua's operating systems course.
test.each([
  ['ws:window=4', { faults: { total: 5 }, peakFrames: 4, meanFrames: 3.2 }],
  ['pff:interval=2', { faults: { total: 5 }, evictions: 4, meanFrames: 3.7 }],
])('%s has the published faults', async (policy, expected) => {
  const report = await replay({ refs: 'e,d,a,c,c,d,b,c,e,c,e,a,d' }, { policy, frames: 'all', warmup: 3 });
  expect(report).toMatchObject(expected);
});

test('under --local, a process does not age while another runs', () =>
  fc.assert(
    fc.asyncProperty(accessLists(8, 60), accessLists(8, 60), trimmers, async (first, second, policy) => {
      const lists = [first, second];
      const items = Array.from({ length: 24 }, (_, turn) => [
        { type: 'switch', pid: turn % 2 },
        ...lists[turn % 2].slice(5 * (turn >> 1), 5 * (turn >> 1) + 5),
      ]).flat();
      const { processes } = (await replayItems(items, { policy, local: '5,5' })).report;
      for (const [pid, accesses] of lists.entries()) {
        const { faults, writeBacks } = (await replayItems(accesses, { policy, frames: 5 })).report;
        expect([processes[pid].faults, processes[pid].writeBacks.total]).toEqual([faults, writeBacks.total]);
      }
    }),
  ));

test('translate tells of a page that leaves at a hit', () =>
  expect(cli('translate 0x1000:w 0x2000 0x2004 --policy ws:window=2').stdout).toMatch(
    /policy +evicted 0x1; wrote 0x1 to swap/,
  ));

test('a locked page stays when it leaves the window', async () => {
  const script = 'map 0 64k rw anon\nlock 0 4k\nwrite 4k 1\nwrite 8k 1\nwrite 12k 1\nread 0 1\n';
  const report = await runText(script, { policy: 'ws:window=1', frames: 8 });
  expect([report.faults.total, report.evictions]).toEqual([4, 3]);
});

test('a hit that finds swap full is not counted', async () => {
  const report = await replay({ refs: 'a:w,b,b,b' }, { policy: 'ws:window=2', frames: 4, swap: 0 });
  expect(report).toMatchObject({ stopped: { access: 3 }, accesses: { total: 2 }, meanFrames: 1.5 });
});

test('meanFrames is the mean of the frames in use after each counted access', () =>
  fc.assert(
    fc.asyncProperty(
      eventfulTraces({ forks: true }),
      machines,
      fc.oneof(trimmers, fc.constantFrom('lru', 'windows:tick=5:trim=0.5')),
      fc.constantFrom('continue', 'kill'),
      async (items, machine, policy, onInvalid) => {
        const options = { ...machine, policy, onInvalid };
        const counts = [];
        const attach = (simulation) => ({
          after() {
            checkInvariants(simulation);
            if (!simulation.isWarmingUp) counts.push([...simulation.kernel.memory.framesInUse()].length);
          },
        });
        await replayItems(items, options, { attach });
        const { report } = await replayItems(items, options);
        expect(report.meanFrames).toBe(counts.reduce((sum, count) => sum + count, 0) / (counts.length || 1));
      },
    ),
  ));
