import { describe, expect, test } from 'vitest';
import { read } from '../support/reading.js';
import { openBytes } from '../support/traces.js';

describe('npy', () => {
  function file(type, shape, hex, version = 1) {
    const text = `{'descr': ${type}, 'fortran_order': False, 'shape': (${shape}), }  \n`;
    const length = version === 1 ? [text.length, 0] : [text.length, 0, 0, 0];
    return Buffer.concat([
      Buffer.from(`\x93NUMPY${String.fromCharCode(version, 0, ...length)}${text}`, 'latin1'),
      Buffer.from(hex, 'hex'),
    ]);
  }
  const TWO = file("'<u2'", '2,', '01000200');

  test.each([
    ['|u1', 'ff', 'rff'],
    ['|i1', '7f', 'r7f'],
    ['<u2', '01f2', 'rf201'],
    ['>i2', '01f2', 'r1f2'],
    ['<u4', '010203f4', 'rf4030201'],
    ['>i4', '010203f4', 'r10203f4'],
    ['<u8', '01020304050607f8', 'rf807060504030201'],
    ['>i8', '01020304050607f8', 'r1020304050607f8'],
  ])('reads %s in each version', async (type, hex, record) => {
    for (const [index, shape] of ['2,', '2, 1', '1L, 2L'].entries()) {
      const reading = await read(file(`'${type}'`, shape, hex + hex, index + 1), {}, [3, 5]);
      expect(reading).toMatchObject({
        format: 'npy',
        records: `${record} ${record}`,
        warnings: expect.stringMatching(/as pages.*--format addresses$/),
      });
    }
  });

  test.each([
    [{}, 'page'],
    [{ format: 'pages' }, 'page'],
    [{ format: 'addresses' }, 'address'],
    [{ format: 'u32' }, 'address'],
    [{ format: 'u64' }, 'address'],
    [{ columns: 'address' }, 'address'],
  ])('with %j, a number is a %s', async (options, unit) => {
    expect((await openBytes(TWO, { ...options, warn: () => {} })).unit).toBe(unit);
    expect((await read(TWO, options)).records).toBe('r1 r2');
  });

  test.each(
    [
      [/type is "<f8"/, file("'<f8'", '1,', '0000000000000000')],
      [/have fields/, file("[('a', '<u1')]", '1,', '00')],
      [/shape is \(2, 2\)/, file("'|u1'", '2, 2', '01020304')],
      [/version 4/, file("'|u1'", '1,', '01', 4)],
      [/record 2 .*negative/, file("'<i2'", '2,', '0100ffff')],
      [/header is cut/, TWO.subarray(0, 20)],
      [/ends here, but its header promises 2/, TWO.subarray(0, -2)],
      [/goes on, but its header promises 2/, Buffer.concat([TWO, TWO])],
      [/NumPy file, not byu/, TWO, { format: 'byu' }],
      [/has one column/, TWO, { columns: 'op,page' }],
      [/lacks NumPy's header/, Buffer.alloc(16), { format: 'npy' }],
    ].map(([why, bytes, options]) => ({ why, bytes, options })),
  )('refuses with $why', ({ why, bytes, options }) => expect(read(bytes, options)).rejects.toThrow(why));
});

describe.each([1, 2])('vscsi version %i', (version) => {
  function record([command, sector, bytes]) {
    const buffer = Buffer.alloc(version === 1 ? 32 : 40);
    const [commandAt, lengthAt] = version === 1 ? [12, 4] : [0, 8];
    buffer.writeUInt16LE(command, commandAt);
    buffer.writeUInt16LE(version << 8, commandAt + 2);
    buffer.writeUInt32LE(bytes, lengthAt);
    buffer.writeUInt32LE(1, lengthAt + 4);
    buffer.writeBigUInt64LE(sector, 16);
    return buffer;
  }
  const requests = [
    [0x28, 8n, 4096],
    [0x35, 0n, 0],
    [0x8a, 2n ** 32n + 1n, 512],
    [0x0a, 16n, 1024],
  ];
  const file = Buffer.concat(requests.map(record));

  test('is detected, and read in sectors', async () =>
    expect(await read(file, {}, [7, 50])).toMatchObject({
      format: 'vscsi',
      records: 'r1000+4096 w20000000200+512 w2000+1024',
      warnings: expect.stringMatching(/^sample: skipped 1 record that is no access; it is record 2 /),
    }));

  test('refuses damage, and other files', async () => {
    await expect(read(Buffer.concat([file, Buffer.alloc(40)]))).rejects.toThrow(/record 5 .*version is not/);
    await expect(read(Buffer.alloc(80), { format: 'vscsi' })).rejects.toThrow(/not in the vscsi format/);
  });
});
