import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, writeSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, ENV, ROOT, scratch } from '../support/cli.js';

const LINES = Buffer.from('1000 R\n2000 W\n');

function folderWithFifo() {
  const cwd = scratch();
  execFileSync('mkfifo', ['fifo'], { cwd });
  return cwd;
}

/** What a program prints, once it has exited by itself. Its standard input stays open. */
async function outcomeOf(source, cwd, input = '') {
  const program = `import { PassThrough } from 'node:stream';
    import { replay } from '${ROOT}/dist/index.js';
    const stop = new AbortController();
    setTimeout(() => stop.abort(), 500);
    const busy = () => { const timer = setInterval(() => {}, 1000); return () => clearInterval(timer); };
    console.log(await replay(${source}, { frames: 2, signal: stop.signal }).catch(({ name }) => name));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], { cwd, env: ENV });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.write(input);
  const [printed, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  return [printed, status];
}

describe.runIf(process.platform === 'linux')('an abort ends a stalled read, and the process exits', () => {
  const ABORTED = ['AbortError\n', 0];

  test.each([
    ['standard input', "'-'", LINES],
    ['gzip on standard input', "'-'", gzipSync(LINES, { level: 0 }).subarray(0, 20)],
    ['a FIFO with no writer', "'fifo'"],
    ['a stream', "new PassThrough().on('close', busy())"],
    ['a web stream', 'new ReadableStream({ cancel: busy() })'],
    ['a generator', '(async function* () { await new Promise(() => {}); })()'],
  ])('%s', async (_name, source, input = '') => {
    expect(await outcomeOf(source, folderWithFifo(), input)).toEqual(ABORTED);
  });

  test('a FIFO whose writer has paused', async () => {
    const cwd = folderWithFifo();
    const writer = openSync(`${cwd}/fifo`, 'r+');
    onTestFinished(() => closeSync(writer));
    writeSync(writer, LINES);
    expect(await outcomeOf("'fifo'", cwd)).toEqual(ABORTED);
  });
});

test.runIf(process.platform === 'linux').each([
  ['a late writer', '{ sleep 1; lines > fifo; } & mmulab fifo'],
  ['an early writer', 'lines > fifo & mmulab fifo'],
  ['a writer that has gone', 'mmulab <(lines)'],
  ['/dev/stdin', 'lines | mmulab /dev/stdin'],
])('a pipe is read whole by its name: %s', (_name, line) => {
  const script = `lines() { printf '${LINES}'; }; mmulab() { "$NODE" "$CLI" run "$1" --json; }; ${line}`;
  const env = { ...ENV, NODE: process.execPath, CLI };
  const printed = execFileSync('bash', ['-c', script], { cwd: folderWithFifo(), env, timeout: 60_000 });
  expect(JSON.parse(printed).accesses.total).toBe(2);
});
