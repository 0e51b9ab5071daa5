import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { read } from '../support/reading.js';
import { nativeBytes, openBytes, runText } from '../support/traces.js';

const FOLDER = `${ROOT}/test/fixtures/formats`;
const fixture = (name) => readFileSync(`${FOLDER}/${name}`, 'utf8');

const EXPECTED = {
  rw: 'r41f7a0 w7ffc0000aff8 r41f7a8 w602010',
  ls: 'r41f7a0 w7ffc0000aff8 r41f7a8 w602010',
  lackey: 'r41f7a0+4 w7ffc0000aff8+8 f41f7a8+3 m602010+16',
  pin: 'r41f7a0+4 w7ffc0000aff8+8 r41f7a8+4 w602010+16',
  din: 'r41f7a0 w7ffc0000aff8 f41f7a8 w602010',
  xdin: 'r41f7a0+4 w7ffc0000aff8+8 f41f7a8+3 w602010+16',
  addresses: 'r41f7a0 r7ffc0000aff8 r41f7a8 r602010',
  csv: 'r41f7a0+4 w7ffc0000aff8+8 f41f7a8+3 m602010+16',
  script: 'r41f7a0+4 w7ffc0000aff8+8 f41f7a8 w602010+16',
  pages: 'r7 r0 w1 r2 r7',
  arc: 'r6e+3 r7+1 r6f+2',
};

const utf16 = (text) => Buffer.from(text, 'utf16le');
const FORMS = {
  clean: (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'no last newline': (text) => text.trimEnd(),
  'tabs and padding': (text) => text.replaceAll(' ', ' \t').replace(/^(.+)$/gm, '  $1  '),
  'upper case': (text) => text.toUpperCase(),
  'lower case': (text) => text.replace('SB 0041f000\n', '').toLowerCase(),
  'blank and comment lines': (text) => `# made today\n\n${text.replaceAll('\n', '\n\n// more\n')}`,
  'a title': (text) => `My trace of today\n${text}`,
};

describe.each(Object.keys(EXPECTED))('%s', (format) => {
  test.each(Object.keys(FORMS))('is detected and read with %s', async (form) => {
    expect(await read(FORMS[form](fixture(format)))).toMatchObject({ format, records: EXPECTED[format] });
  });

  test('reads alike wherever the bytes are cut, and comes back whole from .mmut', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
        fc.constantFrom('clean', 'UTF-16'),
        async (sizes, form) => {
          const native = await nativeBytes(await openBytes(Buffer.from(FORMS[form](fixture(format))), {}, sizes), 3);
          const expand = (records) => records.replaceAll('+1 ', ' ');
          expect(expand((await read(native, {}, sizes)).records)).toBe(expand(EXPECTED[format]));
        },
      ),
      { numRuns: 10 },
    ));
});

test('each fixture has its expected records', () =>
  expect(readdirSync(FOLDER).sort()).toEqual(expect.arrayContaining(Object.keys(EXPECTED))));

test.each([
  ['0x or none', '0x1000 R\n0X2000 w\nabc0 R\n', 'rw', 'r1000 w2000 rabc0', /^$/],
  ['the operation first', 'R 0x1000\nW 0x2000\n', 'rw', 'r1000 w2000', /^$/],
  ['lackey without sizes', 'I 4000\nS fff0\nM 10\n', 'lackey', 'f4000 wfff0 m10', /^$/],
  [
    'program output in lackey',
    ' L 10,4\nHello\nI am here\n S 20,4\n',
    'lackey',
    'r10+4 w20+4',
    /2 lines that are not records; the first is line 2: "Hello"/,
  ],
  [
    'a torn lackey record',
    '==1== x\n L 10,4\n S 1ffeHello, you\nfff0,8\n L 1ffe\n S 20,4\n L 30,4\n',
    'lackey',
    'r10+4 w20+4 r30+4',
    /2 records that other output tore apart.*line 3/,
  ],
  ['a third ls column', 'l 0x10 1\ns 0x20 6\n', 'ls', 'r10 w20', /--format ls-pid/],
  [
    'additions to Pin',
    '0x1: R 0x10 [stack]\nRTN: main\n0x2: W (nil)\n0x3: R 0x20, tid 1\n',
    'pin',
    'r10 w0 r20',
    /1 line that is not a record/,
  ],
  [
    'a counter after a Pin address',
    '0x1: R 0x10 90001\n0x1: R 0x20 90002\n',
    'pin',
    'r10 r20',
    /does not look like a size/,
  ],
  ['bare numbers', '16\n32\n', 'pages', 'r10 r20', /--format addresses/],
  ['bare hex', '0041f7a0\n0041f7b0\n', 'addresses', 'r41f7a0 r41f7b0', /--radix 10/],
  ['a reference string that din could parse', '1 2 3 4 1 2 5\n', 'pages', 'r1 r2 r3 r4 r1 r2 r5', /as pages/],
  ['a reference string that arc could parse', '7 1 1 2\n3 3 2 4\n', 'pages', 'r7 r1 r1 r2 r3 r3 r2 r4', /as one list/],
  ['page numbers under their header', 'page op\n1 R\n16  W\n', 'csv', 'r1 w10', /^$/],
  ['rw in decimal', 'R 4096\nW 8192\nR 12288\n', 'csv', 'r1000 w2000 r3000', /--radix 16/],
  ['rw that may be decimal', 'R 1000\nW 2010\nR 3000\n', 'rw', 'r1000 w2010 r3000', /--radix 10/],
  ['a decimal size', 'R 0x1ff0 16\nR 0x2ff0 16\n', 'csv', 'r1ff0+16 r2ff0+16', /column 3 as the size/],
  [
    'din labels that are no accesses',
    '0 41f7a0\n4 0\n1 41f7b0\n',
    'din',
    'r41f7a0 w41f7b0',
    /1 record that is no access/,
  ],
  ['a thread id after a Pin address', '0x1: R 0x10 1\n0x1: R 0x20 2\n', 'pin', 'r10 r20', /does not look like a size/],
  ['zero-padded addresses', '00401000\n00401008\n', 'addresses', 'r401000 r401008', /as hex/],
  ['a prompt that runs into a record', 'I  04000000,3\nEnter: I  04000003,3\n', 'lackey', 'f4000000+3', /tore apart/],
  ['page names', 'a, b:w, a\nc\n', 'pages', 'r0 w1 r0 r2', /^$/],
  ['a title and semicolons', 'Run 3\n;;\nOp;Address\nwrite;0x10\n;\nread;0x20\n', 'csv', 'w10 r20', /"Run 3"/],
  [
    'quotes and other columns',
    '"note","Virtual Address","R/W"\n"a, b","0x10","W"\n"""c""",="0x20",R\n',
    'csv',
    'w10 r20',
    /left out column 1 \("note"\)/,
  ],
  [
    'tabs with an empty first cell',
    'name\taddr\ttype\n\t0x10\tstore\n\t0x20\tload\n',
    'csv',
    'w10 r20',
    /left out column 1 \("name"\)/,
  ],
  [
    'no header',
    '1,0x10,W,8\n2,0x20,R,4\n3,0x30,R,4\n',
    'csv',
    'w10+8 r20+4 r30+4',
    /column 2 as the address, column 3 as the operation, column 4 as the size/,
  ],
  ['decimal addresses', 'address,is_write\n4096,true\n8192,false\n', 'csv', 'w1000 r2000', /--radix 16/],
  ['hex without 0x', 'address,op\n1000,W\n2a00,R\n', 'csv', 'w1000 r2a00', /^$/],
  ['sizes from a data frame', 'op,address,size\nR,0x10,8.0\nR,0x20,\n', 'csv', 'r10+8 r20', /^$/],
  ['a page column', 'op,page\nW,16\nR,17\n', 'csv', 'w10 r11', /^$/],
  ['a process column', 'pid,addr,op\n0,0x10,R\n5,0x10,W\n', 'csv', 'r10 switch:5 w10', /^$/],
  ['a header again where files were joined', 'op,addr\nR,0x10\n\ufeffop,addr\nW,0x20\n', 'csv', 'r10 w20', /^$/],
])('%s', async (_name, text, format, records, warning) => {
  expect(await read(text)).toMatchObject({ format, records, warnings: expect.stringMatching(warning) });
});

test('--radix gives the other reading, and is refused where it means nothing', async () => {
  expect((await read('addr,op\n1000,R\n', { radix: 16 })).records).toBe('r1000');
  expect((await read('4096 R\n', { radix: 10 })).records).toBe('r1000');
  await expect(read('l 1000\n', { radix: 16 })).rejects.toThrow(/--radix is for csv/);
});

const DAMAGED = {
  rw: ['30zz R', '3000 X', '3000', '10000000000000000 R'],
  ls: ['l 0xzz', 'l', 'x 0x10', 'l 0x10 1 2'],
  lackey: [' L 04zz0,4', 'I  0400,x', ' L 10000000000000000,4'],
  pin: ['0x1: R 0x1zz', '0x1: R', '0x1: X 0x10'],
  din: ['0 zz', '1'],
  xdin: ['r 1zz 4', 'w 100 zz'],
  addresses: ['12x', '-5', '18446744073709551616'],
  csv: ['read,0xzz,4', 'jump,0x10,4', 'read,,4', 'read,0x10,big'],
  script: ['read', 'raed 0x10', 'map 0x10 4k rq anon', 'fork 0', 'read 0xffffffffffffffff 2'],
  pages: ['3, 4x', '3:q', '1.5'],
  arc: ['5 1 0', '5 x 0 0'],
};

test.each(Object.entries(DAMAGED).flatMap(([format, lines]) => lines.map((line) => [format, line])))(
  'a damaged %s record, "%s", is an error with its line, or is counted under --skip-bad',
  async (format, line) => {
    const text = `${fixture(format)}${line}\n`;
    await expect(read(text)).rejects.toThrow(`sample, line ${text.split('\n').length - 1}:`);
    expect(await read(text, { skipBad: true })).toMatchObject({
      records: EXPECTED[format],
      warnings: expect.stringMatching(/1 damaged record/),
    });
  },
);

test.each([
  ['op,address\nR,4096\nW,1.40737E+14\n', /line 3.*spreadsheet rounded/],
  ['op;address\nW;1,40737E+14\n', /line 2.*spreadsheet rounded/],
  ['1.40737E+14\n1.40737E+14\n', /line 1.*spreadsheet rounded/],
  ['op,address,size\nread,,4\nwrite,,8\n', /line 2.*column 2 should be/],
  ['op,size\nread,4\nwrite,8\n', /columns cannot be told/],
  ['# nothing\n\n', /no accesses/],
  ['op,address\n', /no accesses/],
  ['Dear reader,\nthis is a letter.\nIt has\n2\nparts.\n', /no accesses in a known format/],
  [`1000 R\n${'7'.repeat(2 ** 21)}`, /line 2: longer than the limit of 1 MiB/],
  ['x'.repeat(2 ** 21), /line 1: longer than the limit of 1 MiB/],
])('refusal %#', (text, message) => expect(runText(text)).rejects.toThrow(message));

test('a reference string on one line may be of any length', async () => {
  const report = await runText(Array.from({ length: 700_000 }, (_, i) => 1000 + (i % 50)).join(','));
  expect([report.accesses.total, report.footprint]).toEqual([700_000, 50]);
});
