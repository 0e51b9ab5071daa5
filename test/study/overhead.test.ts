// @module-tag long
import { expect, test } from 'vitest';
import { overheadPage } from '../../src/report/html/overhead-page.js';
import { renderOverhead } from '../../src/report/overhead-text.js';
import { ratiosOf, timesOf } from '../../src/study/overhead/estimates.js';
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
const timing = (passNs, hits, evictions, ticks = 0) => ({
  passNs,
  fastestNs: [passNs],
  allSamples: 10_000,
  processorShare: 1,
  samples: { hits, evictions, ticks, rest: 0 },
});
/** On a machine that is `slowdown` times slower than at its best. */
const repeat = (slowdown, evictions = 5000, ticks = 0) => ({
  whole: timing(1000 * slowdown, 4000, 1000, ticks),
  evictions: timing(200 * slowdown, 2000, evictions),
});
const WORK = { calls: { hits: 90, evictions: 10, ticks: 2, rest: 0 }, accesses: 100 };

test('figures are shares of a pass, evictions come from their own tape, and the parts add up', () => {
  const repeats = [repeat(1, 5000, 3), repeat(1, 4900, 2), repeat(1, 5100, 4)];
  const { nsPerAccess, nsPerEviction, nsPerTick, parts } = timesOf(repeats, WORK);
  expect(nsPerEviction).toMatchObject({ median: 10, isNoise: false });
  // Student's t for two degrees of freedom, a deviation of 0.2, and a fourth value.
  expect(nsPerEviction.error).toBeCloseTo(4.3 * 0.2 * Math.sqrt(4 / 3), 6);
  expect(nsPerTick.isNoise).toBe(true);
  expect(nsPerAccess.median).toBeCloseTo(5.003, 6);
  expect(Object.values(parts).reduce((all, part) => all + part.nsPerAccess, 0)).toBeCloseTo(5.003, 6);
});

test('a slow spell leaves a time as it is, and its interval reaches the slow time', () => {
  const { median, error } = timesOf([repeat(2), repeat(1), repeat(2)], WORK).nsPerEviction;
  expect(median).toBe(10);
  expect(median + error).toBeCloseTo(20, 0);
});

test('ratios survive drift, and go to the time of an access where the baseline has no such call', () => {
  const pairs = [1, 2, 1.5].map((slowdown) => [repeat(3 * slowdown, 5000, 100), repeat(slowdown)]);
  const ratios = ratiosOf(pairs, WORK, { ...WORK, calls: { ...WORK.calls, ticks: 0 } });
  expect(ratios.nsPerEviction.median).toBeCloseTo(3, 6);
  expect(ratios.nsPerEviction.error).toBeLessThan(0.1);
  expect(ratios.nsPerTick).toMatchObject({ median: expect.closeTo(15 / 5, 6), to: 'nsPerAccess' });
  expect(ratiosOf([], WORK, WORK).nsPerHit).toBeNull();
});

test('evictions are timed among few hits, unless that would change the victims', () => {
  const args = `bench demo:database --limit 300k --frames 30 --policy lru,arc,opt,s3fifo ${QUICK}`;
  const result = cliJson(args);
  const kept = result.results.map(({ hitsAmongEvictions, calls }) => hitsAmongEvictions / calls.hits);
  expect(kept.map((share) => share < 0.2)).toEqual([true, true, true, false]);
  const text = renderOverhead(result, 80);
  expect(text.replaceAll('\n', ' ')).toContain('less exactly: s3fifo.');
  expect(text).toMatch(/ns\/eviction\nlru +30( +[\d.,]+ ±[\d.,]+%?){3}\n/);
});

test('--baseline chooses what the ratios are to, and joins the list', () => {
  const { baseline, results } = cliJson(`bench ${REFS} --policy lru --baseline FIFO ${QUICK}`);
  expect([baseline, results.map(({ spec }) => spec)]).toEqual(['fifo', ['lru', 'fifo']]);
  expect(results[0].ratios.nsPerHit.to).toBe('nsPerAccess');
  expect(results[1].ratios).toMatchObject({ nsPerEviction: { median: 1, error: 0 }, nsPerHit: null });
  expectRefusal('bench missing --baseline lru,fifo', /takes one policy/);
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
