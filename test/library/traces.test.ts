// @module-tag long
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cliJson, scratch } from '../support/cli.js';
import { all, library } from './built.js';

const { readTrace, replay, writeTrace } = library;
const arrays = {
  addresses: BigUint64Array.of(0n, 0x1234n, 2n ** 64n - 1n, 0x80000000n).subarray(1),
  kinds: Uint8Array.of(0, 1, 2),
};

test('arrays come back from a file as they went in', async () => {
  const file = `${scratch()}/out`;
  expect(await writeTrace(file, arrays)).toMatchObject({ format: 'mmut', accesses: 3 });
  expect(await all(readTrace(file))).toEqual([{ ...arrays, unit: 'address', events: [], labels: [] }]);
});

test('writeTrace does what convert does', async () => {
  const cwd = scratch();
  const printed = cliJson('convert demo:sort theirs --to csv --limit 3000', { cwd });
  const result = await writeTrace(`${cwd}/ours`, 'demo:sort', { to: 'csv', limit: 3000, onWarning() {} });
  expect({ ...result, output: 'theirs' }).toEqual(printed);
  expect(readFileSync(`${cwd}/ours`, 'utf8')).toBe(readFileSync(`${cwd}/theirs`, 'utf8'));
  expect((await writeTrace(`${cwd}/both`, [arrays, arrays])).accesses).toBe(6);
  await expect(writeTrace(`${cwd}/both`, `${cwd}/both`)).rejects.toThrow(/also an input/);
});

test('readTrace gives the accesses that a replay counts, in arrays that last', async () => {
  const kinds = (await all(readTrace('demo:sort', { limit: 100_000 }))).flatMap((batch) => [...batch.kinds]);
  const [read, write, fetch] = [0, 1, 2].map((kind) => kinds.filter((found) => found === kind).length);
  expect((await replay('demo:sort', { limit: 100_000 })).accesses).toMatchObject({
    total: 100_000,
    read,
    write,
    fetch,
  });
});

test('readTrace places events, and gives pages as pages', async () => {
  const [script] = await all(readTrace(Buffer.from('map 0 16k rw anon\nread 0\nfork 1\nwrite 0x1000\n')));
  expect(script.events.map(({ at, event }) => `${at} ${event.type}`)).toEqual(['0 map', '1 fork']);
  expect(await all(readTrace({ refs: 'a b a' }))).toMatchObject([
    { unit: 'page', addresses: BigUint64Array.of(0n, 1n, 0n), labels: ['a', 'b'] },
  ]);
});

test('bad arrays and an abort are named, and leave no file', async () => {
  const cwd = scratch();
  const write = (source, options) => writeTrace(`${cwd}/out`, source, options);
  await expect(write({ ...arrays, kinds: Uint8Array.of(0, 3, 0) })).rejects.toThrow(/kinds\[1\] is 3/);
  await expect(write({ ...arrays, kinds: Uint8Array.of(0) })).rejects.toThrow(/a kind for each/);
  await expect(write({ addresses: arrays.addresses, kind: arrays.kinds })).rejects.toThrow(/no option "kind"/);
  await expect(write({ addresses: new BigUint64Array(0) })).rejects.toThrow(/no accesses/);
  await expect(write(arrays, { format: 'din' })).rejects.toThrow(/is for files/);
  const stop = new AbortController();
  await expect(write('demo:sort', { signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow(/aborted/);
  expect(readdirSync(cwd)).toEqual([]);
});

test.each([
  ['readTrace', (options) => all(readTrace('demo:sort', options))],
  ['writeTrace', (options) => writeTrace(`${scratch()}/out`, 'demo:sort', options)],
])('%s tells of progress within a file that one read holds', async (_name, call) => {
  for (const limit of [undefined, '4M']) {
    const shares = [];
    await call({ limit, onProgress: (share) => shares.push(share) });
    expect([shares[0] < 0.5, shares.at(-2) > 0.5, shares.at(-1)]).toEqual([true, true, 1]);
  }
});
