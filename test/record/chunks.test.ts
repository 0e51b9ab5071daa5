import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ChunkBuilder } from '../../src/record/chunk-builder.js';
import { FIRST_BLOCK } from '../../src/record/protocol.js';
import { Translations } from '../../src/record/translations.js';
import { Random } from '../../src/support/random.js';
import { highHalf, lowHalf } from '../../src/support/wide.js';
import { BLOCK } from '../../src/trace/landmarks.js';
import { NATIVE_PAGING } from '../../src/trace/native/layout.js';
import { NativeWriter } from '../../src/trace/native/writer.js';
import { pageRecords } from '../../src/trace/pager.js';
import { KINDS, openBytes, traceOf } from '../support/traces.js';

const NOT_MADE = 2n ** 64n - 1n;
const MOST_DATA = 6;

const addresses = fc
  .tuple(
    fc.constantFrom(0x1000n, 0x2000n, 2n ** 32n, 2n ** 32n + 0x1000n, 2n ** 63n),
    fc.oneof(fc.nat(4000), fc.integer({ min: -9, max: 9 })),
  )
  .map(([page, offset]) => page + BigInt(offset));
const data = fc.record({ kind: fc.constantFrom('read', 'write', 'modify'), size: fc.constantFrom(1, 4, 8, 512) });
const instructions = fc.array(fc.tuple(fc.integer({ min: 1, max: 15 }), fc.array(data, { maxLength: 2 })), {
  minLength: 1,
  maxLength: MOST_DATA / 2,
});

/** As the tool cuts them: within one page, or a single instruction over two. One may begin after its instruction's fetch. */
const blocks = fc.tuple(addresses, instructions, fc.boolean()).map(([start, code, beginsLate]) => {
  const accesses = [];
  let address = start;
  for (const [size, own] of code) {
    if (accesses.length > 0 && (address + BigInt(size - 1)) >> 12n !== start >> 12n) break;
    accesses.push({ kind: 'fetch', address, size }, ...own);
    address += BigInt(size);
  }
  return beginsLate && accesses.length > 1 ? accesses.slice(1) : accesses;
});

const steps = fc.oneof(
  {
    weight: 10,
    arbitrary: fc.record({
      block: fc.nat(),
      places: fc.array(fc.oneof({ weight: 20, arbitrary: addresses }, fc.constant(NOT_MADE)), {
        minLength: MOST_DATA,
        maxLength: MOST_DATA,
      }),
    }),
  },
  fc.record({ kind: fc.constantFrom('read', 'write'), address: addresses, size: fc.integer({ min: 1, max: 10_000 }) }),
  fc.record({ type: fc.constant('switch'), pid: fc.nat(1) }),
);

function define(builder, shapes) {
  const translations = new Translations();
  for (const [index, shape] of shapes.entries()) {
    const words = shape.flatMap(({ kind, size, address = 0n }) => [
      KINDS.indexOf(kind) | (size << 8),
      0,
      lowHalf(address),
      highHalf(address),
    ]);
    const { address = 0n, size = 1 } = shape.find(({ kind }) => kind === 'fetch') ?? {};
    const spansPages = Number(address & 4095n) + size > 4096;
    const block = builder.dictionary.numberOf(Int32Array.from(words));
    translations.set(FIRST_BLOCK + index, block, highHalf(address), lowHalf(address & -4096n), spansPages);
  }
  return translations;
}

/** The file that the builder makes of a run, and the same run as plain records. */
async function build(shapes, run, window, capacity) {
  const [parts, items, pending] = [[], [], []];
  const writer = await NativeWriter.open({ unit: 'address' }, 1, (bytes) => parts.push(bytes));
  const builder = new ChunkBuilder(window, (chunk) => writer.add(chunk), capacity);
  const translations = define(builder, shapes);
  const sendBlocks = () => builder.addBlocks(Int32Array.from(pending.splice(0)), 0, translations);
  for (const step of run) {
    if (step.places) {
      const places = [...step.places];
      const index = step.block % shapes.length;
      const made = shapes[index].map((access) => ({ ...access, address: access.address ?? places.pop() }));
      const sent = made.filter(({ kind }) => kind !== 'fetch');
      pending.push(FIRST_BLOCK + index, ...sent.flatMap(({ address }) => [lowHalf(address), highHalf(address)]));
      items.push(...made.filter(({ address }) => address !== NOT_MADE));
      continue;
    }
    sendBlocks();
    if (step.type) builder.addEvent(step);
    else builder.addRecord(KINDS.indexOf(step.kind), highHalf(step.address), lowHalf(step.address), step.size);
    items.push(step);
  }
  sendBlocks();
  builder.flush();
  writer.finish();
  return { builder, bytes: Buffer.concat(parts), items };
}

/** The first and last uses of a code in a block that are not landmarks. */
function unmarked(codes, landmarks) {
  const places = [-1];
  for (const gap of landmarks) places.push(places.at(-1) + gap);
  const marked = new Set(places);
  return [...codes.keys()].filter((at) => {
    const block = codes.subarray(at - (at % BLOCK), at - (at % BLOCK) + BLOCK);
    return !marked.has(at) && [block.indexOf(codes[at]), block.lastIndexOf(codes[at])].includes(at % BLOCK);
  });
}

/** Each access in full, after checking what its batch says of it. */
async function accessesIn(batches) {
  const [pages, accesses] = [[], []];
  for await (const batch of batches) {
    const { codes, newPages, totals } = batch;
    const { offsets, sizes, marks } = batch.details();
    pages.push(...Array.from(newPages.low, (low, at) => `${newPages.owner[at]} ${newPages.high[at]} ${low}`));
    const own = Array.from(codes, (code, at) => ({
      page: pages[code >> 2],
      kind: KINDS[code & 3],
      offset: offsets[at],
      size: sizes[at],
      marks: marks[at],
    }));
    const [read, write, fetch] = KINDS.map((wanted) => own.filter(({ kind }) => kind === wanted));
    const storedBytes = write.reduce((sum, { size }) => sum + size, 0);
    expect(totals).toEqual({ read: read.length, write: write.length, fetch: fetch.length, storedBytes });
    if (batch.joins) expect([...batch.joins()]).toEqual(own.flatMap((access, at) => (access.marks & 1 ? at : [])));
    if (batch.landmarks) expect(unmarked(codes, batch.landmarks)).toEqual([]);
    accesses.push(...own);
  }
  expect(pages).toEqual([...new Set(accesses.map(({ page }) => page))]);
  return accesses;
}

test('the builder keeps the accesses that the plain pager finds, in any window and chunks of any size', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(blocks, { minLength: 1, maxLength: 6 }),
      fc.array(steps, { maxLength: 200, size: 'max' }),
      fc.record({
        skip: fc.oneof(fc.constant(0), fc.nat(100)),
        limit: fc.oneof(fc.constant(Number.POSITIVE_INFINITY), fc.integer({ min: 1, max: 300 })),
      }),
      fc.constantFrom(1, 7, 50, 2000),
      async (shapes, run, { skip, limit }, capacity) => {
        const { builder, bytes, items } = await build(shapes, run, { skip, limit }, capacity);
        const all = await accessesIn(pageRecords(traceOf(items).records(), NATIVE_PAGING, 'address', 4096));
        const kept = all.slice(skip, skip + limit);
        // The first access has nothing to carry on.
        if (kept.length > 0) kept[0].marks &= ~1;
        expect(await accessesIn((await openBytes(bytes)).ready(NATIVE_PAGING).batches)).toEqual(kept);
        expect([builder.accesses, builder.skipped, builder.isPastLimit]).toEqual([
          kept.length,
          Math.min(skip, all.length),
          all.length > skip + limit,
        ]);
      },
    ),
    { numRuns: 3 * fc.readConfigureGlobal().numRuns },
  ));

const fetchAt = (address, size = 1) => ({ kind: 'fetch', address, size });
const load = { kind: 'read', size: 1 };
const runOf = (block, address = 0n) => ({ block, places: [address] });

test.each([
  [
    'stretches without a load or store',
    [[fetchAt(0x1000n)], [fetchAt(0x2000n), load]],
    [61, 62, 63, 300].flatMap((length) => [...Array(length).fill(runOf(0)), runOf(1, 0x9000n)]),
  ],
  [
    'more pages than two bytes can name',
    [[fetchAt(0x1000n), fetchAt(0x1001n), load]],
    Array.from({ length: 17_000 }, (_, page) => runOf(0, BigInt(page) << 12n)),
  ],
  [
    'more blocks than two bytes can name',
    Array.from({ length: 66_000 }, (_, index) => [fetchAt(BigInt(index % 4000), 1 + Math.floor(index / 4000))]),
    [0, 65_535, 65_536, 65_999].map((block) => runOf(block)),
  ],
])('and with %s', async (_name, shapes, run) => {
  const { bytes, items } = await build(shapes, run, { skip: 0, limit: Number.POSITIVE_INFINITY }, 50_000);
  expect(await accessesIn((await openBytes(bytes)).ready(NATIVE_PAGING).batches)).toEqual(
    await accessesIn(pageRecords(traceOf(items).records(), NATIVE_PAGING, 'address', 4096)),
  );
});

test('a recording has landmarks wherever its runs and operands fall in their blocks', async () => {
  const random = new Random(1);
  const shapes = [1n, 2n, 3n, 4n, 5n].map((page, loads) => [fetchAt(page << 12n), ...Array(loads % 3).fill(load)]);
  const address = () => BigInt(1 + random.below(9)) << 12n;
  const run = Array.from({ length: 8000 }, () =>
    random.below(20)
      ? { block: random.below(1 + random.below(5)), places: [address(), address()] }
      : { kind: KINDS[random.below(3)], address: address(), size: 1 },
  );
  const { bytes } = await build(shapes, run, { skip: 0, limit: Number.POSITIVE_INFINITY }, 5000);
  let batches = 0;
  for await (const { codes, landmarks } of (await openBytes(bytes)).ready(NATIVE_PAGING).batches) {
    expect(landmarks.length).toBeLessThan(codes.length / 4);
    expect(unmarked(codes, landmarks)).toEqual([]);
    batches++;
  }
  expect(batches).toBe(3);
});
