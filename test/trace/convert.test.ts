// @module-tag long
import { linkSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, cliJson, expectRefusal, scratch } from '../support/cli.js';

const LACKEY = 'I  00000ffe,4\n M 00002000,8\n L 7ffc00000000,1\n S 00000010,2\n';

test.each([
  ['lackey', LACKEY, /^$/],
  ['rw', '00000ffe R\n00001000 R\n00002000 W\n7ffc00000000 R\n00000010 W\n', /cannot hold: fetches.*modifies.*sizes/],
  ['din', '2 00000ffe\n2 00001000\n1 00002000\n0 7ffc00000000\n1 00000010\n', /cannot hold: modifies.*sizes/],
  [
    'csv',
    'op,address,size,pid\nfetch,0x00000ffe,4,0\nmodify,0x00002000,8,0\nread,0x7ffc00000000,1,0\nwrite,0x00000010,2,0\n',
    /^$/,
  ],
  ['pages', '0:x\n1:x\n2:w\n34355544064\n0:w\n', /cannot hold: modifies.*offsets/],
])('--to %s writes the trace, says what is lost, and keeps the faults', (format, text, lost) => {
  const { stdout, stderr } = cli(`convert - - --to ${format}`, { input: LACKEY });
  expect(stdout).toBe(text);
  expect(stderr).toMatch(lost);
  const counts = (input) => {
    const { faults, writeBacks, accesses } = cliJson('run - --frames 2', { input });
    return [faults, writeBacks, accesses.total];
  };
  expect(counts(stdout)).toEqual(counts(LACKEY));
});

test('oracleGeneral gets each next access, counted from 1', () => {
  const bytes = cli('convert --refs 9,5,9 - --to oracle-general', { encoding: 'buffer' }).stdout;
  const records = [0, 24, 48].map((at) => [
    bytes.readBigUInt64LE(at + 4),
    bytes.readUInt32LE(at + 12),
    bytes.readBigInt64LE(at + 16),
  ]);
  expect(records).toEqual([
    [9n, 4096, 3n],
    [5n, 4096, -1n],
    [9n, 4096, -1n],
  ]);
});

test('a trace comes back from .mmut byte for byte', () => {
  const cwd = scratch({ log: LACKEY });
  expect(cliJson('convert log out.mmut', { cwd })).toMatchObject({ format: 'mmut', accesses: 5, lost: [] });
  expect(cli('convert out.mmut - --to lackey', { cwd }).stdout).toBe(LACKEY);
});

test('--limit and --no-fetch shape what is written', () => {
  expect(cli('convert - - --to lackey --no-fetch --limit 2', { input: LACKEY }).stdout).toBe(
    ' M 00002000,8\n L 7ffc00000000,1\n',
  );
});

test('several inputs join in order, names and all', () => {
  const cwd = scratch({ a: '1000 R\n', b: ' S 2000,4\n', first: 'a,b\n', second: 'b,c:w\n' });
  expect(cli('convert a b a - --to rw', { cwd }).stdout).toBe('00001000 R\n00002000 W\n00001000 R\n');
  cliJson('convert first second names.mmut', { cwd });
  expect(cliJson('step names.mmut', { cwd }).steps.map(({ page, fault }) => [page, fault])).toEqual([
    ['a', 'major'],
    ['b', 'major'],
    ['b', null],
    ['c', 'minor'],
  ]);
  expectRefusal('convert a first out', /cannot be joined/, { cwd });
});

test('mappings and processes are named as lost', () => {
  const input = 'map 0 4k r anon\nread 0\nfork 1\nswitch 1\nread 0\n';
  expect(cli('convert - - --to rw', { input }).stderr).toMatch(/mappings; processes \(their pages merge\); forks/);
});

test('a failure leaves the old output as it was, and no input is overwritten under another name', () => {
  const cwd = scratch({ good: LACKEY, bad: `${LACKEY} L zz,4\n`, out: 'old' });
  linkSync(`${cwd}/good`, `${cwd}/alias`);
  expectRefusal('convert good bad out', /bad, line 5/, { cwd });
  expectRefusal('convert good alias', /overwritten/, { cwd });
  expectRefusal('convert good missing/out', /cannot write missing\/out/, { cwd });
  expectRefusal('convert good out.gz', /does not compress/, { cwd });
  expect(readFileSync(`${cwd}/out`, 'utf8')).toBe('old');
  expect(readdirSync(cwd).sort()).toEqual(['alias', 'bad', 'good', 'out']);
});
