// @module-tag long
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MmulabError } from '../../src/index.js';
import { findProgram } from '../../src/record/programs.js';
import { CLI, cli, cliJson, ENV, ROOT, scratch } from '../support/cli.js';
import { itemsOf, openBytes } from '../support/traces.js';

const plain = readFileSync(`${ROOT}/test/fixtures/formats/rw`);
const pathOf = (name) => `${ROOT}/test/fixtures/packed/${name}`;
const packed = (name) => readFileSync(pathOf(name));
const read = async (bytes, sizes) => itemsOf(await openBytes(bytes, {}, sizes));
const expected = await read(plain);
const STREAMS = { gzip: gzipSync(plain), zstd: packed('rw.zst'), xz: packed('rw.xz') };

describe.each(Object.entries({ ...STREAMS, zip: packed('rw.zip') }))('%s', (_name, bytes) => {
  test('is read in pieces, and from standard input', async () => {
    expect(await read(bytes, [1, 7])).toEqual(expected);
    expect(cliJson('run -', { input: bytes }).accesses.total).toBe(4);
  });

  test('is refused when cut, and never misread when changed', async () => {
    for (let at = 6; at < bytes.length; at += 3) {
      await expect(read(bytes.subarray(0, at)), `cut at ${at}`).rejects.toThrow(MmulabError);
      const changed = Buffer.from(bytes);
      changed[at] ^= 0x10;
      const result = await read(changed).catch((error) => error);
      if (!(result instanceof MmulabError)) expect(result, `changed at ${at}`).toEqual(expected);
    }
  });
});

test.each(Object.entries(STREAMS))(
  '%s members that were concatenated are all read, and rubbish after them is refused',
  async (_name, bytes) => {
    for (const sizes of [[1 << 16], [3]]) {
      expect(await read(Buffer.concat([bytes, bytes, bytes]), sizes)).toEqual([...expected, ...expected, ...expected]);
    }
    await expect(read(Buffer.concat([bytes, Buffer.from('1000 R\n')]))).rejects.toThrow(/cut or damaged/);
  },
);

test("a zip's chunks are read in the order of their names", () => {
  expect(cli(['convert', pathOf('chunks.zip'), '-', '--to', 'rw'])).toMatchObject({
    stdout: plain.toString(),
    stderr: '',
  });
});

test('other files in a zip are joined, and it says so', () => {
  const { stdout, stderr } = cli(['convert', pathOf('two.zip'), '-', '--to', 'rw']);
  expect(stdout).toBe(plain.toString());
  expect(stderr).toMatch(/joined its 2 files in order \(a.txt, b.txt\)/);
});

test('tar and bzip2 are named, with what to do', async () => {
  await expect(read(packed('rw.tgz'))).rejects.toThrow(/tar archive.*tar -xOf/);
  await expect(read(packed('rw.bz2'))).rejects.toThrow(/bzip2 -dc/);
});

describe('advice works when it is followed', () => {
  const NAME = "-it's a:trace $HOME";
  const bash = (cwd, command) =>
    spawnSync('bash', ['-c', `mmulab() { "$NODE" "$CLI" "$@" --json; }; ${command}`], {
      cwd,
      env: { ...ENV, CLI, NAME, NODE: process.execPath },
      encoding: 'utf8',
    });
  // Each makes `out` or `out.zip` from `rw`, with 4 accesses, or from `many`, which has enough to be worth packing.
  const CASES = [
    ['bzip2', 'bzip2', 'bzip2 < rw > out', 4],
    ['lz4', 'lz4', 'lz4 < rw > out', 4],
    ['tar inside gzip', 'tar gzip', 'tar -czf out rw', 4],
    ['bzip2 inside zip', 'bzip2 zip unzip', 'bzip2 rw; zip out.zip rw.bz2', 4],
    ['five layers', 'gzip', 'gzip < rw | gzip | gzip | gzip | gzip > out', 4],
    ['an xz filter', 'xz', 'xz --delta --lzma2 < rw > out', 4],
    ['a long zstd window', 'zstd', 'cat rw | zstd --long=30 > out', 4],
    ['a long window in a later frame', 'zstd', '{ zstd < many; cat rw | zstd --long=28; } > out', 404],
    ['a zstd dictionary with no id', 'zstd', 'cp many DICTIONARY; zstd -D DICTIONARY < many > out', 400],
    ['a zip made with bzip2', 'zip unzip', 'zip -Z bzip2 out.zip many', 400],
    ['such a zip with clutter', 'zip unzip', "cp rw .DS_Store; mv many '[a]'; zip -Z bzip2 out.zip .DS_Store ?a?", 400],
    ['such a zip inside gzip', 'zip unzip gzip', 'zip -Z bzip2 in.zip many; gzip < in.zip > out', 400],
    ['a zip made with LZMA', '7z', '7z a -tzip -mm=LZMA out.zip many', 400],
    ['7-Zip', '7z', '7z a in.7z rw; mv in.7z out', 4],
  ];

  for (const [what, programs, make, accesses] of CASES) {
    test.skipIf(!programs.split(' ').every((program) => findProgram(program)))(what, () => {
      const cwd = scratch({ rw: plain, many: Buffer.concat(new Array(100).fill(plain)) });
      expect(bash(cwd, `${make}; mv out* "./$NAME"`).status).toBe(0);
      const { stderr } = cli(['run', '--', NAME], { cwd });
      expect(stderr).not.toMatch(/cut or damaged/);
      const followed = bash(cwd, /pipe it in: (.*)/.exec(stderr)[1]);
      expect(JSON.parse(followed.stdout).accesses.total, followed.stderr).toBe(accesses);
    });
  }

  test.skipIf(!findProgram('unzip'))('one file of several', () => {
    const cwd = scratch({ [NAME]: packed('two.zip') });
    const { stderr } = cli(['run', '--', NAME], { cwd });
    const { accesses } = JSON.parse(bash(cwd, /for one alone: (.*)/.exec(stderr)[1]).stdout);
    expect(accesses.total).toBe(2);
  });

  test.skipIf(!findProgram('zip'))('none is needed for a member whose name leaves its folder', () => {
    const { stdout } = bash(scratch({ rw: plain }), 'mkdir in; cd in; zip -q out.zip ../rw; mmulab run out.zip');
    expect(JSON.parse(stdout).accesses.total).toBe(4);
  });
});

test('a zstd frame that names a dictionary is not called damaged', async () => {
  const emptyFrameWithDictionary = Buffer.from('28b52ffd212a00010000', 'hex');
  await expect(read(emptyFrameWithDictionary)).rejects.toThrow(
    /needs the zstd dictionary .*id 42.*: \.\.\. \| zstd -dc -f -D DICTIONARY - \| mmulab run -$/,
  );
});
