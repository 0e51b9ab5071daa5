// What decides whether a program fits in a cgroup. Expected counts follow from Linux 6.12's source.
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { FrameTable } from '../../src/kernel/frame-table.js';
import { POLICIES } from '../../src/policies/index.js';
import { checkInvariants } from '../support/invariants.js';
import { specOf } from '../support/policy-specs.js';
import { eventfulTraces, pageAccess, replayItems, runText } from '../support/traces.js';

const NAMES = POLICIES.map(specOf);
const linux = (text, options) => runText(text, { os: 'linux', policy: 'mglru', ...options });
const filled = (at, size) => `map ${at} ${size} rw anon\nwrite ${at} ${size}\n`;
const pages = (count) => BigInt(count) << 12n;
const START = [
  { type: 'map', start: 0n, size: pages(1), rights: 7, shared: false, offset: 0n },
  pageAccess(0, 'write'),
];
const transfer = (type, count, more) => ({
  type,
  file: 'f',
  offset: 0n,
  length: pages(count),
  fileSize: pages(count),
  ...more,
});
const onFile = (type, first = 0, count = 0) => ({ type, file: 'f', offset: pages(first), length: pages(count) });
const replayed = async (items, options) =>
  replayItems([...START, ...items, pageAccess(0)], { os: 'linux', frames: 100, ...options });

describe.each(NAMES)('%s', (policy) => {
  test("with no swap, gives up a file's pages before the program is killed", async () => {
    const script = `${filled('0x100000', '256k')}map 0x1000000 1M r file data\nread 0x1000000 1M\n`;
    expect(await linux(script, { policy, memory: '512k', swap: 0 })).toMatchObject({
      stopped: null,
      writeBacks: { total: 0 },
    });
    expect((await linux(script + filled('0x200000', '256k'), { policy, memory: '512k', swap: 0 })).stopped.reason).toBe(
      'outOfSwap',
    );
  });

  test.each(['textbook', 'linux'])('under %s, never evicts a locked page', async (os) => {
    const script = `map 0 32k rw anon\nlock 0 32k\n${filled('0x100000', '256k')}write 0 32k\n`;
    const { faults, evictions } = await runText(script, { os, policy, frames: 16 });
    expect([faults.total, faults.major, evictions >= 56]).toEqual([72, 0, true]);
  });
});

test('an unlocked page can go, and a child inherits no lock', async () => {
  const after = `${filled('0x100000', '256k')}read 0 32k\n`;
  expect((await runText(`map 0 32k rw anon\nlock 0 32k\nunlock 0 32k\n${after}`, { frames: 16 })).faults.major).toBe(8);
  expect(
    (await runText(`map 0 32k rw anon\nlock 0 32k\nfork 1\nexit\nswitch 1\n${after}`, { frames: 16 })).faults.major,
  ).toBe(8);
});

test('a replay stops when all of memory is locked', async () => {
  expect((await runText('map 0 64k rw anon\nlock 0 32k\nread 0x9000\n', { frames: 8 })).stopped.reason).toBe(
    'outOfMemory',
  );
});

test.each(['mglru', 'linux-lru', 'lru'])(
  '%s drops pages that are advised as free, but not those written since',
  async (policy) => {
    const freed = `${filled('0x1000000', '2M')}advise 0x1000000 2M free\n`;
    const options = { policy, memory: '3M', swap: 0 };
    expect(await linux(freed + filled('0x2000000', '2M'), options)).toMatchObject({
      stopped: null,
      writeBacks: { total: 0 },
    });
    expect((await linux(`${freed}write 0x1000000 1M\n${filled('0x2000000', '2M')}`, options)).stopped.reason).toBe(
      'outOfSwap',
    );
  },
);

test('a file in memory takes frames that only a hole or its end gives back', async () => {
  const sharedAfter = async (...items) =>
    (await replayed([transfer('writeFile', 20, { inMemory: true }), ...items])).simulation.kernel.memory.census.shared;
  expect(await sharedAfter(transfer('readFile', 40, { inMemory: true }), onFile('uncacheFile'))).toBe(20);
  expect(await sharedAfter(onFile('punchFile', 5, 10))).toBe(10);
  expect(await sharedAfter({ type: 'dropFile', file: 'f' })).toBe(0);
});

test('fsync writes dirty pages, and fadvise drops only clean ones', async () => {
  const after = async (...items) => {
    const { report, simulation } = await replayed([transfer('writeFile', 20), ...items]);
    return [report.writeBacks.file, simulation.kernel.memory.census.file];
  };
  expect(await after(onFile('syncFile'), onFile('syncFile'))).toEqual([20, 20]);
  expect(await after(onFile('uncacheFile'))).toEqual([20, 20]);
  expect(await after(onFile('syncFile'), onFile('uncacheFile', 0, 5))).toEqual([20, 15]);
  expect(await after(onFile('punchFile', 12))).toEqual([0, 12]);
  expect(await after(onFile('syncFile'), onFile('uncacheFile'), onFile('prefetchFile', 0, 7))).toEqual([20, 7]);
});

test('fsync looks only at the pages that were written since the last one', async () => {
  const looks = vi.spyOn(FrameTable.prototype, 'isDirty');
  const appends = Array.from({ length: 200 }, (_, page) => [
    transfer('writeFile', 1, { offset: pages(page), fileSize: pages(page + 1) }),
    onFile('syncFile'),
  ]);
  const { report } = await replayed(appends.flat(), { frames: 300 });
  const count = looks.mock.calls.length;
  looks.mockRestore();
  expect(report.writeBacks.file).toBe(200);
  expect(count).toBeLessThan(1000);
});

test('fsync leaves no page of its file dirty, however it was written', () => {
  const page = fc.nat(7);
  const step = fc.oneof(
    page.map((at) => pageAccess(16 + at, 'write')),
    page.map((at) => pageAccess(16 + at)),
    page.map((at) => transfer('writeFile', 1, { offset: pages(at), fileSize: pages(8) })),
    page.map((at) => onFile('uncacheFile', at, 1)),
    fc.constantFrom(1, 3).map((rights) => ({ type: 'protect', start: pages(16), size: pages(8), rights })),
    fc.constant(onFile('syncFile')),
  );
  const map = { type: 'map', start: pages(16), size: pages(8), rights: 3, shared: true, file: 'f', offset: 0n };
  return fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 40, size: 'max' }), async (steps) => {
      const { report } = await replayed([map, ...steps, onFile('syncFile')]);
      // That one is the anonymous page of START.
      expect(report.dirtyAtEnd).toBe(1);
    }),
    { numRuns: 100 },
  );
});

test("the kernel's memory counts against a limit, and neighbours that Linux would join are one area", async () => {
  const bytesAfter = async (...items) => (await replayed(items)).simulation.kernel.system.kernelBytes();
  const map = { ...START[0], start: pages(1), size: pages(9) };
  const protect = (rights) => ({ type: 'protect', start: pages(4), size: pages(1), rights });
  const alone = await bytesAfter();
  expect([await bytesAfter(map, protect(1)), await bytesAfter(map, protect(1), protect(7))]).toEqual([
    alone + 640,
    alone,
  ]);
  const items = [map, { type: 'kernelMemory', change: 2 ** 20 }, pageAccess(1, 'write')];
  expect((await replayed(items, { frames: undefined, memory: '1M' })).report.stopped.reason).toBe('outOfMemory');
});

test('neither zram nor MAP_HUGETLB is charged to a cgroup', async () => {
  const twice = `${filled('0x1000000', '8M')}write 0x1000000 8M\n`;
  expect(await linux(twice, { memory: '1M', device: 'zram' })).toMatchObject({
    stopped: null,
    config: { zramRatio: null },
  });
  expect((await linux(twice, { memory: '1M', device: 'zram', zramRatio: 2 })).stopped.reason).toBe('outOfMemory');
  const huge = await linux('map 0x40000000 8M rw anon huge\nwrite 0x40000000 8M\nfork 1\nexit\n', { memory: '1M' });
  expect(huge).toMatchObject({ evictions: 0, faults: { total: 4 }, hugePages: { faults: 4, splits: 0 } });
});

test('locks and advice keep the machine whole, and the shortcuts exact', async () => {
  const span = { start: fc.nat(11).map(pages), size: fc.integer({ min: 1, max: 3 }).map(pages) };
  const call = fc.oneof(
    fc.record({ type: fc.constantFrom('lock', 'unlock', 'unlock'), ...span }),
    fc.record({ type: fc.constant('advise'), advice: fc.constant('free'), ...span }),
    fc.record({
      type: fc.constantFrom('syncFile', 'uncacheFile', 'punchFile'),
      file: fc.constant('a'),
      offset: span.start,
      length: span.size,
    }),
  );
  const machine = fc.record({
    policy: fc.constantFrom(...NAMES),
    os: fc.constantFrom('textbook', 'linux', 'linux'),
    frames: fc.integer({ min: 5, max: 12 }),
    standby: fc.constantFrom(0, 0, 2),
    swap: fc.constantFrom(undefined, 0, '8k'),
  });
  const property = fc.asyncProperty(
    eventfulTraces({ forks: true }),
    fc.array(call, { minLength: 9 }),
    machine,
    async (given, calls, options) => {
      const items = given.flatMap((item, at) => (at % 9 === 8 ? [item, calls[at % calls.length]] : item));
      const { report, simulation } = await replayItems(items, options);
      expect(report).toEqual((await replayItems(items, options, { stepwise: true })).report);
      const { census, freeFrames } = simulation.kernel.memory;
      expect(census.anonymous + census.shared + census.file).toBe(freeFrames.inUse);
      if (!report.stopped) checkInvariants(simulation);
    },
  );
  await fc.assert(property, { numRuns: 4 * fc.readConfigureGlobal().numRuns });
});
