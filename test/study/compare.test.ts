// @module-tag long
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expandList, policiesOf, splitTlbs } from '../../src/study/lists.js';
import { planSweep } from '../../src/study/sweep/sweep.js';
import { cli, cliJson, expectRefusal, ROOT, scratch } from '../support/cli.js';

const BELADY = '--refs 1,2,3,4,1,2,5,1,2,3,4,5';
const TRACE = Array.from(
  { length: 200 },
  (_, i) => `${(((i * i) % 23) * 0x900).toString(16)} ${i % 3 ? 'R' : 'W'}\n`,
).join('');
const policyAt = (frame) => `export default { create: () => ({ load() {}, remove() {}, victim: () => ${frame} }) };`;

test.each([
  ['1..4,9', 'count', '1 2 3 4 9'],
  ['10..30:10,16..64:x2', 'count', '10 20 30 16 32 64'],
  ['10%..50%:20,all', 'count', '10% 30% 50% all'],
  ['4KiB..16KiB', 'size', '4096 8192 16384'],
])('the list %s', (text, unit, items) => expect(expandList('--x', text, unit).join(' ')).toBe(items));

test("a list of TLBs keeps each one's levels together", () => {
  expect(splitTlbs('none,16,l2=64/4,i=8,d=8,l2=32,skylake,d=4,d=8')).toEqual([
    'none',
    '16,l2=64/4',
    'i=8,d=8,l2=32',
    'skylake',
    'd=4',
    'd=8',
  ]);
});

test('every combination equals its own run, whatever the number of workers', () => {
  const cwd = scratch({ a: TRACE, b: TRACE.slice(0, TRACE.indexOf('\n', 700)) });
  const sweep =
    'compare a b --policy clock,opt --policy random --frames 2 --frames 50% --page-size 1k,4k --tlb none --tlb 2,l2=4 --device hdd,zram';
  const one = cliJson(`${sweep} --workers 1`, { cwd });
  expect(one.runs).toHaveLength(96);
  expect(cliJson(`${sweep} --workers 3 --trace-memory 0`, { cwd })).toEqual(one);
  const { speed: _speed, ...alone } = cliJson(
    'run b --policy opt --frames 50% --page-size 4k --tlb 2,l2=4 --device zram',
    { cwd },
  );
  expect(one.runs[93]).toEqual(alone);
});

test("the table marks the best, and gives the mean, the distance to OPT, Belady's anomaly and the tally", () => {
  const { stdout } = cli(`compare ${BELADY} --policy lru,opt --baseline fifo --frames 3..5`);
  expect(stdout).toContain(
    [
      '  frames     lru   opt     fifo',
      '       3      10     7        9*',
      '       4       8*    6       10',
      '       5       5*    5        5*',
      '    mean     7.7*    6        8',
      'over OPT  +27.8%         +33.3%',
    ].join('\n'),
  );
  expect(stdout).toMatch(/fifo has 10 faults with 4 frames, but 9 with 3/);
  expect(stdout).toMatch(/lru +fifo +1 +1 +1\n/);
});

test('a job that fails is named, and the others finish', () => {
  const cwd = scratch({
    good: TRACE,
    bad: `${TRACE}12zz R\n`,
    'wild.mjs': policyAt(3),
    'quits.mjs': policyAt('process.exit(7)'),
  });
  const { status, stdout, stderr } = cli('compare bad good --policy lru,./wild.mjs,./quits.mjs --frames 2,4 --json', {
    cwd,
  });
  expect([status, JSON.parse(stdout).runs.length, JSON.parse(stdout).failed.length]).toEqual([1, 3, 9]);
  expect(stderr).toMatch(/no result for good --policy .\/wild.mjs --frames 2: policy wild failed at access/);
  expect(stderr).toMatch(/no result for bad --policy lru --frames 4: bad, line 201/);
});

test('a name that looks like a formula stays text in CSV', () => {
  const cwd = scratch({ '=1+1': TRACE, 'a,"b"': TRACE });
  const [, first, second] = cli('compare =1+1 a,"b" --policy lru --frames 2 --csv', { cwd }).stdout.split('\n');
  expect([first.slice(0, 12), second.slice(0, 16)]).toEqual(["'=1+1,lru,2,", '"a,""b""",lru,2,']);
});

describe('--out', () => {
  const SWEEP = 'compare trace --policy lru,./mine.mjs --frames 2,3';
  const files = {
    trace: TRACE,
    'mine.mjs': `import { frame } from './part.mjs';\n${policyAt('frame')}`,
    'part.mjs': 'export const frame = 0;',
  };
  const reused = (cwd, more = '') =>
    Number(/has (\d) of/.exec(cli(`${SWEEP} --out saved${more}`, { cwd }).stderr)?.[1] ?? 0);

  test('reuses results, but never for a changed trace, option or policy file, or from a damaged file', () => {
    const cwd = scratch(files);
    expect([reused(cwd), reused(cwd)]).toEqual([0, 4]);
    const job = `${cwd}/saved/${readdirSync(`${cwd}/saved`).find((name) => name.endsWith('.job'))}`;
    writeFileSync(job, readFileSync(job).fill(7, 200, 201));
    expect([reused(cwd), reused(cwd, ' --warmup 1')]).toEqual([3, 0]);
    writeFileSync(`${cwd}/part.mjs`, 'export const frame = 1;');
    expect(reused(cwd)).toBe(2);
    writeFileSync(`${cwd}/trace`, TRACE.replace('W', 'R'));
    expect(reused(cwd)).toBe(0);
    expect(cliJson(`${SWEEP} --out saved`, { cwd })).toEqual(cliJson(SWEEP, { cwd }));
  });

  test('merge joins shards into the whole sweep, names what is missing, and refuses strangers', () => {
    const cwd = scratch(files);
    for (const part of [1, 2, 3]) cliJson(`${SWEEP} --baseline lru --out p${part} --shard ${part}/3`, { cwd });
    expect(cliJson('merge p3 p1 p2', { cwd })).toEqual(cliJson(`${SWEEP} --baseline lru`, { cwd }));
    expect(cli('merge p1 p3', { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^mmulab: no result for trace --policy lru --frames 3: job 2 of 4 is missing.*\n$/),
    });
    cliJson(`${SWEEP} --warmup 1 --out other`, { cwd });
    expectRefusal('merge p1 other', /different sweeps/, { cwd });
  });

  test('a version 1 folder still opens', () => {
    const cwd = scratch();
    cpSync(`${ROOT}/test/fixtures/sweep-1`, `${cwd}/old`, { recursive: true });
    expect(cliJson('merge old', { cwd }).runs.map(({ faults }) => faults.total)).toEqual([9, 10]);
    expect(cli('merge old --html old.html', { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Faults/),
    });
    expect(cli('merge old --csv', { cwd }).stdout).toMatch(/,stopped\n(.*,\n){2}$/);
  });
});

test.each([
  ['--policy lru,lur', /no policy "lur"/],
  ['--frames 8..2', /cannot read the range/],
  ['--frames 1..99999999', /over the limit/],
  ['--frames 1..9999 --policy all', /jobs in a sweep.*over the limit/],
  ['--shard 0/2', /I from 1 to N/],
  ['--slurm', /needs --out/],
  ['--slurm --out saved', /needs Slurm's sbatch/],
  ['--csv --json', /cannot be used with/],
])('compare %s is refused', (args, message) =>
  expectRefusal(`compare ${BELADY} ${args}`, message, { cwd: scratch(), env: { PATH: '' } }),
);

describe('machine options as lists', () => {
  const files = {
    trace: TRACE,
    'a.mjs': policyAt(0).replace('{ create', "{ name: 'mine', create"),
    'b.mjs': policyAt(1).replace('{ create', "{ name: 'mine', create"),
  };
  const compare = (args) => cli(`compare trace ${args}`, { cwd: scratch(files) }).stdout;
  const planned = async (request, ...keys) =>
    (await planSweep(['trace'], { policy: 'lru', frames: 4, ...request })).jobs.map(({ options }) =>
      keys.map((key) => options[key] ?? '-').join(' '),
    );

  test('lists are text or arrays, and an option is left out where it does not apply', async () => {
    expect(await planned({ os: ['textbook', 'linux'], readahead: '0..8:8' }, 'os', 'readahead')).toEqual([
      'textbook -',
      'linux 0',
      'linux 8',
    ]);
    expect(await planned({ device: 'nvme,zram', zramRatio: ['1.5..2:0.5', 3] }, 'zramRatio')).toEqual([
      '-',
      '1.5',
      '2',
      '3',
    ]);
    expect(await planned({ walkCache: '2,4,32/4' }, 'walkCache')).toEqual(['2,4,32/4']);
    await expect(planned({ os: [] })).rejects.toThrow(/--os has an empty list/);
    expectRefusal('compare trace --swappiness 10,60', /add --os linux/, { cwd: scratch(files) });
  });

  test('each machine equals its own run, and has its own summary', () => {
    const { runs, summary } = cliJson(
      'compare trace --policy lru --frames 4 --arch hashed,x86-64 --walk-cache none --walk-cache 2,4,32/4',
      { cwd: scratch(files) },
    );
    const { speed: _speed, ...alone } = cliJson('run trace --frames 4 --arch x86-64 --walk-cache 2,4,32/4', {
      cwd: scratch(files),
    });
    expect(runs[2]).toEqual(alone);
    expect(summary.map(({ walkCache }) => walkCache)).toEqual([null, 'none', '2,4,32/4']);
  });

  test('with one size, the next thing that varies is the rows, and what is fixed is said once', () => {
    const text = compare('--policy lru --memory 16k --page-size 1k..4k --device nvme,hdd');
    expect(text).toMatch(/^In every run: 16 KiB of memory, lru\.\n\nFaults: trace\npage-size +nvme +hdd\n +1 KiB /);
    expect(text.match(/^.*(?=: trace$)/gm)).toEqual([
      'Faults',
      'Write-backs',
      'TLB misses',
      'Page table reads',
      'Modelled time',
    ]);
  });

  test('rows are in bytes, wide tables fit 80 columns, and CSV adds what varies', () => {
    const sweep = '--memory 32k,64k --os textbook,linux --swappiness 10,60';
    const text = compare(sweep);
    expect(text).toMatch(/Major faults: trace\n +textbook .*\nmemory +fifo .*\n32 KiB /);
    expect(text.split('\n').filter((line) => line.length > 80)).toEqual([]);
    const lines = compare(`${sweep} --csv`).trim().split('\n');
    expect([0, 1, 24].map((line) => lines[line].split(',').slice(19).join())).toEqual([
      'stopped,memory,os,swappiness',
      ',32768,textbook,',
      ',65536,linux,60',
    ]);
  });

  test('a module goes by its name, unless two have one', () => {
    expect(compare('--policy lru,./a.mjs --frames 2')).toMatch(/frames +lru +mine\n/);
    expect(compare('--policy ./a.mjs,./b.mjs --frames 2')).toMatch(/frames +\.\/a\.mjs +\.\/b\.mjs\n/);
  });
});

test.each([
  ['slru:protected=0.1..0.3:0.1', 'slru:protected=0.1 slru:protected=0.2 slru:protected=0.3'],
  ['../p.mjs:a=0..1:b=2..4:x2', '../p.mjs:a=0:b=2 ../p.mjs:a=0:b=4 ../p.mjs:a=1:b=2 ../p.mjs:a=1:b=4'],
  ['p.mjs:a=10%..20%:10:file=../x', 'p.mjs:a=10%:file=../x p.mjs:a=20%:file=../x'],
])('the policies of %s', (text, specs) => expect(policiesOf(text).join(' ')).toBe(specs));

test('a policy that lacks a row has no distance to OPT, and the JSON names the size', () => {
  const cwd = scratch({ 'bad.mjs': policyAt(99) });
  const args = `compare ${BELADY} --policy ./bad.mjs,fifo,opt --frames 3,5`;
  expect(cli(`${args} --html page.html`, { cwd }).stdout).toMatch(/^over OPT +- +\+16\.7%$/m);
  expect(readFileSync(`${cwd}/page.html`, 'utf8')).toContain('["over OPT","- ","+16.7% ",""]');
  const { summary } = JSON.parse(cli(`${args} --json`, { cwd }).stdout);
  const missing = Object.fromEntries(summary.map(({ policy, missingFrames }) => [policy, missingFrames]));
  expect(missing).toEqual({ './bad.mjs': [3], fifo: [], opt: [] });
});

test('a stored trace can name the address at which swap ran out, on any machine of a sweep', () => {
  const { runs } = cliJson('compare --refs a:w,b:w,c:w,d:w --swap 1MiB,4KiB --policy opt --frames 1');
  expect(runs.map(({ stopped }) => stopped?.address)).toEqual([undefined, '0x2000']);
});
