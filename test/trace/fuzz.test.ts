import { readdirSync, readFileSync } from 'node:fs';
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
import fc from 'fast-check';
import { pack, unpack } from 'msgpackr';
import { expect, test } from 'vitest';
import { MmulabError, replay } from '../../src/index.js';
import { formatNames } from '../../src/trace/choose-reader.js';
import { blockHeader } from '../../src/trace/native/layout.js';
import { loadZstd } from '../../src/trace/native/zstd.js';
import { ROOT } from '../support/cli.js';
import { itemsOf, openBytes } from '../support/traces.js';

const filesIn = (folder) =>
  readdirSync(`${ROOT}/test/fixtures/${folder}`).map((name) => readFileSync(`${ROOT}/test/fixtures/${folder}/${name}`));
const NATIVE_NAMES = ['version-1', 'version-2-converted', 'version-2-recorded'];
const nativeFile = (name) => readFileSync(`${ROOT}/test/fixtures/${name}.mmut`);
const zstd = await loadZstd();
const SEEDS = [
  ...filesIn('formats'),
  ...filesIn('packed'),
  ...NATIVE_NAMES.map(nativeFile),
  readFileSync(`${ROOT}/test/fixtures/version-1.script`),
  Buffer.from('1\n2\n0 3 0 1\n4 9 1 0\nc 0\nw 4\nr 1\ne 0\n'),
  Buffer.from('l 10 1\ns 20 2\n'),
  Buffer.alloc(192).fill('\x19\0\0\0\x01\0\0\0\0\0\0\0', 0, 12, 'latin1'),
];
const runs = (factor) => ({ numRuns: factor * fc.readConfigureGlobal().numRuns });

const insertions = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  fc
    .constantFrom('\n', ' ', ',', '"', ':', '0x', '-', '#', '99999999', 'ffffffffffffffff', '\0', '__proto__', 'exit\n')
    .map((text) => Buffer.from(text)),
);
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), insertions), { maxLength: 4 });
const edited = (bytes, changes) =>
  changes.reduce((current, [place, removed, inserted]) => {
    const at = place % (current.length + 1);
    return Buffer.concat([current.subarray(0, at), inserted, current.subarray(at + removed)]);
  }, bytes);

/** One line, unless it lists a table's columns. No control character of the trace gets into it. */
const REFUSAL = /^\P{Cc}+(?:They hold:\n(?: {2}\d+: "\P{Cc}+\n)*Name them \P{Cc}+)?$/u;

/** Either a report that adds up, or our own error. */
async function expectReportOrRefusal(source, options) {
  const result = await replay(source, { frames: 3, limit: 3000, onWarning() {}, ...options }).catch((error) => error);
  if (result instanceof MmulabError) expect(result.message).toMatch(REFUSAL);
  else if (result instanceof Error) throw result;
  else expect(result.tlb.hits + result.tlb.misses).toBe(result.accesses.total);
}

test.each([undefined, ...formatNames()])('no edited file upsets the reader of %s', (format) =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...SEEDS), edits, fc.boolean(), (bytes, changes, skipBad) =>
      expectReportOrRefusal(edited(bytes, changes), { format, skipBad }),
    ),
    runs(format ? 2 : 15),
  ),
);

const wordOf = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** A file with other contents in the first block of a tag, and checksums that hold again. */
function withBlock(file, tag, change) {
  const start = file.indexOf(tag);
  const end = start + 16 + file.readUInt32LE(start + 4);
  const payload = change(file.subarray(start + 16, end));
  return Buffer.concat([file.subarray(0, start), blockHeader(tag, payload), payload, file.subarray(end)]);
}

/** `change` gets the first chunk's summary and its inflated columns. */
function withChunk(file, change) {
  const [inflate, compress] =
    file[8] === 1
      ? [(bytes) => brotliDecompressSync(bytes), (bytes) => brotliCompressSync(bytes, { params: { 1: 1 } })]
      : [(bytes, length) => Buffer.from(zstd.inflate(bytes, length)), (bytes) => Buffer.from(zstd.compress(bytes, 1))];
  return withBlock(file, 'CHNK', (payload) => {
    let at = 4 + payload.readUInt32LE(0);
    const summary = unpack(payload.subarray(4, at));
    const columns = summary.columns.map(([, length, inflated]) => {
      at += length;
      return inflate(payload.subarray(at - length, at), inflated);
    });
    change(summary, columns);
    const packed = columns.map(compress);
    const head = pack({
      ...summary,
      columns: summary.columns.map(([name], index) =>
        [name, packed[index].length, columns[index].length].slice(0, 1 + file[8]),
      ),
    });
    return Buffer.concat([wordOf(head.length), head, ...packed]);
  });
}

test.each(NATIVE_NAMES)('%s replays as before when its chunk is only packed again', async (name) => {
  expect(await replay(withChunk(nativeFile(name), () => {}))).toEqual(await replay(nativeFile(name)));
});

const replayOptions = fc.record({
  pageSize: fc.constantFrom(4096, 4096, 8192),
  policy: fc.constantFrom('lru', 'opt'),
  split: fc.boolean(),
});

test.each(NATIVE_NAMES)('no change to a column of %s upsets the reader, with its checksums mended', (name) =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.nat(),
      fc.nat(255),
      fc.option(edits, { freq: 2 }),
      replayOptions,
      (which, place, value, changes, options) => {
        const bytes = withChunk(nativeFile(name), (_summary, columns) => {
          const index = which % columns.length;
          if (changes) columns[index] = edited(columns[index], changes);
          else columns[index][place % columns[index].length] = value;
        });
        return expectReportOrRefusal(bytes, options);
      },
    ),
    runs(10),
  ),
);

test.each(['blocks', 'path', 'codePages', 'codeRuns', 'gaps', 'distances', 'farPages', 'steps', 'joins'])(
  'nor does any word in the %s of a recording',
  (name) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.oneof(fc.nat(80), fc.integer()), replayOptions, (place, value, options) => {
        const bytes = withChunk(nativeFile('version-2-recorded'), (summary, columns) => {
          const column = columns[summary.columns.findIndex(([known]) => known === name)];
          column.writeInt32LE(value, 4 * (place % (column.length >> 2)));
        });
        return expectReportOrRefusal(bytes, options);
      }),
      runs(2),
    ),
);

test('nor do changed symbols', () =>
  fc.assert(
    fc.asyncProperty(edits, async (changes) => {
      const bytes = withBlock(nativeFile('version-2-recorded'), 'SYMB', (payload) => {
        const value = edited(Buffer.from(zstd.inflate(payload.subarray(4), payload.readUInt32LE(0))), changes);
        return Buffer.concat([wordOf(value.length), zstd.compress(value, 1)]);
      });
      const trace = await openBytes(bytes);
      await itemsOf(trace);
      const symbols = await trace.symbols().catch((error) => error);
      if (!(symbols instanceof MmulabError)) expect(symbols).toBeInstanceOf(Array);
    }),
  ));

test('a size that a chunk claims is refused before it is allocated', async () => {
  for (const name of NATIVE_NAMES) {
    const bytes = withChunk(nativeFile(name), (summary) => Object.assign(summary, { read: 2 ** 40 }));
    await expect(replay(bytes)).rejects.toThrow(/number of accesses is \d+, over the limit/);
  }
  await expect(replay(Buffer.from('0 4000000000 0 0\n'), { format: 'arc' })).rejects.toThrow(
    /pages in one record.*over the limit/,
  );
});

test('no text upsets the readers of options', () => {
  const names = [
    'frames',
    'memory',
    'pageSize',
    'policy',
    'tlb',
    'levels',
    'walkCache',
    'cost',
    'writeBack',
    'local',
    'swap',
    'standby',
    'arch',
  ];
  const pieces = fc.constantFrom(
    ...'0 1 3 16 - . % , : = / k e i d l2 lru plru clock load read ms background batch constructor'.split(' '),
  );
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...names), fc.array(pieces, { maxLength: 5 }), (name, parts) =>
      expectReportOrRefusal({ refs: '1,2:w,3,1' }, { frames: undefined, [name]: parts.join('') }),
    ),
    runs(25),
  );
});
