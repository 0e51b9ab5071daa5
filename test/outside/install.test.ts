// Needs git, the npm registry, zstd, xz, valgrind and a C compiler. The git test installs what is committed.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/cli.js';

const NEWEST_LONG_TERM_NODE = 26;

const PROJECT = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "nodenext", "target": "es2022", "types": [] } }',
  'use.ts': `
    import { checkPolicy, definePolicy, Machine, MmulabError, type Report, replay } from 'mmulab';
    const policy = definePolicy({
      name: 'fixed',
      options: { frame: { default: 0 } },
      create: (frames, { frame }) => ({ load() {}, remove() {}, victim: () => Math.min(frame, frames.count - 1) }),
    });
    const report: Report = await replay({ refs: '1,2,3,1' }, { frames: 2, policy });
    const refused: boolean = await replay('nowhere').then(() => false, (error: unknown) => error instanceof MmulabError);
    // @ts-expect-error: the options are typed
    const wrong = () => new Machine({ frames: 1, os: 'plan9' });
    console.log(report.faults.total, new Machine({ frames: 1 }).access(0x1234n).cause, await checkPolicy(policy), refused);`,
  'studies.ts': `
    import { bench, compare, curve, Machine, readTrace, replay, writeTrace } from 'mmulab';
    import type * as M from 'mmulab';
    import { Machine as Portable } from 'mmulab/machine';
    const arrays: M.AddressArrays = { addresses: BigUint64Array.of(0n, 4096n, 0n), kinds: Uint8Array.of(1, 0, 0) };
    const source: M.TraceSource = arrays;
    const [frames, policy, cost]: [M.List, M.PolicyList, M.CostOptions] = [[1, 2], ['fifo'], { read: '8ms', access: 100 }];
    const task: M.TaskOptions = { signal: new AbortController().signal, onProgress: (share) => share.toFixed() };
    const compared: M.Comparison = await compare([source], { ...task, frames, policy, cost } satisfies M.CompareOptions);
    const curved: M.CurveResult = await curve('demo:sort', { frames, policy, limit: 100 } satisfies M.CurveOptions);
    const points: M.CurvePoint[] = curved.points;
    const timed: M.BenchResult = await bench(source, { policy: ['lru'], frames, repeats: 1, budget: 0.2 } satisfies M.BenchOptions);
    const written: M.Converted = await writeTrace('out.rw', source, { to: 'rw' } satisfies M.WriteOptions);
    const batches: M.TraceBatch[] = [];
    for await (const batch of readTrace('out.rw', { limit: 2 } satisfies M.ReadOptions & M.TraceOptions)) batches.push(batch);
    const calls: M.TraceEvent[] = batches.flatMap(({ events }) => events.map(({ event }) => event));
    const events: M.PagingEvent[] = [];
    await replay(source, { frames: 1, onEvent: (event) => events.push(event) });
    const causes: M.FaultCause[] = events.flatMap((event) => (event.type === 'fault' ? event.cause : []));
    // @ts-expect-error: a curve has no TLB
    const wrong = () => curve(source, { tlb: '64' });
    console.log(compared.runs.length, points.length, timed.results.length, written.accesses, batches[0].kinds.length, calls.length, causes.length, Portable === Machine);`,
  'page.ts': `
    import { type AccessKind, type FaultClass, type FrameState, Machine, type PageEntry, type TlbEntry, type Victim } from 'mmulab/machine';
    const machine = new Machine({ frames: 1, tlb: '4' });
    const fault: FaultClass | null = machine.access(0x1000, 'write' satisfies AccessKind).fault;
    const victims: Victim[] = machine.access(0x2000).victims;
    const state: [PageEntry[], TlbEntry[], (FrameState | null)[]] = [machine.entries(), machine.tlb(), machine.frames()];
    console.log([fault, victims[0].page, ...state.map(({ length }) => length)].join(' '));`,
};

function packed(cwd) {
  // Packing a clone leaves this checkout's build alone, which other tests are using.
  execFileSync('git', ['clone', '--quiet', ROOT, 'clone'], { cwd });
  execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: `${cwd}/clone` });
  return `${cwd}/clone/${execFileSync('npm', ['pack', '--silent'], { cwd: `${cwd}/clone`, encoding: 'utf8' })
    .trim()
    .split('\n')
    .at(-1)}`;
}

test.each([
  ['npm pack', () => packed(scratch())],
  ['a git URL', () => `git+${pathToFileURL(ROOT)}`],
])(
  'installed from %s, the command, its workers, its pages, its recorder and the library work on both Nodes',
  (_name, source) => {
    const cwd = scratch(PROJECT);
    // With an empty cache, the recorder is built from the package's own source.
    const env = { ...process.env, XDG_CACHE_HOME: `${cwd}/cache` };
    const run = (program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8' });
    run('npm', 'install', source(), `node@${NEWEST_LONG_TERM_NODE}`);
    run(`${ROOT}/node_modules/.bin/tsc`);
    run(
      `${ROOT}/node_modules/.bin/rolldown`,
      ...'page.js --platform browser --format iife --file bundle.js'.split(' '),
    );
    const logged = [];
    // A fresh context has no require, process or Buffer.
    runInNewContext(readFileSync(`${cwd}/bundle.js`, 'utf8'), { console: { log: (line) => logged.push(line) } });
    expect(logged).toEqual(['minor 1 2 1 1']);
    const newest = `${cwd}/node_modules/.bin/node`;
    expect(run(newest, '--version')).toMatch(`v${NEWEST_LONG_TERM_NODE}.`);
    const results = [process.execPath, newest].map((node) => {
      expect(run(node, 'use.js')).toBe('4 fileIn [] true\n');
      expect(run(node, 'studies.js')).toBe('2 2 2 3 2 0 3 true\n');
      const mmulab = (args) => JSON.parse(run(node, 'node_modules/.bin/mmulab', ...args.split(' '), '--json'));
      const { runs } = mmulab('compare demo:sort --policy lru,opt --frames 32 --html page.html');
      expect(readFileSync(`${cwd}/page.html`, 'utf8')).toContain('Policies compared');
      for (const name of ['rw.zst', 'rw.xz', 'rw.zip'])
        expect(mmulab(`run ${ROOT}/test/fixtures/packed/${name}`).accesses.total).toBe(4);
      run(node, 'node_modules/.bin/mmulab', ...'record --recorder tool -o true.mmut -- true'.split(' '));
      expect(mmulab('run true.mmut')).toMatchObject({ trace: { recorded: { cut: false } }, faults: { invalid: 0 } });
      return runs;
    });
    expect(results[0]).toHaveLength(2);
    expect(results[1]).toEqual(results[0]);
  },
);

test('installed, the library shares no decoder with its host, or between its own readers', () => {
  const LINES = 500_000;
  const cwd = scratch({
    'package.json': '{}',
    'host.mjs': readFileSync(`${ROOT}/test/outside/hosts/shared-decoders.mjs`),
    long: Array.from({ length: LINES }, (_, line) => `${(4096 * (line % 999)).toString(16)} R\n`).join(''),
  });
  const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', timeout: 120_000 });
  // From a pipe, zstd cannot fit the window to the file.
  run('sh', '-c', 'cat long | zstd --long=27 > long.zst && xz -1 long');
  const { dependencies } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  const shared = ['@bokuweb/zstd-wasm', 'xz-decompress', 'zstddec'].map((name) => `${name}@${dependencies[name]}`);
  run('npm', 'install', packed(scratch()), ...shared);
  const read = { native: 1000, early: [4000, 20], xz: [LINES, LINES], zstd: [LINES, LINES] };
  const host = 'host host false';
  expect(JSON.parse(run(process.execPath, 'host.mjs', 'first'))).toEqual({ after: read, host });
  expect(JSON.parse(run(process.execPath, 'host.mjs', 'last'))).toEqual({ before: read, after: read, host });
});
