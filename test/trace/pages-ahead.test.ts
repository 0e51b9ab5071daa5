import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { replay } from '../../src/index.js';
import { PageIds } from '../../src/machine/page-ids.js';
import { scratch } from '../support/cli.js';
import { nativeBytes, pageAccess, traceOf } from '../support/traces.js';

const LINUX = { os: 'linux', frames: 200, onWarning() {} };

/** Reading around the first fault names pages that only later chunks list. */
async function recording() {
  const file = { type: 'map', start: 0n, size: 600n << 12n, rights: 7, shared: false, offset: 0n, file: 'a' };
  const accesses = Array.from({ length: 1000 }, (_, time) => pageAccess((time * 7) % 600, time % 5 ? 'read' : 'write'));
  const name = path.join(scratch(), 'mapped.mmut');
  writeFileSync(name, await nativeBytes(traceOf([file, ...accesses]), 50));
  return name;
}

test("under Linux a file's codes need no renumbering, and give the counts of a stream, whose codes do", async () => {
  const name = await recording();
  const translate = vi.spyOn(PageIds.prototype, 'translate');
  const isRenumbered = () => translate.mock.calls.some(([codes], call) => translate.mock.results[call].value !== codes);
  const { trace: _file, ...ofFile } = await replay(name, LINUX);
  expect(isRenumbered()).toBe(false);
  const { trace: _stream, ...ofStream } = await replay(readFileSync(name), LINUX);
  expect(isRenumbered()).toBe(true);
  expect(ofFile).toEqual(ofStream);
});

test('damage is reported at the same place as without the list of pages', async () => {
  const name = await recording();
  const bytes = readFileSync(name);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(name, bytes);
  const messageOf = (options) => replay(name, options).catch(({ message }) => message);
  expect(await messageOf(LINUX)).toMatch(/is damaged at byte/);
  expect(await messageOf(LINUX)).toBe(await messageOf({ frames: 200 }));
});

test('under a host, tables that grow get the same addresses from a file as from a stream', async () => {
  const mapped = (start, pages, file) => ({
    type: 'map',
    start: BigInt(start) << 12n,
    size: BigInt(pages) << 12n,
    rights: 7,
    shared: false,
    offset: 0n,
    file,
  });
  const accesses = [511, 1100, 1600, 512, 2 ** 40, 510, 515, 511, 1100, 512].map((page) => pageAccess(page));
  const name = path.join(scratch(), 'growing.mmut');
  writeFileSync(name, await nativeBytes(traceOf([mapped(0, 2000, 'a'), mapped(2 ** 40, 1), ...accesses]), 2));
  const options = { ...LINUX, frames: 1000, tlb: 'none', nested: '4KiB', nestedTlb: '8/1' };
  expect((await replay(name, options)).walks).toEqual((await replay(readFileSync(name), options)).walks);
});
