// The first test needs root, Slurm, munge and iproute2.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, cli, cliJson, ENV, ROOT, scratch } from '../support/cli.js';

const AWKWARD_NAME = "it's a $(trace) 100%.mmut";
const SWEEP = [
  'compare',
  AWKWARD_NAME,
  '--policy',
  'lru,clock,arc,opt',
  '--frames',
  '8..256:x2',
  '--tlb',
  'none',
  '--tlb',
  '16',
  '--no-fetch',
  '--baseline',
  'lru',
];

function folderWithTrace() {
  const cwd = scratch();
  copyFileSync(`${ROOT}/traces/sort.mmut`, `${cwd}/${AWKWARD_NAME}`);
  return cwd;
}

test('a sweep on Slurm equals the local one', () => {
  const cwd = folderWithTrace();
  const command = [
    process.execPath,
    CLI,
    ...SWEEP,
    '--slurm',
    '--shards',
    '3',
    '--workers',
    '2',
    '--sbatch=--time=10',
    '--sbatch=--quiet',
    '--out',
    'saved 5%',
    '--json',
  ];
  const { status, stdout, stderr } = spawnSync(
    'bash',
    [`${import.meta.dirname}/with-slurm.sh`, scratch(), ...command],
    { cwd, env: ENV, encoding: 'utf8', timeout: 240_000, maxBuffer: 2 ** 26 },
  );
  expect(status, stderr).toBe(0);
  expect(readdirSync(`${cwd}/saved 5%`).filter((name) => name.endsWith('.log'))).toHaveLength(3);
  expect(JSON.parse(stdout)).toEqual(cliJson(SWEEP, { cwd }));
});

test('so does one that is killed with SIGKILL and resumed', async () => {
  const cwd = folderWithTrace();
  const saved = () =>
    existsSync(`${cwd}/saved`) ? readdirSync(`${cwd}/saved`).filter((name) => name.endsWith('.job')).length : 0;
  const child = spawn(process.execPath, [CLI, ...SWEEP, '--out', 'saved'], { cwd, env: ENV, stdio: 'ignore' });
  await expect.poll(saved, { timeout: 120_000, interval: 10 }).toBeGreaterThan(3);
  child.kill('SIGKILL');
  await once(child, 'exit');
  const before = saved();
  expect(before).toBeLessThan(48);

  const { stdout, stderr } = cli([...SWEEP, '--out', 'saved', '--json'], { cwd });
  expect(stderr).toContain(`has ${before} of the 48 jobs already`);
  expect(JSON.parse(stdout)).toEqual(cliJson(SWEEP, { cwd }));
});
