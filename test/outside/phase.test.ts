// Recordings of one phase. Needs Linux, valgrind, a C compiler and python3.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, cliJson, scratch } from '../support/cli.js';

function record(flags, command) {
  const cwd = scratch();
  execFileSync('cc', ['-O2', '-pthread', '-o', 'phases', `${import.meta.dirname}/programs/phases.c`], { cwd });
  const result = cli(['record', '-o', 'out.mmut', ...flags.split(' '), '--', ...command], { cwd });
  return { ...result, cwd, json: (words, options) => cliJson(words, { cwd, ...options }) };
}

/** The faults of the one mapping of 200 pages, which the phase's 50 fresh pages are in. */
const tableFaults = ({ regions }) => regions.find(({ pid, size }) => pid === 0 && size === 200 * 4096).faults.total;

test.each([
  ['a recursive function', '--phase solve', 'r'],
  ['a function that two threads call', '--phase solve', 't'],
  ['a function that a forked child leaves first', '--phase solve', 'f'],
  ['a function that is left by longjmp', '--phase solve', 'j'],
  ['marks', '--phase-marks', 'r'],
])('the phase of %s starts warm, and ends where it should', (_, flags, how) => {
  const { status, stderr, json } = record(flags, ['./phases', how]);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('was stopped at the end of the phase');
  expect(tableFaults(json('run out.mmut'))).toBe(50);
});

test('every command counts the phase alone, and says so', () => {
  const { cwd, json } = record('--phase solve', ['./phases']);
  const run = json('run out.mmut --frames 120');
  const { total } = run.accesses;
  expect(run.trace.recorded.phase).toBe('solve');
  expect(run.config.warmup).toBeGreaterThan(10 * total);
  expect(json('info out.mmut')).toMatchObject({ accesses: { total }, warmup: run.config.warmup });
  expect(json('curve out.mmut --frames 120')).toMatchObject({
    accesses: total,
    points: [{ faults: run.faults.total }],
  });
  expect(json('compare out.mmut --frames 120 --policy lru --workers 1').runs[0].faults).toEqual(run.faults);
  expect(json('run - --frames 120', { input: readFileSync(`${cwd}/out.mmut`) }).faults).toEqual(run.faults);
  expect(json('run out.mmut --no-fetch').accesses.total).toBe(total - run.accesses.fetch);
  expect(json('run out.mmut --warmup 100 --limit 300').accesses.total).toBe(200);
  for (const [command, key] of [
    ['step', 'steps'],
    ['translate', 'translations'],
  ])
    expect(
      json(`${command} out.mmut --limit 2 --frames 20`)[key].map(({ access }) => access - run.config.warmup),
    ).toEqual([1, 2]);
  json('convert out.mmut part.mmut --limit 300');
  expect(json('run part.mmut').accesses.total).toBe(300);
  expect(json('convert out.mmut out.din').lost.join()).toContain('where its phase begins');
  expect(cli('convert out.mmut out.mmut two.mmut', { cwd }).stderr).toContain('cannot follow another trace');
  expect(cli('run out.mmut --warmup 1M', { cwd }).stderr).toMatch(/nothing to count: the phase of out.mmut has/);
  for (const command of ['run', 'info', 'curve', 'compare --frames 120 --policy lru --workers 1'])
    expect(cli(`${command} out.mmut`, { cwd }).stdout).toMatch(/Only\s+the\s+call\s+of\s+solve/);
});

test.each(['--phase solve', '--phase-marks'])(
  '%s counts the same when it is reduced, by record or by convert',
  (flags) => {
    const { cwd, json } = record(flags, ['./phases']);
    json('convert out.mmut converted.mmut --reduce --min-frames 16');
    const { status, stderr } = cli(`record -o reduced.mmut ${flags} --reduce --min-frames 16 -- ./phases`, { cwd });
    expect(status, stderr).toBe(0);
    const [full, ...reduced] = ['out', 'reduced', 'converted'].map((name) => {
      const { accesses, config, faults, writeBacks, functions } = json(`run ${name}.mmut --frames 60 --functions`);
      const curve = json(`curve ${name}.mmut --frames 60`).points[0].faults;
      return {
        accesses,
        warmup: config.warmup,
        faults,
        writeBacks,
        functions,
        curve,
        info: json(`info ${name}.mmut`).warmup,
      };
    });
    expect(full.faults.major).toBeGreaterThan(50);
    expect(reduced).toEqual([full, full]);
  },
);

test("record's limit counts from the start of the phase", () => {
  expect(record('--phase solve --limit 123', ['./phases']).json('run out.mmut').accesses.total).toBe(123);
});

test('a phase that never ends is kept, and one that never begins is an error', () => {
  const endless = record('--phase solve', ['./phases', 'x']);
  expect(endless.stderr).toContain('the program ended before the call of solve did');
  expect(tableFaults(endless.json('run out.mmut'))).toBe(50);
  for (const [flags, reason] of [
    ['--phase solv', 'never entered a function named solv'],
    ['--phase-marks', 'made no mark'],
    ['--phase solve --skip 5', 'leave out --skip'],
    ['--phase solve --recorder lackey', 'lackey cannot'],
  ]) {
    const { status, stderr, cwd } = record(flags, ['true']);
    expect([status > 0, existsSync(`${cwd}/out.mmut`)]).toEqual([true, false]);
    expect(stderr).toContain(reason);
  }
});

test('a shell can make marks around another program', () => {
  const { json } = record('--phase-marks', [
    'sh',
    '-c',
    'test -e /mmulab/begin; ./phases x; test -e /mmulab/end; sleep 100',
  ]);
  const programs = json('run out.mmut').processes.map(({ program }) => program);
  expect(programs).toContain('phases');
  expect(programs).not.toContain('sleep');
});

test('python3 can make marks', () => {
  const script = "import os; os.path.exists('/mmulab/begin'); b = b'x' * (500 << 12); os.path.exists('/mmulab/end')";
  const { faults } = record('--phase-marks', ['/usr/bin/python3', '-S', '-c', script]).json('run out.mmut');
  expect(faults.total).toBeGreaterThanOrEqual(500);
  expect(faults.total).toBeLessThan(550);
});
