// Needs Linux, valgrind, a C compiler with a static C library, /var/tmp on a disk, and /dev/shm.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { NATIVE_PAGING } from '../../src/trace/native/layout.js';
import { openTrace } from '../../src/trace/open.js';
import { cli, cliJson } from '../support/cli.js';

/** As in programs/common.h and programs/calls.c. */
const [PAGE, SIZE, PLACE] = [4096n, 65_536n, 0x30000000n];
const [cwd, tmpfs] = ['/var/tmp', '/dev/shm'].map((folder) => mkdtempSync(path.join(folder, 'mmulab-calls-')));
afterAll(() => {
  for (const folder of [cwd, tmpfs]) rmSync(folder, { recursive: true, force: true });
});
beforeAll(() => {
  const source = path.join(import.meta.dirname, 'programs/calls.c');
  execFileSync('cc', ['-O1', '-Wall', '-Wextra', '-Werror', '-static', '-pthread', '-o', 'calls', source], { cwd });
});

async function record(way, options) {
  const file = path.join(way === 'tmpfs' ? tmpfs : cwd, 'data');
  rmSync(file, { force: true });
  const { stdout, stderr } = cli(['record', '--json', '-o', 't.mmut', ...options, '--', './calls', way, file], { cwd });
  expect(stdout && JSON.parse(stdout).exitCode, stderr).toBe(0);
  const trace = await openTrace(path.join(cwd, 't.mmut'), { warn: () => {} });
  const events = [];
  for await (const batch of trace.ready(NATIVE_PAGING).batches) events.push(...batch.events.map(({ event }) => event));
  await trace.close();
  return { events, stderr };
}

const range = (type, offset, length) => ({ type, offset, length });
const isOnData = ({ file }) => /data/.test(file);
const isPlaced = ({ start }) => start >= PLACE && start < PLACE + 3n * SIZE;
const isKernels = ({ type }) => type === 'kernelMemory';
const changes = (unit, counts) => counts.map((count) => ({ change: count * unit }));
const [MAP, WRITTEN, DROPPED] = [{ type: 'map' }, range('writeFile', 0n, SIZE), { type: 'dropFile' }];
const IN_MEMORY = [
  { ...WRITTEN, inMemory: true },
  { ...range('readFile', 0n, PAGE), inMemory: true },
  range('punchFile', PAGE, PAGE),
  range('punchFile', SIZE, 0n),
  { ...MAP, inMemory: true },
  range('punchFile', 2n * PAGE, PAGE),
  DROPPED,
];

describe.each([
  ['whole', []],
  ['reduced', ['--reduce']],
])('a %s recording', (_, options) => {
  test.each([
    ['lazy', isPlaced, [MAP, { type: 'advise', advice: 'free', start: PLACE, size: SIZE }]],
    [
      'locks',
      isPlaced,
      [
        MAP,
        { type: 'lock', size: 2n * PAGE, onFault: true },
        { type: 'lock', size: 2n * PAGE, onFault: undefined },
        MAP,
        { type: 'lock', size: SIZE, onFault: true },
        { ...MAP, locked: true, populate: true },
        { type: 'unlock', size: SIZE },
      ],
    ],
    [
      'lock-all',
      (event) => isPlaced(event) || event.locked || event.type === 'unlock',
      [
        { name: '[heap]', locked: true, populate: true },
        { start: PLACE, locked: true, populate: true },
        { type: 'unlock', start: 0n },
        { ...MAP, locked: undefined, populate: undefined },
      ],
    ],
    ['memfd', isOnData, IN_MEMORY],
    ['tmpfs', isOnData, IN_MEMORY],
    [
      'syncs',
      isOnData,
      [
        { ...WRITTEN, inMemory: undefined },
        range('syncFile', 0n, 0n),
        range('syncFile', 0n, 0n),
        range('punchFile', SIZE, 0n),
        MAP,
        range('syncFile', PAGE, PAGE),
        WRITTEN,
        range('syncFile', 0n, SIZE),
      ],
    ],
    [
      'cache',
      isOnData,
      [
        { type: 'readFile', length: 0n, fileSize: SIZE },
        range('prefetchFile', 0n, 0n),
        range('uncacheFile', PAGE, PAGE),
        range('uncacheFile', 0n, PAGE),
      ],
    ],
    ['ends', isOnData, [PAGE, 2n * PAGE, 0n].flatMap((size) => [WRITTEN, range('punchFile', size, 0n), DROPPED])],
    ['pipes', isKernels, changes(4096, [1, 1, -1, -1, 16, -16])],
    ['threads', isKernels, changes(26 * 1024, [1, -1, 1, 1, -1, -1])],
  ])('has the events of %s', async (way, isWanted, expected) => {
    const { events, stderr } = await record(way, options);
    expect(events.filter(isWanted)).toMatchObject(expected);
    expect(stderr).not.toMatch(/cannot follow/);
  });

  test('remembers what it could not follow', async () => {
    const unfollowed = ['AIO', 'MADV_COLD', 'MADV_PAGEOUT', 'an mremap that valgrind refused'];
    expect((await record('unfollowed', options)).stderr).toMatch(/cannot\s+follow.*AIO/s);
    expect(cliJson(['run', 't.mmut'], { cwd }).trace.recorded.unfollowed).toEqual(unfollowed);
    expect(cli(['run', 't.mmut'], { cwd }).stdout).toMatch(/cannot\s+follow.*AIO/s);
  });
});
