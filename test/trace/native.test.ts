import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MmulabError, replay } from '../../src/index.js';
import { cliJson, ROOT } from '../support/cli.js';
import { EVENTS_OF_VERSION_3, EVERY_EVENT } from '../support/every-event.js';
import { itemsOf, KINDS, nativeBytes, openBytes, replayItems, traceOf } from '../support/traces.js';

const wide = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
const nearPageEnds = fc
  .tuple(fc.nat(6), fc.integer({ min: -9, max: 9 }))
  .map(([page, offset]) => BigInt((page + 1) * 4096 + offset));
const records = fc.record({
  kind: fc.constantFrom(...KINDS),
  address: fc.oneof(nearPageEnds, nearPageEnds, wide),
  size: fc.oneof(fc.nat(16), fc.nat(20_000)),
});
const span = { start: wide, size: wide };
const events = fc.oneof(
  fc.record({
    type: fc.constant('map'),
    ...span,
    rights: fc.nat(7),
    shared: fc.boolean(),
    offset: wide,
    file: fc.option(fc.string({ unit: 'grapheme' }), { nil: undefined }),
  }),
  fc.record({ type: fc.constantFrom('unmap', 'discard'), ...span }),
  fc.record({ type: fc.constant('protect'), ...span, rights: fc.nat(7) }),
  fc.record({ type: fc.constant('remap'), ...span, newStart: wide, newSize: wide }),
  fc.record({ type: fc.constantFrom('fork', 'switch'), pid: fc.nat(3) }),
  fc.record({ type: fc.constant('advise'), ...span, advice: fc.constantFrom('huge', 'random') }),
  fc.record({
    type: fc.constantFrom('readFile', 'writeFile'),
    file: fc.string(),
    offset: wide,
    length: fc.bigInt({ min: 0n, max: 2n ** 31n }),
    fileSize: wide,
  }),
  fc.record({ type: fc.constant('thread'), tid: fc.nat() }),
  fc.record({ type: fc.constant('exec'), program: fc.string() }),
  fc.constant({ type: 'exit' }),
);
const pieceSizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 5 });

test('records and events come back whole, wherever chunks end and reads are cut', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(records, records, events), { maxLength: 40 }),
      fc.integer({ min: 1, max: 30 }),
      pieceSizes,
      async (items, chunk, sizes) => {
        const bytes = await nativeBytes(traceOf(items), chunk);
        expect(await itemsOf(await openBytes(bytes, {}, sizes))).toEqual(items);
      },
    ),
  ));

test('a file replays as its records do, at any paging', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(records, { minLength: 4, maxLength: 40 }),
      fc.record({
        pageSize: fc.constantFrom(256, 4096, 4096, '2MiB'),
        split: fc.boolean(),
        modify: fc.constantFrom('once', 'twice'),
        warmup: fc.nat(2),
        limit: fc.constantFrom(4, 9, 1e6),
      }),
      async (items, paging) => {
        const options = { ...paging, frames: '50%' };
        const { trace: _trace, ...report } = await replay(await nativeBytes(traceOf(items), 7), options);
        expect(report).toEqual((await replayItems(items, options)).report);
      },
    ),
  ));

test('codes widen when a trace passes 16,384 pages', async () => {
  const items = Array.from({ length: 40_000 }, (_, i) => ({
    kind: 'read',
    address: BigInt(i % 20_000) << 12n,
    size: 1,
  }));
  expect(await itemsOf(await openBytes(await nativeBytes(traceOf(items), 9000)))).toEqual(items);
});

test('the version 1 fixture still opens whole', async () => {
  const read = async (name) => itemsOf(await openBytes(readFileSync(`${ROOT}/test/fixtures/${name}`)));
  expect(await read('version-1.mmut')).toEqual(await read('version-1.script'));
  expect(await replay(`${ROOT}/test/fixtures/version-1.mmut`, { frames: 4 })).toMatchObject({
    accesses: { total: 14 },
    faults: { invalid: 2 },
  });
});

test('the converted fixture of version 2 opens whole', async () => {
  const trace = await openBytes(readFileSync(`${ROOT}/test/fixtures/version-2-converted.mmut`));
  expect(await itemsOf(trace)).toEqual(EVERY_EVENT);
  expect(trace.recorded()).toEqual({ command: ['prog', 'an argument'], cut: true, skipped: 5 });
  expect(await trace.symbols()).toEqual([['prog', [[0x1ff0, 32, 'main']]]]);
});

test('the events of version 3 come back as they were written', async () => {
  expect(await itemsOf(await openBytes(await nativeBytes(traceOf(EVENTS_OF_VERSION_3))))).toEqual(EVENTS_OF_VERSION_3);
});

const RECORDED = `${ROOT}/test/fixtures/version-2-recorded.mmut`;

test('the recorded fixture of version 2 opens whole', async () => {
  const trace = await openBytes(readFileSync(RECORDED));
  const items = await itemsOf(trace);
  const changes = items.filter(({ type }) => type && !type.endsWith('map'));
  expect(changes.flatMap(Object.values).join(' ')).toBe('fork 1 switch 1 exit switch 0 thread 1 thread 0');
  expect(items).toContainEqual({ kind: 'write', address: 0x4806ffcn, size: 8 });
  const text = JSON.stringify(items, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  expect(createHash('sha256').update(text).digest('hex').slice(0, 16)).toBe('7dd713e6c7ae4d4f');
  expect(trace.recorded()).toEqual({ command: ['sample'], cut: false, skipped: 0 });
  expect(await trace.symbols()).toEqual([['sample', expect.arrayContaining([[4096, 41, 'fill']])]]);
  expect(await replay(RECORDED)).toMatchObject({
    accesses: { read: 18, write: 162, fetch: 861 },
    faults: { invalid: 0, causes: { zeroFill: 10, copyOnWrite: 6, fileIn: 2 } },
    regions: [8, 3].map((total, pid) => ({ pid, size: 32_768, maker: 'make_pages', faults: { total } })),
  });
});

test.each([{}, { split: false }, { pageSize: 256 }, { pageSize: '64KiB' }, { fetch: false, modify: 'twice' }])(
  'a path replays as its records do, with %o',
  async (paging) => {
    const options = { ...paging, frames: 3 };
    const { trace: _trace, ...report } = await replay(RECORDED, options);
    const items = await itemsOf(await openBytes(readFileSync(RECORDED)));
    expect(report).toEqual((await replayItems(items, options)).report);
  },
);

async function sample() {
  const items = Array.from({ length: 30 }, (_, i) => ({
    kind: KINDS[i % 4],
    address: BigInt((i * 7) % 11) * 3000n,
    size: 8,
  }));
  const bytes = await nativeBytes(traceOf(items), 10);
  return { items, bytes, report: await replay(bytes, { frames: 3 }) };
}

test('a file cut at any byte is refused', async () => {
  const { bytes } = await sample();
  for (let length = 0; length < bytes.length; length++) {
    await expect(replay(bytes.subarray(0, length), { frames: 3 }), `cut at ${length}`).rejects.toThrow(MmulabError);
  }
});

test('a file changed at any byte is refused, or gives the same result', async () => {
  const { bytes, report } = await sample();
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes);
    changed[at] ^= 1 << (at % 8);
    const result = await replay(changed, { frames: 3 }).catch((error) => error);
    if (!(result instanceof MmulabError)) expect(result, `changed at ${at}`).toEqual(report);
  }
});

test('salvage keeps exactly the whole chunks of a cut file', async () => {
  const { items, bytes } = await sample();
  const warnings = [];
  const trace = await openBytes(bytes.subarray(0, bytes.lastIndexOf('CHNK') + 30), {
    salvage: true,
    warn: (message) => warnings.push(message),
  });
  expect(await itemsOf(trace)).toEqual(items.slice(0, 20));
  expect(warnings).toEqual([expect.stringMatching(/cut short.*salvaged the 20 accesses/)]);
});

test('a later version, and two files joined by cat, are refused with the mend', async () => {
  const { bytes } = await sample();
  await expect(replay(Buffer.concat([bytes, bytes]))).rejects.toThrow(/join traces with convert/);
  bytes[8] = 4;
  await expect(replay(bytes)).rejects.toThrow(/version 4.*upgrade/);
});

test('a long file, whose codes a second thread makes, counts as it does from a stream', () => {
  const counts = (source, options) => {
    const { faults, writeBacks, tlb } = cliJson(['run', source, '--frames', '100'], options);
    return { faults, writeBacks, tlb };
  };
  expect(counts('demo:compiler')).toEqual(counts('-', { input: readFileSync(`${ROOT}/traces/compiler.mmut`) }));
});
