// @module-tag long
// The source has no threads' entries beside it, so it does alone what the build does on two threads.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { replay } from '../../src/index.js';
import { ChunkBuilder } from '../../src/record/chunk-builder.js';
import { FIRST_BLOCK } from '../../src/record/protocol.js';
import { Translations } from '../../src/record/translations.js';
import { Random } from '../../src/support/random.js';
import { FETCH, READ, WRITE } from '../../src/trace/model.js';
import { NativeWriter } from '../../src/trace/native/writer.js';
import { cli, cliJson, scratch } from '../support/cli.js';
import { nativeBytes, openBytes } from '../support/traces.js';

/** Three blocks of sixty instructions, a load and a store. */
async function recording(accesses) {
  const parts = [];
  const writer = await NativeWriter.open({ unit: 'address' }, 1, (bytes) => parts.push(bytes));
  const builder = new ChunkBuilder({ skip: 0, limit: accesses }, (chunk) => writer.add(chunk));
  const [translations, random] = [new Translations(), new Random(1)];
  const kinds = [...Array(30).fill(FETCH), READ, ...Array(30).fill(FETCH), WRITE];
  const shape = Int32Array.from(kinds.flatMap((kind, at) => [kind | (4 << 8), 0, kind === FETCH ? 4 * at : 0, 0]));
  for (const block of [0, 1, 2])
    translations.set(FIRST_BLOCK + block, builder.dictionary.numberOf(shape), 0, (block + 1) << 12, false);
  const address = () => (100 + random.below(random.below(100) ? 4 : 300)) << 12;
  const records = new Int32Array(5000);
  while (!builder.isPastLimit) {
    for (let at = 0; at < records.length; at += 5)
      records.set([FIRST_BLOCK + random.below(3), address(), 0, address(), 0], at);
    builder.addBlocks(records, 0, translations);
  }
  builder.flush();
  writer.finish();
  return Buffer.concat(parts);
}

test('a long recording replays alike when another thread makes its codes', async () => {
  const file = `${scratch()}/long.mmut`;
  writeFileSync(file, await recording(60_000_000));
  const { accesses, faults, writeBacks, tlb } = await replay(file, { frames: 250 });
  expect(cliJson(['run', file, '--frames', '250'])).toMatchObject({ accesses, faults, writeBacks, tlb });
});

test('a long file has the same bytes when another thread packs it', async () => {
  const [bytes, cwd] = [await recording(12_000_000), scratch()];
  writeFileSync(`${cwd}/in.mmut`, bytes);
  expect(cli('convert in.mmut out.mmut', { cwd }).status).toBe(0);
  expect(readFileSync(`${cwd}/out.mmut`).equals(await nativeBytes(await openBytes(bytes)))).toBe(true);
});
