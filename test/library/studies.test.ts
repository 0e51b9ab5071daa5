// @module-tag long
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { cliJson, ENV, ROOT, scratch } from '../support/cli.js';
import { all, BELADY, library, queue } from './built.js';

const { bench, compare, curve, readTrace, replay, writeTrace } = library;
const asJson = (value) => JSON.parse(JSON.stringify(value));
const faultsOf = ({ runs }) => runs.map(({ config, faults }) => `${config.policy} ${faults.total}`);

test("compare gives the command's JSON, from arrays or text", async () => {
  const printed = cliJson(
    'compare demo:sort --limit 20k --policy lru,opt --frames 4,8 --device nvme,hdd --baseline fifo',
  );
  const common = { limit: 20_000, baseline: 'fifo', workers: 1 };
  expect(
    asJson(
      await compare(['demo:sort'], { ...common, policy: ['lru', 'opt'], frames: [4, 8], device: ['nvme', 'hdd'] }),
    ),
  ).toEqual(printed);
  expect(
    asJson(await compare('demo:sort', { ...common, policy: 'lru,opt', frames: '4..8:x2', device: 'nvme,hdd' })),
  ).toEqual(printed);
});

test("curve gives the command's JSON", async () => {
  const result = await curve('demo:sort', { limit: '20k', policy: ['lru', 'clock'], frames: [4, 8], target: 0.01 });
  expect(asJson(result)).toEqual(cliJson('curve demo:sort --limit 20k --policy lru,clock --frames 4,8 --target 1%'));
});

test("bench gives the command's keys, and a replay's counts", async () => {
  const result = await bench(BELADY, { policy: ['fifo'], frames: [3, 4], repeats: 1, budget: 0.2 });
  expect(result.results.map(({ report }) => report.faults.total)).toEqual([9, 10]);
  expect(Object.keys(result)).toEqual(
    Object.keys(cliJson('bench --refs 1,2 --policy fifo --frames 1 --repeats 1 --budget 0.1s')),
  );
});

test('bench times a definition in this thread, and says so', async () => {
  const warnings = [];
  const options = { frames: 3, repeats: 1, budget: 0.2, onWarning: (warning) => warnings.push(warning) };
  const { baseline, results } = await bench(BELADY, { ...options, policy: 'lru', baseline: queue });
  expect(baseline).toBe(queue.name);
  expect(results.map(({ isInWorker, report }) => [isInWorker, report.faults.total])).toEqual([
    [true, 10],
    [false, 9],
  ]);
  expect(results[1].nsPerAccess.error).toBeGreaterThan(0);
  expect(warnings).toEqual([expect.stringContaining('calling thread')]);
});

test('definitions run beside built-in policies, and one that fails costs no other', async () => {
  const broken = { name: 'broken', create: () => ({ load() {}, remove() {}, victim: () => -5 }) };
  const compared = await compare(BELADY, { policy: [queue, broken], baseline: 'fifo', frames: [3, 4] });
  expect(faultsOf(compared)).toEqual(['queue 9', 'queue 10', 'fifo 9', 'fifo 10']);
  expect(compared.failed.map(({ job }) => job)).toEqual(
    [3, 4].map((frames) => `--refs --policy broken --frames ${frames}`),
  );
  const { points, curves } = await curve(BELADY, { policy: [queue, 'fifo'], frames: '1..5' });
  expect(curves).toEqual([{ policy: 'fifo', points }]);
  await expect(compare(BELADY, { policy: [queue, { ...queue }] })).rejects.toThrow(/two policies are named queue/);
  await expect(curve(BELADY, { policy: { ...queue, name: 'lru' } })).rejects.toThrow(/built-in/);
});

test('sources without names are told apart, and a stream is read only once', async () => {
  const { summary } = await compare([BELADY, { refs: '1,1' }], { policy: queue, frames: 3 });
  expect(summary.map(({ trace, meanFaults }) => [trace, meanFaults])).toEqual([
    ['--refs 1', 9],
    ['--refs 2', 1],
  ]);
  const stream = Readable.from([]);
  await expect(compare([stream, stream])).rejects.toThrow(/can be read only once/);
});

const LINES = Array.from({ length: 30_000 }, (_, i) => `${(((i * i) % 997) * 0x900).toString(16)} R\n`).join('');
const countsOf = ({ runs }) => runs.map(({ config, accesses, faults }) => [config.pageSize, accesses, faults]);

test.each([[{ pageSize: '4k,8k,16k' }], [{ arch: 'x86-64,aarch64' }]])(
  'a sweep of %j reads a stream or standard input as it does a file',
  async (lists) => {
    const cwd = scratch({ trace: LINES });
    const options = { ...lists, policy: 'lru', frames: 20, workers: 1 };
    const expected = countsOf(await compare(`${cwd}/trace`, options));
    expect(expected.length).toBeGreaterThan(1);
    const parts = LINES.match(/[\s\S]{1,9999}/g).map((part) => Buffer.from(part));
    expect(countsOf(await compare(Readable.from(parts), options))).toEqual(expected);
    const list = lists.arch ? `--arch ${lists.arch}` : `--page-size ${lists.pageSize}`;
    const env = { TMPDIR: scratch() };
    expect(countsOf(cliJson(`compare - ${list} --policy lru --frames 20`, { input: LINES, env }))).toEqual(expected);
    expect(readdirSync(env.TMPDIR)).toEqual([]);
  },
);

test('a stream that is read twice may have no end, and fails each time if it breaks', async () => {
  const options = { pageSize: '4k,8k', policy: 'lru', frames: 20, workers: 1 };
  async function* lines(times) {
    for (let time = 0; time < times; time++) yield Buffer.from(LINES);
    throw new Error('the line went dead');
  }
  const { runs } = await compare(lines(Infinity), { ...options, limit: 100_000 });
  expect(runs.map(({ accesses }) => accesses.total)).toEqual([100_000, 100_000]);
  const { failed } = await compare(lines(2), options);
  expect(failed.map(({ error }) => error)).toEqual(Array(2).fill(expect.stringContaining('the line went dead')));
});

test.each([[['--input-type=module']], [['--input-type', 'module', '--max-old-space-size=512']], [[]]])(
  'workers start from a script given with -e and %j',
  (flags) => {
    const script = `import('${ROOT}/dist/index.js').then(({ compare }) => compare({ refs: '1,2,1' }, { policy: 'lru', frames: 1 }))
      .then(({ runs, failed }) => console.log(JSON.stringify([runs[0]?.faults.total, failed])))`;
    expect(execFileSync(process.execPath, [...flags, '-e', script], { encoding: 'utf8', env: ENV })).toBe('[3,[]]\n');
  },
);

test('onEvent gets what --events writes', async () => {
  const [cwd, events] = [scratch(), []];
  cliJson('run demo:sort --limit 5000 --frames 4 --events out', { cwd });
  await replay('demo:sort', { limit: 5000, frames: 4, onEvent: (event) => events.push(event) });
  expect(new Set(events.map(({ type }) => type)).size).toBe(3);
  expect(events.map((event) => `${JSON.stringify(event)}\n`).join('')).toBe(readFileSync(`${cwd}/out`, 'utf8'));
});

const long = { addresses: BigUint64Array.from({ length: 100_000 }, (_, index) => BigInt(index % 50) << 12n) };
const CALLS = Object.entries({
  replay: (source, options) => replay(source, { frames: 8, ...options }),
  compare: (source, options) => compare(source, { policy: ['lru', queue], frames: [4, 8], workers: 1, ...options }),
  curve: (source, options) => curve(source, { policy: ['fifo', queue], frames: [4, 8], workers: 1, ...options }),
  bench: (source, options) => bench(source, { policy: 'lru', frames: 8, repeats: 1, budget: 0.1, ...options }),
  readTrace: (source, options) => all(readTrace(source, options)),
  writeTrace: (source, options) => writeTrace(`${scratch()}/out.mmut`, source, options),
});
const ABORTED = { name: 'AbortError' };

test.each(CALLS)('the progress of %s rises to 1', async (_name, call) => {
  const shares = [];
  await call(long, { onProgress: (share) => shares.push(share) });
  expect(shares.length).toBeGreaterThan(1);
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect(shares.at(-1)).toBe(1);
});

test.each([
  ['compare', compare, 0],
  // Its own pass is the first of two.
  ['curve', curve, 0.5],
])('%s tells of progress while its only replay is under way', async (_name, study, shareBefore) => {
  const folder = scratch({
    'waits.mjs': `import { existsSync } from 'node:fs';
      let faults = 0;
      export default { needs: 'faults', create: () => ({ load() {}, remove() {}, victim() {
        if (++faults === 2e5) while (!existsSync(new URL('heard', import.meta.url)));
        return 0;
      } }) };`,
  });
  const source = {
    addresses: BigUint64Array.from({ length: 2 ** 20 + 3e5 }, (_, at) => BigInt(at < 2 ** 20 ? 0 : at % 2) << 12n),
  };
  const shares = [];
  const onProgress = (share) => {
    shares.push(share);
    if (share > shareBefore) writeFileSync(`${folder}/heard`, '');
  };
  await study(source, { policy: `${folder}/waits.mjs`, frames: 1, workers: 1, onProgress });
  expect(shares.find((share) => share > shareBefore)).toBeLessThan(1);
});

test.each(CALLS)('%s aborts before it starts, midway, and while its stream stalls', async (_name, call) => {
  await expect(call(long, { signal: AbortSignal.abort('why') })).rejects.toMatchObject({ ...ABORTED, cause: 'why' });
  const midway = new AbortController();
  await expect(call(long, { signal: midway.signal, onProgress: () => midway.abort() })).rejects.toMatchObject(ABORTED);
  const stalled = new Readable({ read() {} });
  await expect(call(stalled, { signal: AbortSignal.timeout(200) })).rejects.toMatchObject(ABORTED);
  expect(stalled.destroyed).toBe(true);
});

test('an abort ends a worker that never returns, and leaves no file open', () => {
  const cwd = scratch({
    'spin.mjs': 'export default { create: () => ({ load() {}, remove() {}, victim() { for (;;); } }) };',
    'use.mjs': `
      import { readdirSync } from 'node:fs';
      import { compare, curve } from '${ROOT}/dist/index.js';
      const abort = (study) => study('demo:sort', { policy: './spin.mjs', frames: '2..5', limit: 1e4, workers: 1, signal: AbortSignal.timeout(700) }).catch(({ name }) => name);
      const first = await abort(compare);
      const open = readdirSync('/dev/fd').length;
      const later = [await abort(compare), await abort(curve)];
      const leaked = readdirSync('/dev/fd').length - open;
      console.log(first, ...later, leaked);`,
  });
  const printed = execFileSync(process.execPath, ['use.mjs'], { cwd, encoding: 'utf8', env: ENV, timeout: 30_000 });
  expect(printed).toBe('AbortError AbortError AbortError 0\n');
});
