// Needs QEMU for x86, RISC-V and Arm, and gdb-multiarch.
// For x86 and RISC-V, QEMU lists the whole table. For AArch64 it is asked about each page with `AT` instructions, which
// cannot show execute rights, or whether a page whose access flag is clear is dirty.
import { expect, test } from 'vitest';
import { Random } from '../../src/support/random.js';
import { cliJson, scratch } from '../support/cli.js';
import { askArm, askRiscV, askX86 } from './qemu.js';

const [KIB, MIB, GIB] = [2 ** 10, 2 ** 20, 2 ** 30];

/** Clusters of pages all over both halves of the address space, with mixed rights, a fork, and more pages than frames. */
function randomScript(seed, addressBits, hasUpperHalf, pageSize) {
  const random = new Random(seed);
  const size = BigInt(pageSize);
  const starts = Array.from({ length: 10 }, (_, index) => {
    const start = BigInt(random.below(2 ** addressBits / pageSize / 4)) * 4n * size;
    return hasUpperHalf && index % 2 ? 2n ** 64n - 2n ** BigInt(addressBits) + start : start;
  });
  const pages = [...new Set(starts)].flatMap((start) =>
    [0n, 1n, 2n, 3n].map((index) => `0x${(start + index * size).toString(16)}`),
  );
  const rights = pages.map((_, index) => ['rw', 'r', 'rx', 'rwx', 'rw'][index % 5]);
  const accesses = (count) =>
    Array.from({ length: count }, () => {
      const index = random.below(pages.length);
      return `${rights[index].includes('w') && random.below(2) ? 'write' : 'read'} ${pages[index]}`;
    });
  const lines = [
    ...pages.map((page, index) => `map ${page} ${size} ${rights[index]} anon`),
    ...accesses(100),
    'fork 1',
    ...accesses(40),
  ];
  return { input: lines.join('\n'), pages };
}

test.each([
  ['i386', 4 * KIB, 32],
  ['i386', 4 * MIB, 32],
  ['x86-64', 4 * KIB, 47],
  ['x86-64', 2 * MIB, 47],
  ['x86-64', GIB, 47],
  ['x86-64-la57', 4 * KIB, 56],
  ['sv32', 4 * KIB, 32],
  ['sv32', 4 * MIB, 32],
  ['sv39', 4 * KIB, 38],
  ['sv39', 2 * MIB, 38],
  ['sv39', GIB, 38],
  ['sv48', 4 * KIB, 47],
  ['sv48', 2 * MIB, 47],
  ['sv48', GIB, 47],
  ['sv57', 4 * KIB, 56],
  ['aarch64', 4 * KIB, 48],
  ['aarch64', 2 * MIB, 48],
  ['aarch64', 16 * KIB, 48],
  ['aarch64', 32 * MIB, 48],
  ['aarch64', 64 * KIB, 48],
])('QEMU finds the same mappings and bits for %s with pages of %i bytes', (arch, pageSize, addressBits) => {
  const isArm = arch === 'aarch64';
  const base = isArm ? 2 * GIB : pageSize === GIB ? 0 : 4 * MIB;
  const frames = pageSize === GIB ? 2 : 20;
  const seen = [1, 2].flatMap((seed) => {
    const cwd = scratch();
    const { input, pages } = randomScript(seed, addressBits, addressBits > 32, pageSize);
    const dump = cliJson(
      `dump - --arch ${arch} --page-size ${pageSize} --frames ${frames} --policy clock --image image --base ${base}`,
      { cwd, input },
    );
    const found = (isArm ? askArm : arch.startsWith('sv') ? askRiscV : askX86)(cwd, dump, pages);
    const inOrder = found.sort((a, b) => (BigInt(a.virtual) < BigInt(b.virtual) ? -1 : 1));
    expect(dump.mappings).toMatchObject(inOrder);
    return inOrder;
  });
  expect(seen.length).toBeGreaterThan(frames / 2);
  if (frames === 2) return;
  for (const bit of ['writable', 'accessed', 'dirty'])
    expect(
      [true, false].filter((value) => seen.some((mapping) => mapping[bit] === value)),
      bit,
    ).toHaveLength(2);
});

test.each(['x86-64', 'sv39', 'aarch64'])('QEMU finds pages of 4 KiB and of 2 MiB side by side for %s', (arch) => {
  const cwd = scratch();
  const input = [
    'map 1G 12M rw anon',
    'map 0x10000 16K rx anon',
    'fetch 0x10000 8K',
    // Huge pages: dirty, the zero page, one that loses its right to write, and one that is split.
    'write 0x40000000',
    'read 0x40200000',
    'write 0x40400000',
    'protect 0x40400000 2M r',
    'write 0x40600000',
    'unmap 0x40602000 2040K',
  ].join('\n');
  const isArm = arch === 'aarch64';
  const dump = cliJson(
    `dump - --arch ${arch} --os linux --thp always --frames 2048 --image image --base ${isArm ? 2 * GIB : 4 * MIB}`,
    { cwd, input },
  );
  expect(dump.mappings.map(({ size }) => size / KIB)).toEqual([4, 4, 2048, 2048, 2048, 4, 4]);
  const found = (isArm ? askArm : arch.startsWith('sv') ? askRiscV : askX86)(
    cwd,
    dump,
    dump.mappings.map(({ virtual }) => virtual),
  );
  // For RISC-V, QEMU lists runs of memory, which are cut into small pages.
  const inParts = ({ virtual, physical, size, ...bits }) =>
    Array.from({ length: size / (4 * KIB) }, (_, part) => {
      const [own, frame] = [virtual, physical].map((start) => `0x${(Number(start) + part * 4 * KIB).toString(16)}`);
      return { ...bits, virtual: own, physical: frame };
    });
  expect(arch === 'sv39' ? dump.mappings.flatMap(inParts) : dump.mappings).toMatchObject(
    found.sort((a, b) => a.virtual - b.virtual),
  );
});
