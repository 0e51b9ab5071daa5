// @module-tag long
// Against stand-ins for Slurm's commands. test/outside has a real cluster.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, cli, ENV, expectRefusal, scratch } from '../support/cli.js';

const SWEEP = 'compare --refs 1,2,3 --frames 1..4 --slurm --out saved';

function cluster(afterReply, parameters = '(null)') {
  const scripts = {
    sbatch: `echo "$@" > asked; cat > script; echo 'a banner'; echo '77;north'; ${afterReply}`,
    scontrol: `echo 'MaxArraySize            = 4'; echo 'SchedulerParameters     = ${parameters}'`,
    scancel: 'echo "$@" > cancelled',
  };
  const cwd = scratch(
    Object.fromEntries(Object.entries(scripts).map(([name, text]) => [name, `#!/bin/sh\n${text}\n`])),
  );
  for (const name of Object.keys(scripts)) chmodSync(`${cwd}/${name}`, 0o755);
  return { cwd, env: { ...ENV, PATH: `${cwd}:${ENV.PATH}` } };
}

test.runIf(process.platform === 'linux')(
  'an array fits the cluster, asks for its processors, and takes options',
  () => {
    const place = cluster('for task in 1 2 3; do SLURM_ARRAY_TASK_ID=$task sh script > /dev/null; done');
    const { status, stderr } = cli(`${SWEEP} --workers 2 --sbatch=--time=5 --sbatch=-pshort`, place);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/allows 3 shards[\s\S]*job 77 to north/)]);
    expect(readFileSync(`${place.cwd}/asked`, 'utf8')).toMatch(
      /--array=1-3 .*--requeue --open-mode=append --cpus-per-task=2 --time=5 -pshort/,
    );
    expectRefusal(`${SWEEP} --sbatch=--array=1`, /--shards sizes the array/, place);
  },
);

test.runIf(process.platform === 'linux')('max_array_tasks bounds the array, and sbatch is never quiet', () => {
  const tasks = 'for task in 1 2; do SLURM_ARRAY_TASK_ID=$task sh script > /dev/null; done';
  const place = cluster(tasks, 'bf_continue,max_array_tasks=2,defer');
  const { status, stderr } = cli(
    `${SWEEP} --sbatch=--quiet --sbatch=-Q --sbatch=-QO --sbatch=-pQ --sbatch=--qos=a`,
    place,
  );
  expect([status, stderr]).toEqual([0, expect.stringMatching(/max_array_tasks allows 2 shards[\s\S]*job 77/)]);
  expect(readFileSync(`${place.cwd}/asked`, 'utf8')).toMatch(/--array=1-2 .*--open-mode=append -O -pQ --qos=a\n/);
});

test.runIf(process.platform === 'linux')('Ctrl-C cancels it on the cluster that took it', async () => {
  const place = cluster('exec sleep 5');
  const child = spawn(process.execPath, [CLI, ...`${SWEEP} --shards 2`.split(' ')], place);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  await once(child, 'exit');
  expect(readFileSync(`${place.cwd}/cancelled`, 'utf8')).toBe('--clusters=north 77\n');
});
