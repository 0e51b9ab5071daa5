// @module-tag long
// What reports say of recordings, on traces that are made by hand.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli, cliJson, ROOT, scratch } from '../support/cli.js';
import { nativeBytes, traceOf } from '../support/traces.js';

const [CODE, TABLE, BUFFER] = [0x400000n, 0x10000000n, 0x20000000n];
const map = (start, pages, more) => ({
  type: 'map',
  start,
  size: pages * 4096n,
  rights: 7,
  shared: false,
  offset: 0n,
  ...more,
});
const touch = (instruction, kind, start, pages) =>
  pages.flatMap((page) => [
    { kind: 'fetch', address: CODE + instruction, size: 4 },
    { kind, address: start + BigInt(page) * 4096n, size: 8 },
  ]);
const ITEMS = [
  map(CODE, 1n, { file: 'prog', offset: 0x1000n }),
  map(TABLE, 4n, { maker: 'new_table' }),
  map(BUFFER, 8n),
  ...touch(0x10n, 'write', TABLE, [0, 1, 2]),
  ...touch(0x110n, 'read', BUFFER, [0, 1, 2, 3, 4]),
  ...touch(0x200n, 'read', TABLE, [0]),
];
const SYMBOLS = [
  [
    'prog',
    [
      [0x1000, 0x100, 'fill'],
      [0x1100, 0x100, 'scan'],
    ],
  ],
];

async function folderWith(recorded = {}, chunkAccesses = undefined) {
  const facts = { command: ['prog', 'a b'], cut: false, skipped: 0, ...recorded };
  const trace = { ...traceOf(ITEMS), recorded: () => facts, symbols: async () => SYMBOLS };
  return scratch({ 'trace.mmut': await nativeBytes(trace, chunkAccesses) });
}

test('regions tell anonymous mappings apart, and mappings still adds them up', async () => {
  const { regions, mappings, functions } = cliJson('run trace.mmut --frames 3', { cwd: await folderWith() });
  expect(regions).toMatchObject([
    {
      pid: 0,
      start: '0x10000000',
      size: 16_384,
      maker: 'new_table',
      faults: { minor: 3, major: 1 },
      writeBacks: { total: 3 },
    },
    {
      pid: 0,
      start: '0x20000000',
      size: 32_768,
      maker: null,
      faults: { minor: 5, major: 0 },
      writeBacks: { total: 0 },
    },
  ]);
  expect(mappings.map(({ name, faults }) => `${name} ${faults.total}`)).toEqual(['[anon] 9', 'prog 1']);
  expect(functions).toBeUndefined();
});

test.each([
  ['in one chunk', undefined, 'lru'],
  ['with chunks that end between a fetch and its access', 3, 'lru'],
  ['when the trace is stored first', 3, 'opt'],
])('--functions blames a fault on its instruction, and a write-back on the store, %s', async (_, chunk, policy) => {
  const cwd = await folderWith({}, chunk);
  expect(cliJson(`run trace.mmut --frames 2 --functions --policy ${policy}`, { cwd }).functions).toEqual([
    { name: 'scan', file: 'prog', noSymbol: null, faults: { total: 5, minor: 5, major: 0 }, writeBacks: 0 },
    { name: 'fill', file: 'prog', noSymbol: null, faults: { total: 4, minor: 3, major: 1 }, writeBacks: 3 },
    { name: null, file: 'prog', noSymbol: 'unlisted', faults: { total: 1, minor: 0, major: 1 }, writeBacks: 0 },
  ]);
});

test('the terminal lists functions on request, and the page always', async () => {
  const cwd = await folderWith();
  const { stdout } = cli('run trace.mmut --frames 2 --functions --details', { cwd });
  for (const line of [
    /^Command +prog 'a b'$/m,
    /^16 KiB at 0x10000000 +new_table +3 +1 /m,
    /^scan +prog +5 +0$/m,
    /^fill +prog +3$/m,
  ])
    expect(stdout).toMatch(line);
  expect(stdout).not.toContain('was cut');
  expect(cli('run trace.mmut --frames 2 --html page.html', { cwd }).stdout).not.toContain('scan');
  expect(readFileSync(`${cwd}/page.html`, 'utf8')).toContain('Functions that fault most');
});

describe('a cut recording says so', () => {
  const CUT = 'trace.mmut was cut before its program ended';
  const STUDIES = ['curve', 'compare --policy lru --frames 2 --workers 1', 'bench --policy lru --frames 2 --repeats 1'];
  const onCut = async (command, more = '') => {
    const cwd = await folderWith({ cut: true });
    const result = cli(`${command} trace.mmut ${more}`.trim(), { cwd });
    expect(result.status, result.stderr).toBe(0);
    return { ...result, cwd };
  };

  test.each(['translate', 'translate --brief', 'dump --image image', 'info'])('in %s', async (command) => {
    expect((await onCut(command)).stdout).toContain(CUT);
  });

  test.each(['run', 'step', ...STUDIES])('in %s, and on its page', async (command) => {
    const { stdout, cwd } = await onCut(command, '--html page.html');
    expect(stdout).toContain(CUT);
    expect(readFileSync(`${cwd}/page.html`, 'utf8')).toContain(CUT);
  });

  test.each(['run', 'dump --image image', 'info', ...STUDIES])('in the JSON of %s', async (command) => {
    expect((await onCut(command, '--json')).stdout).toContain('"cut": true');
  });

  test.each(STUDIES)('by a warning beside the CSV of %s', async (command) => {
    const { stdout, stderr } = await onCut(command, '--csv');
    expect([stdout.includes(CUT), stderr.includes(CUT)]).toEqual([false, true]);
  });

  test('in merge, and on its page', async () => {
    const { cwd } = await onCut(STUDIES[1], '--out saved');
    expect(cli('merge saved --html page.html', { cwd }).stdout).toContain(CUT);
    expect(readFileSync(`${cwd}/page.html`, 'utf8')).toContain(CUT);
  });

  test('on standard input', async () => {
    const input = readFileSync(`${await folderWith({ cut: true, skipped: 9 })}/trace.mmut`);
    expect(cli('run - --frames 2', { input }).stdout).toMatch(/was cut before[\s\S]*first 9 accesses/);
  });

  test.each([
    [100, '4k', true],
    [500, '16', true],
    [100_000, '4k', false],
  ])('after convert --limit %i at a page size of %s, if that cut it', (limit, pageSize, cut) => {
    const cwd = scratch();
    cliJson(
      [
        'convert',
        `${ROOT}/test/fixtures/version-2-recorded.mmut`,
        'part.mmut',
        `--limit=${limit}`,
        `--page-size=${pageSize}`,
      ],
      { cwd },
    );
    const { trace, functions } = cliJson('run part.mmut --functions', { cwd });
    expect(trace.recorded).toEqual({ command: ['sample'], cut, skipped: 0 });
    expect(functions.map(({ name }) => name)).toContain('fill');
  });
});
