import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/machine/settings.js';
import { convertTrace } from '../../src/trace/convert/convert.js';
import { RecordBatch } from '../../src/trace/model.js';
import { scratch } from '../support/cli.js';
import { read } from '../support/reading.js';

const AWKWARD = [
  ...['new york', 'user:w', 'user', '#1', '// x', 'a,b', '*', '9*', '1w', '007', '7', '0x7', '-5', '1-2-3-4', '1AH'],
  ...[
    'R',
    'w',
    'read',
    'exit',
    'page',
    'address',
    'and',
    'cafe',
    'ABCAB',
    'end.',
    '"q"',
    '100%',
    '%41',
    '',
    ' ',
    'a\nb',
  ],
  ...['ａ', 'a', 'b', 'p1', 'P1', 'café', '页号', '😀', 'x'.repeat(300)],
];

async function written(folder, accesses) {
  const labels = [...new Set(accesses.map(([name]) => name))];
  const batch = new RecordBatch();
  for (const [name, kind] of accesses) batch.push(kind, 0, labels.indexOf(name), 0);
  async function* records() {
    yield batch;
  }
  const trace = { name: 'names', format: 'csv', unit: 'page', labels, records, close: async () => {} };
  const file = path.join(folder, 'out.pages');
  await convertTrace(trace, file, { paging: resolveSettings({}).paging, limit: Infinity, warn: () => {} });
  const brief = accesses.map(([name, kind]) => `${'rwf'[kind]}${labels.indexOf(name).toString(16)}`).join(' ');
  return { text: readFileSync(file, 'utf8'), expected: { format: 'pages', labels, records: brief } };
}

test('any names that are written as pages read back the same', async () => {
  const folder = scratch();
  const name = fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'grapheme' }), fc.stringMatching(/^[a-zA-Z]$/));
  const property = fc.asyncProperty(fc.array(fc.tuple(name, fc.nat(2)), { minLength: 1 }), async (accesses) => {
    const { text, expected } = await written(folder, accesses);
    expect(await read(text)).toMatchObject(expected);
  });
  await fc.assert(property, { numRuns: 400 });
});

test('so do those that first come far down the file', async () => {
  const start = Array.from({ length: 20_000 }, (_, index) => ['abc'[index % 3], 0]);
  const { text, expected } = await written(scratch(), [...start, ...AWKWARD.map((name) => [name, 1])]);
  expect(await read(text)).toMatchObject(expected);
});

test('letters are written as they are', async () =>
  expect(
    (
      await written(
        scratch(),
        [...'ab'].map((name, kind) => [name, kind]),
      )
    ).text,
  ).toBe('a\nb:w\n'));
