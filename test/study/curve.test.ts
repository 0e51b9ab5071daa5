import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/machine/settings.js';
import { prepare, spillFor, workloadOf } from '../../src/machine/workload.js';
import { pointAt, pointOf, scanTrace } from '../../src/study/curve/curve.js';
import { Random } from '../../src/support/random.js';
import { cli, cliJson } from '../support/cli.js';
import { accessLists, eventfulTraces, pageAccess, replayItems, traceOf } from '../support/traces.js';

async function expectEqualToReplays(items, options, sizes) {
  const settings = resolveSettings(options);
  const prepared = await prepare(traceOf(items, { capacity: 16 }), settings, spillFor(settings, {}), {});
  const { lru } = await scanTrace(workloadOf(prepared, settings), settings);
  for (const frames of sizes ?? Array.from({ length: lru.faults.length + 1 }, (_, index) => index + 1)) {
    const { report } = await replayItems(items, { ...options, frames });
    expect(pointAt(lru, frames, report.accesses.total, settings)).toEqual(pointOf(report));
  }
}

test('the curve equals separate LRU replays at every size, write-backs too', () =>
  fc.assert(
    fc.asyncProperty(accessLists(45, 200), fc.nat(30), (accesses, warmup) =>
      expectEqualToReplays(accesses, { warmup: warmup % accesses.length }),
    ),
  ));

test('so it does with mappings, shared files, unmaps and processes', () =>
  fc.assert(
    fc.asyncProperty(eventfulTraces({ forks: false }), fc.nat(30), (items, warmup) =>
      expectEqualToReplays(items, {
        pageSize: warmup % 2 ? '4k' : '8k',
        warmup: warmup % items.filter(({ kind }) => kind).length,
      }),
    ),
    { numRuns: 3 * fc.readConfigureGlobal().numRuns },
  ));

test('and where the top pages are cached, between changes to their mappings', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(0, 700), (seed, warmup) => {
      const random = new Random(seed);
      const range = (pages) => ({ start: BigInt(random.below(12)) << 12n, size: pages << 12n });
      const mapping = { type: 'map', rights: 7, offset: 0n };
      const changes = [
        () => ({ type: 'discard', ...range(2n) }),
        () => ({ type: 'protect', ...range(1n), rights: 1 + random.below(7) }),
        () => ({ ...mapping, ...range(2n), file: 'f', shared: random.below(2) === 0 }),
      ];
      const items = Array.from({ length: 1500 }, () =>
        random.below(200) === 0
          ? changes[random.below(3)]()
          : pageAccess(random.below(1 + random.below(16)), ['read', 'read', 'fetch', 'write'][random.below(4)]),
      );
      const all = { ...mapping, start: 0n, size: 16n << 12n, shared: false };
      return expectEqualToReplays([all, ...items], { warmup }, [1, 2, 3, 6, 7, 8, 9, 14]);
    }),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 2) },
  ));

test('and with holes deep in the stack, over a trace long enough to renumber it', { tags: ['long'] }, () => {
  const random = new Random(1);
  const items = Array.from({ length: 24_000 }, () =>
    random.below(60) === 0
      ? { type: 'discard', start: BigInt(random.below(200)) << 12n, size: 20n << 12n }
      : pageAccess(random.below(1 + random.below(200)), random.below(3) ? 'read' : 'write'),
  );
  return expectEqualToReplays(items, {}, [1, 31, 32, 33, 34, 60, 100, 150, 180, 200]);
});

test('and on a recorded program', { tags: ['long'] }, () => {
  const { points } = cliJson('curve demo:sort');
  for (const frames of [3, 40, 300]) {
    expect(points[frames - 1]).toEqual(pointOf(cliJson(`run demo:sort --frames ${frames}`)));
  }
});

test.each([
  ['a fork', '', '--frames'],
  ['Linux', '--os linux --policy mglru ', '--frames'],
  ['a limit that counts page tables', '--os linux --device zram ', '--memory'],
])('with %s, each size is a replay', { tags: ['long'] }, (_name, options, flag) => {
  const input = 'map 0 1M rw anon\nwrite 0 400K\nfork 1\nswitch 1\nwrite 0 200K\nread 0 400K\n';
  const sizes = [100, 140].map((frames) => (flag === '--memory' ? 4096 * frames : frames));
  const { points, noEvictions } = cliJson(`curve - ${options}${flag} ${sizes}`, { input });
  const run = (size) => cliJson(`run - ${options}${flag} ${size}`, { input });
  expect(points).toEqual(sizes.map((size) => pointOf(run(size))));
  const enough = flag === '--memory' ? noEvictions.bytes : noEvictions.frames;
  expect([enough, enough - enough / noEvictions.frames].map((size) => run(size).evictions > 0)).toEqual([false, true]);
});

test('the knee of a loop is where it fits', { tags: ['long'] }, () => {
  expect(cliJson(`curve --refs ${'1,2,3,4,5,'.repeat(20)}6,7,8`)).toMatchObject({
    knee: { frames: 5 },
    noEvictions: { frames: 8 },
  });
});

test('--target gives the least memory for a fault rate, and the working set is counted in windows', {
  tags: ['long'],
}, () => {
  const refs = `--refs ${'1,2,3,'.repeat(9)}4,4,4 --window 15`;
  expect(cliJson(`curve ${refs} --target 20%`)).toMatchObject({
    target: { frames: 3, bytes: 12_288 },
    workingSet: {
      points: [
        { access: 15, pages: 3 },
        { access: 30, pages: 4 },
      ],
    },
  });
  expect(cli(`curve ${refs} --target 1%`).stdout).toMatch(
    /┤[\s\S]*No memory gives a fault rate of 1%: first touches alone make it 13.3%/,
  );
});

test('other policies are replayed at chosen sizes', { tags: ['long'] }, () => {
  const { points, curves } = cliJson('curve --refs 1,2,3,4,1,2,5,1,2,3,4,5 --policy lru,fifo,opt --frames 3,4');
  expect([points, ...curves.map((curve) => curve.points)].map((found) => found.map(({ faults }) => faults))).toEqual([
    [10, 8],
    [9, 10],
    [7, 6],
  ]);
});

const LOOP = `--refs ${'1,2,3,4,5,'.repeat(40)}`;

test("the text answers the target for each policy, and the JSON's stays LRU's", { tags: ['long'] }, () => {
  const args = `curve ${LOOP} --policy mru,clock --target 50% --frames 2,4`;
  const text = cli(args).stdout.replace(/\s+/g, ' ');
  expect(text).toContain('Under LRU, a fault rate of 50% needs 5 frames');
  expect(text).toContain('Under mru, a fault rate of 50% needs 4 frames (16 KiB), of the sizes replayed.');
  expect(text).toContain('Under clock, no size that was replayed gives a fault rate of 50%');
  expect(cliJson(args)).toMatchObject({ basis: { policy: 'lru' }, target: { frames: 5 } });
});
