// Ranges are of Linux 6.12 under QEMU, as `npm run kernel` measures it. Exact counts follow from its source.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { replay } from '../../src/index.js';
import { POLICIES } from '../../src/policies/index.js';
import { checkInvariants } from '../support/invariants.js';
import { specOf } from '../support/policy-specs.js';
import { eventfulTraces, pageAccess, replayItems, runText } from '../support/traces.js';

const linux = (script, options) => runText(script.replaceAll('; ', '\n'), { os: 'linux', ...options });
const loop = (size, passes) => `map 0x40000000 ${size} rw anon${`; write 0x40000000 ${size}`.repeat(passes)}`;
const run = async (items, options) => (await replayItems(items, { os: 'linux', frames: 1000, ...options })).report;
const PAGE = 4096n;
const file = (pages, more) => ({
  type: 'map',
  start: 0n,
  size: BigInt(pages) * PAGE,
  rights: 3,
  shared: false,
  file: 'f',
  offset: 0n,
  ...more,
});
const call = (type, first, pages, size = 256) => ({
  type,
  file: 'f',
  offset: BigInt(first) * PAGE,
  length: BigInt(pages) * PAGE,
  fileSize: BigInt(size) * PAGE,
});
const sweep = (count, kind) => Array.from({ length: count }, (_, page) => pageAccess(page, kind));
const ELSEWHERE = pageAccess(9999, 'write');

describe('swap', () => {
  test.each(['linux-lru', 'mglru'])('%s reads a loop ahead, eight pages at a time', async (policy) => {
    const { faults, readahead } = await linux(loop('32MiB', 5), { policy, memory: '16MiB' });
    expect(faults.major).toBeGreaterThan(4000);
    expect(faults.major).toBeLessThan(4250);
    expect(readahead.fromSwap + faults.major).toBeGreaterThan(32_000);
  });

  test.each([
    [3, 7827],
    [0, 4830],
  ])("reclaim writes on and on under readahead's plug: page cluster %i, about %i pages", async (pageCluster, real) => {
    const script = `${loop('32MiB', 1)}; read 0x40000000 2MiB`;
    const { writeBacks } = await linux(script, { policy: 'linux-lru', memory: '16MiB', pageCluster });
    expect(Math.abs(writeBacks.swap / real - 1)).toBeLessThan(0.06);
  });

  test('--page-cluster bounds the window', async () => {
    const majors = async (pageCluster) => (await linux(loop('4MiB', 2), { frames: 512, pageCluster })).faults.major;
    expect([await majors(0), await majors(1)]).toEqual([1024, 512]);
  });

  test('the window closes when its pages go unused', async () => {
    const scattered = Array.from({ length: 200 }, (_, index) => pageAccess((index * 41) % 500, 'read'));
    const { readahead } = await run([...sweep(1000, 'write'), ...scattered], { frames: 40, backing: 'anon' });
    expect(readahead.fromSwap).toBeLessThanOrEqual(7 + 3 + 1);
  });

  test.each(['linux-lru', 'mglru'])('%s swaps more as --swappiness rises', async (policy) => {
    const script = `map 0x10000000 4M r file f; map 0 3M rw anon; write 0 3M${'; read 0x10000000 4M'.repeat(3)}`;
    const swapped = async (swappiness) => (await linux(script, { policy, frames: 1024, swappiness })).writeBacks.swap;
    expect(await swapped(0)).toBe(0);
    expect(await swapped(200)).toBeGreaterThan(100);
  });

  test('zram holds its pages in frames, reads none ahead, and runs out', async () => {
    const options = { frames: 100, device: 'zram', zramRatio: 4 };
    const { readahead, io, stopped } = await linux(loop('640K', 3), options);
    // 80 pages in memory, and 80 in 20 frames.
    expect([readahead.pages, Math.round(io.peakSwapBytes / 40_960), stopped]).toEqual([0, 8, null]);
    expect((await linux(loop('4M', 1), options)).stopped.reason).toBe('outOfMemory');
    expect((await linux(loop('4M', 1), { frames: 100, device: 'zram', os: 'textbook' })).stopped).toBeNull();
  });
});

test("page tables and the kernel's memory count against --memory, and not against --frames", async () => {
  const peak = async (options) => (await linux(loop('4MiB', 1), options)).peakFrames;
  expect([await peak({ frames: 512 }), await peak({ memory: '2MiB' })]).toEqual([512, 512 - 4 - 10]);
});

describe('the page cache', () => {
  test.each([
    ["the window slides at a file's start", [file(1024), pageAccess(0)], {}, { readahead: { pages: 31 } }],
    ['and ends with the file', [file(1024, { fileSize: 10n * PAGE }), pageAccess(0)], {}, { readahead: { pages: 9 } }],
    ['but not with the mapping', [file(4, { fileSize: 99n * PAGE }), pageAccess(0)], {}, { readahead: { pages: 31 } }],
    ['a scan waits once', [file(256), ...sweep(256)], {}, { faults: { major: 1 }, readahead: { pages: 255 } }],
    [
      'MADV_RANDOM turns it off',
      [file(9), { ...file(9), type: 'advise', advice: 'random' }, ...sweep(9)],
      {},
      { faults: { major: 9 } },
    ],
    [
      'MADV_WILLNEED reads at once',
      [file(16), { ...file(16), type: 'advise', advice: 'willneed' }, ...sweep(16)],
      {},
      { faults: { total: 1, major: 0 } },
    ],
    [
      'MAP_POPULATE faults at once',
      [file(5, { file: undefined, populate: true }), pageAccess(0)],
      {},
      { faults: { total: 5 }, peakFrames: 5 },
    ],
    [
      'a warm file needs no I/O',
      [file(64), ...sweep(64)],
      { pageCache: 'warm' },
      { faults: { total: 4, major: 0 }, io: { bytesRead: 0 } },
    ],
    ['read starts with four pages', [call('readFile', 0, 1), ELSEWHERE], {}, { io: { bytesRead: 4 * 4096 } }],
    [
      'and then doubles',
      [call('readFile', 0, 1), call('readFile', 1, 1), ELSEWHERE],
      {},
      { io: { bytesRead: 12 * 4096 } },
    ],
    ['a read out of order gets no more', [call('readFile', 50, 2), ELSEWHERE], {}, { io: { bytesRead: 2 * 4096 } }],
    [
      'what was read is mapped without I/O',
      [call('readFile', 0, 16, 16), file(16), ...sweep(16)],
      {},
      { faults: { total: 1, major: 0 } },
    ],
    [
      'write takes frames, and reads nothing',
      [call('writeFile', 0, 30, 30), ELSEWHERE],
      { frames: 11 },
      { writeBacks: { file: 20 }, io: { bytesRead: 0 } },
    ],
    [
      'a deleted file is not written',
      [call('writeFile', 0, 5, 5), { type: 'dropFile', file: 'f' }, ELSEWHERE],
      {},
      { dirtyAtEnd: 1 },
    ],
    ...[
      ['a file in memory outlives its mappings', [], 5],
      ['until it is gone', [{ type: 'dropFile', file: 'f' }], 0],
    ].map(([name, ending, swap]) => [
      name,
      [
        file(5, { shared: true, inMemory: true }),
        ...sweep(5, 'write'),
        { type: 'unmap', start: 0n, size: 5n * PAGE },
        ...ending,
        file(10, { file: undefined }),
        ...sweep(10, 'write'),
      ],
      { frames: 10 },
      { writeBacks: { swap } },
    ]),
    [
      'the first write to a shared page faults',
      [file(1, { shared: true }), ...['read', 'write', 'write'].map((kind) => pageAccess(0, kind))],
      {},
      { faults: { major: 1, minor: 1 } },
    ],
  ])('%s', async (_name, items, options, expected) => {
    expect(await run(items, options)).toMatchObject(expected);
  });

  test('readahead backs off after a hundred misses that found nothing', async () => {
    const writes = Array.from({ length: 300 }, (_, index) => pageAccess(100 + 64 * index, 'write'));
    expect((await run([file(30_000), ...writes])).readahead.pages).toBe(100 * 31);
  });
});

describe('costs', () => {
  test('pages that are read together cost one latency', async () => {
    expect((await run([file(32), pageAccess(0)], { device: 'hdd' })).time.readNs).toBe(8e6 + 32 * 20_480);
  });

  test('files have a device of their own', async () => {
    const readNs = async (options) => (await replay({ refs: '1,2' }, options)).time.readNs;
    expect(await readNs({ device: 'zram' })).toBe(await readNs({}));
    expect(await readNs({ fileDevice: 'hdd' })).toBe(await readNs({ device: 'hdd' }));
  });

  test('zeroing and copying cost by the size', async () => {
    const script = 'map 0 64K rw anon\nwrite 0\nfork 1\nwrite 0\nswitch 1\nwrite 0\n';
    const { time } = await runText(script, { pageSize: '64K', frames: 4, cost: 'fault=0ns,fill=1ns' });
    expect(time.handlerNs).toBe(2 * 15);
  });
});

test('a policy can ask for the type of a frame', async () => {
  const types = [];
  const create = (frames) => ({ load: (frame) => types.push(frames.isFile(frame)), victim: () => 0, remove() {} });
  await replay({ refs: 'a,b:w,a:w,b,a' }, { frames: 1, policy: { name: 'types', needs: 'faults', create } });
  expect(types).toEqual([true, false, false, false, false]);
});

test.each(POLICIES.map(specOf))('%s shares its frames with page tables and zram', (policy) =>
  fc.assert(
    fc.asyncProperty(
      eventfulTraces({ forks: true }),
      fc.integer({ min: 6, max: 24 }),
      fc.constantFrom('nvme', 'zram'),
      async (items, frames, device) => {
        const options = { os: 'linux', policy, memory: 4096 * frames, device };
        const withCalls = items.toSpliced(
          items.length >> 1,
          0,
          { ...call('readFile', 1, 3), file: 'a' },
          { ...call('writeFile', 2, 3), file: 'b' },
        );
        const { report, simulation } = await replayItems(withCalls, options, { capacity: 50 });
        expect(report).toEqual((await replayItems(withCalls, options, { stepwise: true })).report);
        if (!report.stopped) checkInvariants(simulation);
      },
    ),
    { numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 4) },
  ),
);

describe('page tables', () => {
  const USED = 'map 1G 8K rw anon; write 1G';

  test.each([
    ['go with their last mapping', `${USED}; unmap 1G 8K`, {}, 1],
    ['stay for a mapping that has no page', `${USED}; unmap 1G 4K`, {}, 4],
    ['and go with that', `${USED}; unmap 1G 4K; unmap 0x40001000 4K`, {}, 1],
    ['go level by level', `${USED}; map 1026M 4K rw anon; unmap 1G 8K`, {}, 3],
    ['come back', `${USED}; unmap 1G 8K; ${USED}`, {}, 4],
    ['stay under textbook', `${USED}; unmap 1G 8K`, { os: 'textbook' }, 4],
    [
      'go in the upper half',
      'map 0xffff800000000000 4K rw anon; write 0xffff800000000000; unmap 0xffff800000000000 4K',
      {},
      1,
    ],
  ])('%s', async (_name, script, options, tables) => {
    expect((await linux(script, { frames: 8, ...options })).pageTables.tables).toBe(tables);
  });

  test('go when their mapping moves', async () => {
    const move = { type: 'remap', start: 0n, size: PAGE, newStart: 1n << 30n, newSize: PAGE };
    expect((await run([file(1), pageAccess(0), move])).pageTables.tables).toBe(4);
  });

  test('that are freed leave the limit', async () => {
    const script = Array.from(
      { length: 300 },
      (_, at) => `map ${2 * at}M 2M rw anon; write ${2 * at}M; unmap ${2 * at}M 2M`,
    );
    const report = await linux(script.join('; '), { memory: '1MiB', policy: 'mglru' });
    expect(report).toMatchObject({ stopped: null, faults: { total: 300 } });
  });

  test.each(['x86-64', 'aarch64', 'sv48'])('that are freed leave every walk cache on %s', async (arch) => {
    const script = `${USED}; thread 1; unmap 1G 8K; thread 0; ${USED}`;
    expect((await linux(script, { arch, frames: 8, cores: 2, walkCache: '4' })).walks.entryReads).toBe(8);
  });
});
