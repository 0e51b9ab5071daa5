// @module-tag long
import { expect, test } from 'vitest';
import { POLICIES } from '../../src/policies/index.js';
import { Random } from '../../src/support/random.js';
import { cli } from '../support/cli.js';
import { checkInvariants } from '../support/invariants.js';
import { pageAccess, replayItems } from '../support/traces.js';

// The default time between ticks goes by all the frames, so it would differ.
const ORDINARY = POLICIES.filter(({ isLinuxOwn }) => !isLinuxOwn).map(({ name, options }) =>
  options?.tick ? `${name}:tick=600` : name,
);
const LINUX = { os: 'linux', pageCluster: 0 };

/** Writes each page, and then the low ones most. */
function skewed(pages, accesses) {
  const random = new Random(1);
  const page = (index) => (index < pages ? index : Math.floor(pages ** (random.below(1000) / 1000)));
  return Array.from({ length: accesses }, (_, index) => pageAccess(page(index), 'write'));
}

async function run(items, options, how) {
  const { report, simulation } = await replayItems(items, { ...LINUX, ...options }, how);
  checkInvariants(simulation);
  return { report, room: simulation.kernel.memory.pools[0].room };
}

test.each(ORDINARY)('%s faults under --memory as it does with the same room by --frames', async (policy) => {
  // The second has tables that grow after memory is full.
  for (const [pages, memory] of [
    [200, '256KiB'],
    [1500, '1MiB'],
  ]) {
    const items = skewed(pages, 12_000);
    const { report, room } = await run(items, { policy, memory });
    const expected = (await run(items, { policy, frames: room })).report.faults.total;
    expect(Math.abs(report.faults.total / expected - 1)).toBeLessThan(0.05);
  }
});

test.each(ORDINARY)('%s counts the same without shortcuts as zram takes its frames', async (policy) => {
  const [items, options] = [skewed(500, 3000), { policy, frames: 350, device: 'zram' }];
  expect((await run(items, options)).report).toEqual((await run(items, options, { stepwise: true })).report);
});

test("a user's policy sees only real pages, has full frames at each victim, and is seldom made again", async () => {
  let instances = 0;
  const create = (frames) => {
    instances++;
    const queue = frames.list();
    return {
      load(frame) {
        expect(queue.has(frame) || !frames.isDirty(frame)).toBe(false);
        queue.push(frame);
      },
      victim() {
        expect(queue.size).toBe(frames.count);
        return queue.shift();
      },
      remove: (frame) => queue.remove(frame),
    };
  };
  const items = skewed(3000, 9000);
  const { room } = await run(items, { policy: { name: 'own', needs: 'faults', create }, frames: 2000, device: 'zram' });
  expect(room).toBeLessThan(1010);
  expect(instances).toBeLessThan(50);
});

test('a policy gets its frames back when zram gives them up', async () => {
  const counts = [];
  const create = (frames) => {
    counts.push(frames.count);
    const queue = frames.list();
    return { load: (frame) => queue.push(frame), victim: () => queue.shift(), remove: (frame) => queue.remove(frame) };
  };
  const items = [...skewed(300, 300), { type: 'exit' }, ...skewed(200, 200)];
  await run(items, { policy: { name: 'own', needs: 'faults', create }, frames: 200, device: 'zram' });
  expect(Math.min(...counts)).toBeLessThan(110);
  expect(counts.at(-1)).toBe(200);
});

test('bench keeps the frames fixed, and says so', () => {
  const machine = 'demo:database --limit 50k --os linux --policy lru --json';
  const { stdout, stderr } = cli(`bench ${machine} --memory 128KiB --repeats 1 --budget 0.1s`);
  expect(stderr).toMatch(/fixed number of frames/);
  expect(JSON.parse(stdout).results[0].report.faults).toEqual(
    JSON.parse(cli(`run ${machine} --frames 32`).stdout).faults,
  );
  expect(cli(`bench ${machine} --device zram --zram-ratio 2`).stderr).toMatch(/drop --zram-ratio/);
});
