// @module-tag long
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { followRights } from '../../src/machine/rights.js';
import { writeNative } from '../../src/trace/native/writer.js';
import { Reducer } from '../../src/trace/reduce.js';
import { library } from '../library/built.js';
import { cli, cliJson, expectRefusal, scratch } from '../support/cli.js';
import { accessLists, eventfulTraces, nativeBytes, pageAccess, traceOf } from '../support/traces.js';

const { compare, curve, replay, writeTrace } = library;
const quiet = { onWarning() {} };
const bytesOf = (lists, chunk = 7) => Promise.all(lists.map((items) => nativeBytes(traceOf(items), chunk)));
const quanta = fc.integer({ min: 1, max: 40 });
const several = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 3 });
const plainTraces = several(accessLists(12, 60).filter((items) => items.length > 0));
const anyTraces = several(
  fc.oneof(
    eventfulTraces({ forks: true }),
    accessLists(12, 60).filter((items) => items.length > 0),
  ),
);
const countsOf = ({ accesses, faults, writeBacks, evictions, tlb }) => ({
  accesses,
  faults,
  writeBacks,
  evictions,
  tlb,
});

function takingTurns(lists, quantum) {
  const items = [];
  for (let start = 0; lists.some(({ length }) => start < length); start += quantum)
    for (const [pid, list] of lists.entries()) {
      if (start >= list.length) continue;
      items.push({ type: 'switch', pid }, ...list.slice(start, start + quantum));
      if (start + quantum >= list.length) items.push({ type: 'exit' });
    }
  return items;
}

test('tenants replay as the trace that is written out turn by turn', () => {
  const machines = fc.record({
    frames: fc.integer({ min: 1, max: 12 }),
    policy: fc.constantFrom('lru', 'clock', 'opt'),
    tlbSwitch: fc.constantFrom('flush', undefined),
    cores: fc.constantFrom(1, 2),
  });
  return fc.assert(
    fc.asyncProperty(plainTraces, quanta, machines, async (lists, quantum, machine) => {
      const shared = await replay(await bytesOf(lists), { ...machine, quantum });
      const [written] = await bytesOf([takingTurns(lists, quantum)]);
      expect(countsOf(shared)).toEqual(countsOf(await replay(written, machine)));
      expect(shared.tenants.map(({ accesses }) => accesses)).toEqual(lists.map(({ length }) => length));
      expect(shared.tenants.flatMap(({ evicted }) => evicted).reduce((a, b) => a + b)).toBe(shared.evictions);
    }),
    { numRuns: 60 },
  );
});

test("with --local, each tenant's faults are those of its own run", () =>
  fc.assert(
    fc.asyncProperty(
      anyTraces,
      quanta,
      fc.constantFrom('lru', 'fifo', 'clock', 'arc'),
      async (lists, quantum, policy) => {
        const traces = await bytesOf(lists);
        const local = lists.map((_, index) => 2 + 2 * index);
        const { tenants } = await replay(traces, { quantum, local, policy, onInvalid: 'continue', ...quiet });
        for (const [index, trace] of traces.entries()) {
          const alone = await replay(trace, { frames: local[index], policy, onInvalid: 'continue', ...quiet });
          expect(tenants[index].faults).toEqual(alone.faults);
          expect(tenants[index].evicted).toEqual(local.map((_, other) => (other === index ? alone.evictions : 0)));
        }
      },
    ),
    { numRuns: 80 },
  ));

test('reduced tenants keep their accesses, and with --local their faults', () =>
  fc.assert(
    fc.asyncProperty(anyTraces, quanta, async (lists, quantum) => {
      const full = await bytesOf(lists);
      const parts = [];
      await writeNative(traceOf(lists[0]), (bytes) => parts.push(bytes), {
        reducer: new Reducer(4, followRights('address')),
      });
      const options = { quantum, local: lists.map(() => 4), onInvalid: 'continue', ...quiet };
      const reduced = await replay([Buffer.concat(parts), ...full.slice(1)], options);
      expect(reduced.tenants.map(({ accesses, faults }) => [accesses, faults])).toEqual(
        (await replay(full, options)).tenants.map(({ accesses, faults }) => [accesses, faults]),
      );
      expect([reduced.tlb, reduced.accesses.read]).toEqual([null, null]);
    }),
    { numRuns: 40 },
  ));

test('a converted file, a curve and a sweep agree with the replay', () => {
  const file = `${scratch()}/both.mmut`;
  return fc.assert(
    fc.asyncProperty(anyTraces, quanta, async (lists, quantum) => {
      const traces = await bytesOf(lists);
      const options = { frames: 3, onInvalid: 'continue', ...quiet };
      const shared = await replay(traces, { ...options, quantum });
      await writeTrace(file, traces, { quantum });
      const copy = await replay(readFileSync(file), options);
      expect([countsOf(copy), copy.tenants]).toEqual([countsOf(shared), shared.tenants]);
      expect(await compare(traces, { ...options, quantum, policy: 'lru', workers: 1 })).toMatchObject({
        failed: [],
        runs: [{ faults: shared.faults }],
      });
      if (shared.faults.invalid > 0) return;
      const { points } = await curve(traces, { frames: [3], quantum, workers: 1, ...quiet });
      expect(points[0].faults).toBe(shared.faults.total);
    }),
    { numRuns: 20 },
  );
});

test('tenants share no file, even one of the same name', async () => {
  const script = Buffer.from('map 0x1000 0x1000 r file data shared\nread 0x1000\nread 0x1000\n');
  const { faults, mappings } = await replay([script, script], { quantum: 1, os: 'linux', frames: 64, readahead: 0 });
  expect(faults.causes).toMatchObject({ fileIn: 2, cached: 0 });
  expect(mappings.map(({ name }) => name)).toEqual(['data', 'data']);
});

test('the commands take tenants, a pipe among them', () => {
  const cwd = scratch({ a: 'x y z x y z\n', b: 'x x x x\n' });
  const { stdout } = cli('run a b --quantum 2 --frames 3', { cwd });
  expect(stdout).toMatch(/^1 b +4 +0 +1 +0$/m);
  expect(stdout).toMatch(/^Evicted by faults of +Pages of 0 +Pages of 1\n0 a +2 +0\n1 b +0 +0$/m);
  const { runs } = cliJson('compare a - --quantum 2 --frames 3 --policy lru --page-size 4k,8k', {
    cwd,
    input: 'x x x x\n',
  });
  expect(runs.map(({ tenants }) => tenants[1].accesses)).toEqual([4, 4]);
  expect(cli('convert a b - --quantum 2 --to pages', { cwd }).stdout.trim().split(/\s+/).slice(-4)).toEqual([
    'x',
    'x',
    'y',
    'z',
  ]);
  expectRefusal('run a b', /add --quantum 1000/, { cwd });
  expectRefusal('run a b --quantum 2 --local 1,1,1', /3 quotas.* 2 tenants/, { cwd });
  expectRefusal('run a b --quantum 2 --html b', /b/, { cwd });
});

test('a saved sweep is not reused for another quantum', () => {
  const cwd = scratch({ a: '1 1 1 1\n' });
  const faultsAt = (quantum) =>
    cliJson(`compare a a --quantum ${quantum} --frames 1 --policy lru --out s`, { cwd }).runs[0].faults.total;
  expect([faultsAt(1), faultsAt(4)]).toEqual([8, 2]);
});

async function warningsOf(sources, options) {
  const warnings = [];
  await replay(sources, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

test("what a tenant's recording lacks is said once, of a pipe too", async () => {
  const recorded = () => ({ command: ['a'], cut: true, skipped: 9, unfollowed: ['io_uring'] });
  const bytes = await nativeBytes({ ...traceOf([pageAccess(1)]), recorded });
  const cwd = scratch({ a: bytes, b: 'x y\n' });
  for (const name of ['a', '-']) {
    const { stderr } = cli(`run ${name} b --quantum 1 --frames 4`, { cwd, input: bytes });
    expect(stderr.match(/was cut|first 9 accesses|io_uring/g)).toEqual(['was cut', 'first 9 accesses', 'io_uring']);
  }
});

test('reduced tenants that share under twice their least memory are warned of, under LRU too', async () => {
  const file = `${scratch()}/reduced.mmut`;
  await writeTrace(file, { refs: 'a,b,c,d,e,f,a,b,c,d,e,f' }, { reduce: true, minFrames: 4 });
  const said = async (options) => (await warningsOf([file, file], { quantum: 2, ...options })).join();
  expect(await said({ frames: 5 })).toMatch(/far off/);
  expect(await said({ local: [4, 4] })).not.toMatch(/far off/);
});

test("a tenant's calls on a file count under the file's own name", async () => {
  const write = { type: 'writeFile', file: 'log', offset: 0n, length: 4096n, fileSize: 4096n };
  const items = [write, { type: 'syncFile', file: 'log', offset: 0n, length: 0n }, pageAccess(1, 'write')];
  const { mappings } = await replay(await bytesOf([items, items]), { quantum: 1, os: 'linux', frames: 64 });
  expect(mappings.filter(({ writeBacks }) => writeBacks.file > 0).map(({ name }) => name)).toEqual(['log', 'log']);
});

test('joined files of tenants count each access once, or are refused', () => {
  const cwd = scratch({ plain: 'read 0x1000\n', forks: 'read 0x1000\nfork 1\n' });
  cli('convert forks plain one.mmut --quantum 1', { cwd });
  cli('convert plain forks other.mmut --quantum 1', { cwd });
  cli('convert one.mmut one.mmut twice.mmut', { cwd });
  cli('convert one.mmut other.mmut mixed.mmut', { cwd });
  expect(cliJson('run twice.mmut', { cwd }).tenants.map(({ accesses }) => accesses)).toEqual([2, 2]);
  expectRefusal('run mixed.mmut', /process 2 belongs to two tenants/, { cwd });
});
