// @module-tag long
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, cli, ENV, scratch } from '../support/cli.js';

/** Runs a shell line in which `mmulab` is the build, with its scratch files in the same empty folder. */
function shell(line) {
  const cwd = scratch();
  const script = `set -o pipefail; mmulab() { "$NODE" "$CLI" "$@"; }; ${line}`;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script], {
    cwd,
    encoding: 'utf8',
    env: { ...ENV, NODE: process.execPath, CLI, TMPDIR: cwd },
  });
  return { status, stdout, stderr, files: readdirSync(cwd) };
}

describe.runIf(process.platform === 'linux')('ends cleanly, and leaves no file', () => {
  // A limit on file size fails a write as a full disk does, and needs no privileges.
  test.each([
    'convert demo:sort out.mmut',
    'run demo:sort --frames 8 --events out',
    'run demo:sort --frames 8 --html out',
    'run demo:sort --policy opt --frames 8 --trace-memory 0',
    'dump demo:sort --frames 800 --image out',
  ])('%s, when the disk takes no more', (command) => {
    expect(shell(`ulimit -f 50; mmulab ${command}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^mmulab: cannot write .*size limit.*\n$/),
      files: [],
    });
  });

  test('when standard output is a full device', () => {
    expect(shell('mmulab policies > /dev/full')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^mmulab: .*disk is full.*\n$/),
    });
  });

  test.each([
    'convert demo:sort - --to rw',
    'translate demo:sort --limit 9000',
    'generate zipf -o - --accesses 1G --to din',
  ])('%s | head', (command) => {
    expect(shell(`mmulab ${command} | head -n 1`)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^.+\n$/),
      stderr: '',
      files: [],
    });
  });

  test.each([
    ['generate zipf -o out.mmut --accesses 10G', 'SIGINT'],
    ['run demo:compiler --frames 2 --events out', 'SIGTERM'],
  ])('%s, at %s', async (command, signal) => {
    const cwd = scratch();
    const child = spawn(process.execPath, [CLI, ...command.split(' ')], { cwd, env: ENV, stdio: 'ignore' });
    await expect.poll(() => readdirSync(cwd), { timeout: 60_000 }).toHaveLength(1);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect(readdirSync(cwd)).toEqual([]);
  });

  test('Ctrl-C ends a run with a slow policy within a few of its faults', async () => {
    const slow = `import { appendFileSync } from 'node:fs';
      export default { name: 'slow', needs: 'faults', create: () => ({ load() {}, remove() {}, victim() {
        appendFileSync('victims', '.');
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
        return 0;
      } }) };`;
    const cwd = scratch({ 'slow.mjs': slow, victims: '' });
    const args = [CLI, ...'run demo:compiler --frames 1 --policy ./slow.mjs --events out'.split(' ')];
    const child = spawn(process.execPath, args, { cwd, env: ENV, stdio: 'ignore' });
    const victims = () => statSync(`${cwd}/victims`).size;
    await expect.poll(victims, { timeout: 60_000 }).toBeGreaterThan(100);
    child.kill('SIGINT');
    const before = victims();
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(victims() - before).toBeLessThan(500);
  });

  test.each([
    ['run demo:sort --events out', 'SIGINT'],
    ['run demo:sort --events out --html page', 'SIGTERM'],
    ['dump demo:sort --image out', 'SIGINT'],
    ['compare demo:sort --html out', 'SIGINT'],
    ['curve demo:sort --svg out', 'SIGINT'],
  ])('%s, at %s, while its policy loops', async (command, signal) => {
    const loops = `import { writeFileSync } from 'node:fs';
      export default { create: () => ({ load() {}, remove() {}, victim() { writeFileSync('stuck', ''); for (;;); } }) };`;
    const cwd = scratch({ 'loops.mjs': loops, out: 'old' });
    const args = [CLI, ...`${command} --frames 4 --policy ./loops.mjs`.split(' ')];
    const child = spawn(process.execPath, args, { cwd, env: { ...ENV, TMPDIR: cwd }, stdio: 'ignore' });
    onTestFinished(() => void child.kill('SIGKILL'));
    await expect.poll(() => existsSync(`${cwd}/stuck`), { timeout: 60_000 }).toBe(true);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect(readdirSync(cwd)).toEqual(['loops.mjs', 'out', 'stuck']);
    expect(readFileSync(`${cwd}/out`, 'utf8')).toBe('old');
  });

  test("after it has written all the events of a user's policy", () => {
    const first = 'export default { create: () => ({ load() {}, remove() {}, victim: () => 0 }) };';
    const cwd = scratch({ 'first.mjs': first });
    const eventsOf = (policy) => {
      cli(`run demo:sort --frames 1 --limit 20000 --policy ${policy} --events out`, { cwd });
      return readFileSync(`${cwd}/out`, 'utf8');
    };
    const events = eventsOf('./first.mjs');
    expect(events.length).toBeGreaterThan(2 ** 20);
    expect(events === eventsOf('fifo')).toBe(true);
    expect(readdirSync(cwd)).toEqual(['first.mjs', 'out']);
  });

  test.each([
    ['--frames 200000000', /over the limit/],
    ['--frames 130000000', /out of memory/],
  ])('run %s, under a cap on memory', (option, message) => {
    const { status, stderr } = shell(`ulimit -d 1000000; mmulab run --refs 1 ${option}`);
    expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringMatching(message)]]);
  });
});
