import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkPolicy, replay } from '../../src/index.js';
import { POLICIES } from '../../src/policies/index.js';
import { aliasesOf } from '../../src/policies/names.js';
import { cli, cliJson, ROOT } from '../support/cli.js';
import { NAIVE, simulate } from '../support/naive-policies.js';
import { accessLists, pageAccess, replayItems, tinyTlbs } from '../support/traces.js';

const TEXTBOOK = { refs: '7,0,1,2,0,3,0,4,2,3,0,3,2,1,2,0,1,7,0,1' };
const VARIANTS = [
  'ws:window=5',
  'pff:interval=1',
  'enhanced-clock:classes=4',
  'clock-pro:min=0:max=1',
  'lru-k:k=3:period=9',
  'w-tinylfu:window=1',
];
const faultsOf = async (accesses, policy, frames) =>
  (await replayItems(accesses, { policy, frames })).report.faults.total;

describe('each policy equals a naive version of itself', () => {
  test.each(Object.keys(NAIVE))('%s', (policy) =>
    fc.assert(
      fc.asyncProperty(accessLists(24), fc.integer({ min: 1, max: 12 }), tinyTlbs, async (accesses, frames, tlb) => {
        const victims = [];
        const attach = ({ kernel, pages }) =>
          void kernel.ledger.observers.push({ eviction: (page) => victims.push(pages.low[page]) });
        const { report } = await replayItems(accesses, { policy, frames, tlb }, { capacity: 37, attach });
        const found = {
          victims,
          faults: report.faults.total,
          writeBacks: report.writeBacks.total,
          meanFrames: report.meanFrames,
        };
        expect(found).toEqual(simulate(NAIVE[policy], accesses, frames));
      }),
    ),
  );
});

test.each([
  ['fifo', 15],
  ['lru', 12],
  ['opt', 9],
  ['clock', 14],
  ['fl1', 11],
  ['fl2', 11],
  ['fl2:fifo=hand', 9],
])('%s has %i faults on the textbook string', async (policy, faults) => {
  expect((await replay(TEXTBOOK, { policy, frames: 3 })).faults.total).toBe(faults);
});

test("FIFO shows Belady's anomaly", async () => {
  const faults = async (frames) =>
    (await replay({ refs: '1,2,3,4,1,2,5,1,2,3,4,5' }, { policy: 'fifo', frames })).faults.total;
  expect([await faults(3), await faults(4)]).toEqual([9, 10]);
});

test("every policy has a naive twin, but Linux's own, which test/outside holds to the kernel", () => {
  expect(new Set(Object.keys(NAIVE).map((spec) => spec.split(':')[0]))).toEqual(
    new Set(POLICIES.filter(({ isLinuxOwn }) => !isLinuxOwn).map(({ name }) => name)),
  );
});

test.each([...POLICIES.map(({ name }) => name), ...VARIANTS])(
  '%s passes the checker',
  { tags: ['long'] },
  async (name) => expect(await checkPolicy(name)).toEqual([]),
);

test.each(['slru', '2q', 'arc', 'car', 'lirs', 'clock-pro', 's3fifo', 'lru-k', 'w-tinylfu'])(
  '%s keeps a hot set through scans that flush LRU',
  async (policy) => {
    let scanned = 1000;
    const hot = Array.from({ length: 10 }, (_, page) => page);
    const scan = (length) => Array.from({ length }, () => scanned++);
    const refs = [10, 10, 10, 10, 10, 10, ...new Array(20).fill(25)]
      .flatMap((length) => [...hot, ...hot, ...hot, ...scan(length + 1)])
      .join(',');
    const faults = async (name) => (await replay({ refs }, { policy: name, frames: 20 })).faults.total;
    expect(await faults(policy)).toBeLessThan((await faults('lru')) - 150);
  },
);

test('no policy beats OPT', () =>
  fc.assert(
    fc.asyncProperty(accessLists(12, 120), fc.integer({ min: 1, max: 8 }), async (accesses, frames) => {
      const best = await faultsOf(accesses, 'opt', frames);
      for (const { name } of POLICIES)
        expect(await faultsOf(accesses, name, frames), name).toBeGreaterThanOrEqual(best);
    }),
  ));

test.each(['lru', 'opt'])('more frames never hurt %s', (policy) =>
  fc.assert(
    fc.asyncProperty(accessLists(), fc.integer({ min: 1, max: 11 }), async (accesses, frames) => {
      expect(await faultsOf(accesses, policy, frames + 1)).toBeLessThanOrEqual(
        await faultsOf(accesses, policy, frames),
      );
    }),
  ),
);

test('OPT gives the same result when its look-ahead spills to disk', () =>
  fc.assert(
    fc.asyncProperty(accessLists(), async (accesses) => {
      const run = async (traceMemory) =>
        (await replayItems(accesses, { policy: 'opt', frames: 4, traceMemory }, { capacity: 16 })).report;
      expect(await run(100)).toEqual(await run('1MiB'));
    }),
  ));

const range = (length, first = 0) => Array.from({ length }, (_, index) => first + index);
const reads = (pages) => pages.map((page) => pageAccess(page));
const LOOP = range(10).flatMap(() => range(120));
const SCANS = range(40).flatMap((round) => [
  ...range(40),
  ...range(40),
  ...range(round < 5 ? 30 : 150, 1000 + 150 * round),
]);
/** Loops in turn with skewed use of a set that moves, so that CLOCK-Pro's cold share has to adapt. */
const PHASES = range(12000).map((at) => {
  const phase = Math.floor(at / 1500);
  return phase % 2 ? at % 170 : 25 * phase + (((at * at) % 1009) % (1 + (at % 160)));
});
const REPEATED_PHASES = PHASES.flatMap((page, at) => range(1 + (at % 3)).map(() => page));

// From Jiang's clock-pro.c and lirs.c, and from Caffeine's simulator with our hash and no jitter, on these same traces.
test.each([
  ['clock-pro', [1038, 318, 9823, 4425, 9823, 4425]],
  ['clock-pro:min=5%:max=5%', [1038, 345, 9792, 4490, 9792, 4490]],
  ['lirs:ghosts=2500', [1038, 318, 9742, 3696, 9742, 3696]],
  ['w-tinylfu', [1031, 309, 9471, 4368, 9610, 4552]],
])("%s has the counts of its authors' program", async (policy, expected) => {
  const found = [];
  for (const pages of [LOOP, PHASES, REPEATED_PHASES])
    for (const frames of [20, 100]) found.push(await faultsOf(reads(pages), policy, frames));
  expect(found).toEqual(expected);
});

describe('repeats', () => {
  const manual = readFileSync(`${ROOT}/docs/policies.md`, 'utf8');
  const rows = new Map(
    [...manual.matchAll(/^\| `(\S+)` +((?:\| +[\d,]+ +){6})\|/gm)].map(([, policy, cells]) => [
      policy,
      cells.replaceAll(',', '').match(/\d+/g).map(Number),
    ]),
  );
  const code = pageAccess(99999, 'fetch');
  const visits = [
    (access) => [access],
    (access) => range(4).map(() => access),
    (access) => range(4).flatMap(() => [code, access]),
  ];

  test('the manual measures every scan-resistant policy', () => {
    const family = /^\| Resistant to scans .*/m.exec(manual)[0].match(/(?<=`)[\w-]+(?=`)/g);
    expect([...rows.keys()]).toEqual(expect.arrayContaining(family));
  });

  test.each([...rows])('%s has the faults that the manual gives', async (policy, expected) => {
    const found = [];
    for (const pages of [SCANS, LOOP])
      for (const visit of visits) found.push(await faultsOf(reads(pages).flatMap(visit), policy, 100));
    expect(found).toEqual(expected);
  });

  test.each(['lirs', 'clock-pro'])('%s ignores them when pages are read ahead, too', async (policy) => {
    const file = { type: 'map', start: 0n, size: 1n << 24n, rights: 7, shared: false, offset: 0n, file: 'data' };
    const run = async (visit) => {
      const items = [file, ...reads(PHASES.slice(0, 3000)).flatMap(visit)];
      return (await replayItems(items, { policy, frames: 40, os: 'linux', readahead: 4 })).report;
    };
    const [once, repeated] = [await run(visits[0]), await run(visits[1])];
    expect(once.readahead.pages).toBeGreaterThan(0);
    expect(repeated.faults).toEqual(once.faults);
  });
});

test.each([
  ['lifo', '1,2,3,4,1,2,3,4', 7, 0],
  // The clean page b goes before the dirty a, which is never written.
  ['enhanced-clock:classes=4', 'a:w,b,c,a', 3, 0],
  ['enhanced-clock', 'a:w,b,c,a', 3, 1],
  // The second use of a saves it, unless it falls within the period.
  ['lru-k:period=0', 'a,a,b,c,a', 3, 0],
  ['lru-k', 'a,a,b,c,a', 4, 0],
  // a comes back with two uses only if its first was retained.
  ['lru-k:period=0', 'a,b,c,a,d,e,a', 6, 0],
  ['lru-k:period=0:history=0', 'a,b,c,a,d,e,a', 7, 0],
  ['lru-k:period=0:retain=2', 'a,b,c,a,d,e,a', 7, 0],
])('%s on %s in two frames has %i faults and %i write-backs', async (policy, refs, faults, writeBacks) => {
  const report = await replay({ refs }, { policy, frames: 2 });
  expect([report.faults.total, report.writeBacks.total]).toEqual([faults, writeBacks]);
});

describe('other names', () => {
  test.each([
    ...POLICIES.flatMap(({ name }) => aliasesOf(name).map((alias) => [alias, name])),
    ['Clock_Pro', 'clock-pro'],
    ['belady:tie=frame', 'opt:tie=frame'],
  ])('%s is %s', async (policy, label) => {
    expect((await replay(TEXTBOOK, { policy, frames: 3 })).config.policy).toBe(label);
  });

  test('are one policy in lists and baselines', () => {
    const { runs, baselines, summary } = cliJson(
      `compare --refs ${TEXTBOOK.refs} --frames 3 --policy lru,optimal,min --baseline belady`,
    );
    expect(runs.map(({ config }) => config.policy)).toEqual(['lru', 'opt']);
    expect(baselines).toEqual([{ policy: 'lru', baseline: 'opt', better: 0, equal: 0, worse: 1 }]);
    expect(summary[0].aboveOpt).toBeCloseTo(3 / 9);
  });

  test('are listed', () => {
    expect(cli('policies').stdout).toMatch(/Also\s+called\s+optimal,\s+belady,\s+min\./);
    expect(cliJson('policies').policies.find(({ name }) => name === 's3fifo').aliases).toEqual(['s3-fifo']);
  });
});
