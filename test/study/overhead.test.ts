// @module-tag long
import { expect, test } from 'vitest';
import { overheadPage } from '../../src/report/html/overhead-page.js';
import { renderOverhead } from '../../src/report/overhead-text.js';
import { timesOf } from '../../src/study/overhead/estimates.js';
import { planBench, runBench } from '../../src/study/overhead/study.js';
import { traceOfRefs } from '../../src/trace/refs.js';
import { cli, cliJson, expectRefusal, scratch } from '../support/cli.js';

const QUICK = '--repeats 1 --budget 100ms';
const REFS = `--refs ${'1,2,1,3,'.repeat(50)} --frames 2`;
const moduleOf = (name, victim) =>
  `let instances = 0;
  export default { name: '${name}', needs: 'faults', create() {
    const [queue, instance] = [[], instances++];
    return { load: (frame) => queue.push(frame), remove() {}, victim: () => ${victim} };
  } };`;
const timing = (passNs, hits, evictions, ticks) => ({
  passNs,
  allSamples: 10_000,
  processorShare: 1,
  samples: { hits, evictions, ticks, rest: 0 },
});
const CALLS = { hits: 90, evictions: 10, ticks: 2, rest: 0 };

test('figures are shares of a pass, their parts add up, and few samples are noise', () => {
  const timings = [timing(1000, 4000, 1000, 3), timing(1000, 4100, 900, 2), timing(1000, 3900, 950, 4)];
  const { nsPerAccess, nsPerEviction, nsPerTick, parts } = timesOf(timings, CALLS, 100);
  expect(nsPerEviction).toMatchObject({ median: 9.5, min: 9, max: 10, error: 0.5, isNoise: false });
  expect(nsPerTick.isNoise).toBe(true);
  expect(nsPerAccess.median).toBeCloseTo(5.002, 6);
  expect(Object.values(parts).reduce((all, part) => all + part.nsPerAccess, 0)).toBeCloseTo(5.002, 6);
});

test('repeats that disagree are noise, unless it is one in five', () => {
  const isNoise = (passes) =>
    timesOf(
      passes.map((ns) => timing(ns, 4000, 1000, 0)),
      CALLS,
      100,
    ).nsPerAccess.isNoise;
  expect([isNoise([100, 200, 400]), isNoise([100, 101, 102, 103, 900])]).toEqual([true, false]);
});

test('--warmup leaves the first accesses out of the calls and steps', () => {
  const { results } = cliJson(`bench ${REFS} --policy lru --warmup 101 ${QUICK}`);
  expect(results[0].report.accesses.total).toBe(99);
  expect(results[0].calls).toEqual({ hits: 49, evictions: 50, ticks: 0, rest: 0 });
  expect(results[0].steps.perAccess).toBe(2);
  const [idle] = cliJson(`bench --refs 1,2,3,3,3 --frames 2 --policy fifo --warmup 3 ${QUICK}`).results;
  expect([idle.calls.evictions, idle.steps.perAccess, idle.nsPerAccess.max]).toEqual([0, 0, 0]);
});

test("ticks are counted, a module's own state is not, and the text fits 80 columns", () => {
  const cwd = scratch({ 'own.mjs': moduleOf('my-queue', 'queue.shift()') });
  const result = cliJson(`bench ${REFS} --policy aging:tick=10,./own.mjs ${QUICK}`, { cwd });
  const [aging, own] = result.results;
  expect(aging.calls.ticks).toBe(20);
  expect(aging.steps.perTick).toBeGreaterThan(4);
  expect(own.counted).toEqual({ bytes: false, steps: false });
  const text = renderOverhead({ ...result, machine: { isBusy: true, processorShare: 0.5, othersShare: 0.5 } }, 200);
  expect(text).toMatch(/^my-queue +2 +not counted/m);
  expect(text).toContain('The machine was busy');
  expect(text.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(overheadPage(result, '').figures[0].data.map((datum) => datum.errorBar.length)).toEqual([2, 2]);
});

test('policies that fail, in the replay or in a timing, cost the others nothing', () => {
  const cwd = scratch({
    'throws.mjs': moduleOf('throws', '[].x.y'),
    'fickle.mjs': moduleOf('fickle', '(instance > 0 ? 1 : 0)'),
  });
  const { status, stdout, stderr } = cli(`bench ${REFS} --policy ./throws.mjs,./fickle.mjs,lru ${QUICK} --json`, {
    cwd,
  });
  const { results, failed } = JSON.parse(stdout);
  expect([status, results.map(({ policy }) => policy)]).toEqual([1, ['lru']]);
  expect(failed.map(({ job }) => job)).toEqual(['./throws.mjs, 2 frames', './fickle.mjs, 2 frames']);
  expect(stderr).toMatch(/no result for .\/fickle.mjs, 2 frames: .* chose other victims/);
  expectRefusal(`bench ${REFS} --policy ./throws.mjs`, /policy throws failed at access 4/, { cwd });
});

test('a bad budget is refused before the trace is opened', () => {
  expectRefusal('bench missing --budget 5', /--budget takes a time with its unit/);
  expectRefusal('bench missing --budget 0s', /--budget takes a time above 0/);
});

test('an abort ends the study with its reason, and closes the trace', async () => {
  const controller = new AbortController();
  let closings = 0;
  const trace = { ...traceOfRefs('1,2,3', { warn() {} }), close: async () => void closings++ };
  const hooks = { signal: controller.signal, onProgress: () => controller.abort(new Error('enough')) };
  await expect(runBench(await planBench({ policy: 'lru,fifo', frames: '2' }), trace, hooks)).rejects.toThrow('enough');
  expect(closings).toBe(1);
});

test('a replay that runs out of swap is a failure, with its reason', () => {
  const args = `bench --refs a:w,b:w,c:w,d:w,a --swap 4KiB --policy lru ${QUICK}`;
  const { status, stdout } = cli(`${args} --frames 1,4 --json`);
  const { results, failed } = JSON.parse(stdout);
  expect([status, results.map(({ frames }) => frames)]).toEqual([1, [4]]);
  expect(failed).toEqual([{ job: 'lru, 1 frame', error: expect.stringMatching(/access \d.*swap is full.*--swap/) }]);
  expectRefusal(`${args} --frames 1`, /swap is full/);
});

test('a stop that was asked for keeps its results, and is named', () => {
  const cwd = scratch({ trace: 'map 0 16k rw anon\nwrite 0 16k\nread 0x9000\nread 0\n' });
  const { status, stdout } = cli(`bench trace --on-invalid stop --policy lru --frames 2 ${QUICK}`, { cwd });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Stopped at access \d \(read of 0x9000/)]);
});
