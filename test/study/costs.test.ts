import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { library } from '../library/built.js';
import { CLI, cli, cliJson, ENV, expectRefusal, scratch } from '../support/cli.js';

const { compare, replay } = library;

/** LRU is cheaper while writes are cheap, and CFLRU, which keeps the dirty page, once they are dear. */
const REFS = new Array(4).fill('0:w,1,2,1,2').join();
const SWEEP = `compare --refs ${REFS} --frames 2 --backing file --policy lru,cflru:window=1`;
const COSTS = '--cost access=0,l2tlb=0,entry=0,fault=0,read=1ms,write=1ms,4ms';

test.each([
  ['write=1ms,5ms,read=1us,2us', ['1000000 1000', '1000000 2000', '5000000 1000', '5000000 2000']],
  ['read=1us --cost write=2us..6us', ['2000 1000', '4000 1000', '6000 1000']],
  ['read=1us,write=0..1us:500ns', ['0 1000', '500 1000', '1000 1000']],
  ['write=1us,2us,read=1us --cost write=1ms,1000us', ['1000000 1000']],
])('--cost %s', (cost, expected) => {
  const { runs } = cliJson(`compare --refs 1 --frames 1 --policy lru --cost ${cost}`);
  expect(runs.map(({ config }) => `${config.cost.write} ${config.cost.read}`)).toEqual(expected);
});

test.each([
  ['compare --refs 1 --cost write=1ms,5', /time with its unit/],
  ['compare --refs 1 --cost write=0..1ms', /cannot read the range/],
  ['compare --refs 1 --cost wrote=1ms,2ms', /no setting "wrote/],
  ['run --refs 1 --cost write=1ms..2ms', /compare takes lists/],
  ['compare --refs 1 --bound --os textbook,linux', /floor with --os linux/],
  ['compare --refs 1 --bound --frames 4 --standby 1', /floor with --standby/],
  ['compare --refs 1 --bound --write-back background', /floor with --write-back/],
  ['compare --refs 1 --bound --local 2', /floor with --local/],
  ['compare --refs 1 --bound --device zram --zram-ratio 2', /floor with --zram-ratio/],
  ['compare --refs 1,2 --bound --warmup 1', /floor with --warmup/],
  ['compare --refs 1 --bound --shard 1/2', /cannot be used with/],
  ['compare forks --bound --frames 2', /floor, as forks forks/],
  ['compare locks --bound --frames 2', /floor, as locks locks pages/],
])('%s is refused', (args, message) => {
  const start = 'map 0 8192 rw anon\nwrite 0\n';
  expectRefusal(args, message, {
    cwd: scratch({ forks: `${start}fork 1\nread 0\n`, locks: `${start}lock 0 4096\nread 0\n` }),
  });
});

test('a policy is replayed for each cost only if it asks for them', async () => {
  const seen = [];
  const fifo = (name, asks) => ({
    name,
    create(frames) {
      seen.push(asks ? `${frames.faultCost()} ${frames.writeCost()}` : name);
      const queue = frames.list();
      return {
        load: (frame) => queue.push(frame),
        remove: (frame) => queue.remove(frame),
        victim: () => queue.shift(),
      };
    },
  });
  const cost = { fault: 1, read: 10, write: [20, '30ns'] };
  const { summary } = await compare(
    { refs: REFS },
    { policy: [fifo('blind', false), fifo('asks', true)], frames: 2, cost },
  );
  expect(seen.sort()).toEqual(['11 20', '11 30', 'blind']);
  expect(summary.map(({ writeCostNs }) => writeCostNs)).toEqual([20, 20, 30, 30]);
});

test.each([
  [{ frames: 16 }, ['clock', 'landlord', 'weighted-opt']],
  [{ memory: '256KiB', os: 'linux' }, ['lru', 'linux-lru', 'mglru']],
])(
  'each run of a sweep over costs equals a replay of its own, with %j',
  { tags: ['long'] },
  async (machine, policy) => {
    const options = { ...machine, limit: '200k', onWarning() {} };
    const { runs } = await compare('demo:sort', { ...options, policy, cost: { read: ['10us', '1s'] } });
    const alone = [];
    for (const read of ['10us', '1s'])
      for (const name of policy) alone.push(await replay('demo:sort', { ...options, policy: name, cost: { read } }));
    expect(runs).toEqual(alone);
  },
);

test('the table ranks by cost, and the figure marks where the winner changes', () => {
  const cwd = scratch();
  const { stdout } = cli(`${SWEEP} ${COSTS} --bound --svg out.svg --out saved`, { cwd });
  expect(stdout).toContain('write cost 1 ms: lru < cflru:window=1\n  write cost 4 ms: cflru:window=1 < lru');
  expect(stdout).toMatch(/write cost +floor +bracket +lru/);
  const svg = readFileSync(`${cwd}/out.svg`, 'utf8');
  for (const words of ['Write cost (ms)', 'lru → cflru:window=1', '>floor<']) expect(svg).toContain(words);
  expect(svg).not.toMatch(/var\(|<style|--plot/);
  expect(cliJson('merge saved', { cwd }).runs).toEqual(cliJson(`${SWEEP} ${COSTS}`).runs);
});

test('the library gives a bound for each machine and size, with the distances and the bracket', async () => {
  const cost = { access: 0, l2tlb: 0, entry: 0, fault: 0, read: 100, write: [100, 400] };
  const { runs, bounds } = await compare(
    { refs: REFS },
    { policy: 'lru', frames: [2, 3], backing: 'file', cost, bound: true },
  );
  expect(bounds.map(({ writeCostNs, frames }) => `${writeCostNs} ${frames}`)).toEqual([
    '100 2',
    '100 3',
    '400 2',
    '400 3',
  ]);
  expect(runs).toHaveLength(4);
  for (const [index, { timeNs, cheapest, bracket, distances }] of bounds.entries()) {
    expect(distances).toMatchObject([{ policy: 'lru', time: runs[index].time.totalNs / timeNs - 1 }]);
    expect(timeNs * (1 + bracket)).toBeCloseTo(cheapest.timeNs);
    expect(bracket).toBeGreaterThanOrEqual(0);
  }
  expect(bounds[1]).toMatchObject({ faults: 3, writeBacks: 0, timeNs: 300, bracket: 0 });
});

test("a reduced recording has the full one's floor in faults, and is ranked by the time that is known", () => {
  const cwd = scratch();
  cli('convert demo:sort small.mmut --limit 200k --reduce --min-frames 8', { cwd });
  const { runs, bounds } = cliJson('compare small.mmut demo:sort --limit 200k --frames 16 --policy opt --bound', {
    cwd,
  });
  expect(runs[0].time.totalNs).toBeNull();
  expect(bounds.map(({ faults }) => faults)).toEqual(runs.map(({ faults }) => faults.total));
  expect(bounds[0].distances[0].time).toBeCloseTo(bounds[1].distances[0].time, 1);
});

test('an interrupted sweep prints the results that it has', async () => {
  const loops = `import { writeFileSync } from 'node:fs';
    export default { create: () => ({ load() {}, remove() {}, victim() { writeFileSync('stuck', ''); for (;;); } }) };`;
  const cwd = scratch({ 'loops.mjs': loops });
  const args = 'compare --refs 1,2,3 --frames 2 --policy lru,./loops.mjs --workers 1 --json --svg out.svg';
  const child = spawn(process.execPath, [CLI, ...args.split(' ')], { cwd, env: ENV });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [output, exit] = [text(child.stdout), once(child, 'exit')];
  await expect.poll(() => existsSync(`${cwd}/stuck`), { timeout: 60_000 }).toBe(true);
  child.kill('SIGINT');
  expect(await exit).toEqual([null, 'SIGINT']);
  expect(JSON.parse(await output)).toMatchObject({
    runs: [{ config: { policy: 'lru' } }],
    failed: [{ job: expect.stringContaining('loops.mjs'), error: 'the sweep was interrupted' }],
  });
  expect(existsSync(`${cwd}/out.svg`)).toBe(false);
});
