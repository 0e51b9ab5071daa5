import { describe, expect, test } from 'vitest';
import { traceOfRefs } from '../../src/trace/refs.js';
import { cli, cliJson } from '../support/cli.js';
import { read, summaryOf } from '../support/reading.js';

async function typed(refs, options = {}) {
  const warnings = [];
  return summaryOf(traceOfRefs(refs, { ...options, warn: (message) => warnings.push(message) }), warnings);
}

describe.each([
  ['--refs', typed],
  ['a file', read],
])('in %s', (_place, open) => {
  test.each([
    '5, 6, 7, 5.',
    '[5, 6, 7, 5]',
    '{5; 6; 7; 5}',
    '(5,6,7,5).',
    '"5 6 7 5"',
    '5、6、7、5。',
    '５，６，７，５',
    '5, 6, 7, and 5',
    '5 -> 6 -> 7 -> 5',
    '5→6→7→5',
    '5-6-7-5',
    'Reference string: 5 6 7 5',
    'The reference string is 5, 6, 7 and 5.',
    'ref_string = [5, 6, 7, 5]',
    '5.0 6.0 7.0 5.0',
    'S = {5,6,7,5}',
    'ω = 5 6 7 5',
    '页面走向：5、6、7、5。',
    '(a) 5,6,7,5',
    '2) 5 6 7 5',
    '2. 5, 6, 7, 5',
  ])('%s', async (text) => expect((await open(text)).records).toBe('r5 r6 r7 r5'));

  test.each([
    '1w 2r 3',
    '1(W), 2(R), 3(R)',
    'W1 R2 R3',
    'W1 2 3',
    'W(1) R(2) R(3)',
    '(1,W) (2,R) (3,R)',
    'W:1 R:2 R:3',
  ])('%s', async (text) => expect((await open(text)).records).toBe('w1 r2 r3'));

  test.each([
    ['01201', 'r0 r1 r2 r0 r1', /each character as a page/],
    ['ABCAB', 'r0 r1 r2 r0 r1', /each character as a page/],
    ['12312', 'r3018', /as one page; if it is several, put commas/],
    ['With 3 frames and the string: 1 2', 'r1 r2', /left out "With 3 frames and the string:"/],
    ['A-B-C-A', 'r0 r1 r2 r0', /^$/],
    ['R(A) W(B) R(A)', 'r0 w1 r0', /took R and W/],
    ['read A, write B, read A', 'r0 w1 r0', /took R and W/],
    ['Aw Br Cw Ar', 'w0 r1 w2 r0', /took R and W/],
    ['(b) 1 2', 'r1 r2', /left out "\(b\)"/],
    ['A -> B, and A.', 'r0 r1 r0', /^$/],
  ])('%s', async (text, records, note) =>
    expect(await open(text)).toMatchObject({ records, warnings: expect.stringMatching(note) }),
  );

  test('addresses come in a list', async () =>
    expect((await open('[16, 0x20:w, and 48]', { format: 'addresses' })).records).toBe('r10 w20 r30'));
});

test('words among numbers get a note', async () =>
  expect((await typed('7 0 1 with 3 frames')).warnings).toMatch(/words such as "with"/));

test('a setting is no lead-in, and is counted as skipped', async () =>
  expect(await read('Number of frames: 3\nReference string: 7 0 1\n')).toMatchObject({
    records: 'r7 r0 r1',
    warnings: expect.stringMatching(/skipped 1 line.*Number of frames/),
  }));

test.each([
  'Address bits: 16\n7\n0\n1\n',
  'Virtual pages: 16\n7\n0\n1\n',
  'Trace 2\n7 0 1\n',
  '7 0 1\nTotal accesses: 3\n',
  'Pages: 8\nFrames: 3\nReference string: 7 0 1\n',
  'Address space: 64 pages\n7 0 1\n',
])('the lone number of a setting or a title is no page: %j', async (text) =>
  expect(await read(text)).toMatchObject({ records: 'r7 r0 r1', warnings: expect.stringMatching(/skipped/) }),
);

test('each line may say that it holds an address', async () =>
  expect((await read('Address: 0x10\nAddress: 0x20\n')).records).toBe('r10 r20'));

test.each([
  ['1 2 3 4 1 2 -1\n', /label 7, "-1", is not a page/],
  ['7 0 1 2 0 3 (3 frames)\n', /label 8, "frames", is not a page/],
])('a list with a stray word is no table: %j', (text, message) => expect(read(text)).rejects.toThrow(message));

test('hex numbers on one line of a file are addresses', async () =>
  expect(await read('0x1010, 0x1ff0, 0x5200\n')).toMatchObject({ format: 'addresses', records: 'r1010 r1ff0 r5200' }));

test.each(['run --refs 0,5,18 --page-size 16', 'translate --refs 0,5,18'])('%s says that it reads pages', (command) => {
  expect(cli(command).stderr).toMatch(/as pages; if they are addresses, add --format addresses/);
  expect(cli(`${command} --format addresses`)).toMatchObject({ status: 0, stderr: '' });
});

test('translate takes addresses on the command line, and keeps to one base', () => {
  expect(cliJson('translate 0x3A7F 3085').translations.map(({ virtual }) => virtual)).toEqual(['0x3a7f', '0xc0d']);
  expect(cli('translate 0x3A7F 3085 --page-size 1k').stdout).toMatch(/address: 0xc0d .*page 0x3 .*offset 0xd\n/s);
  const { stdout } = cli('translate 14975 3085 --page-size 1k --frames 1');
  expect(stdout).toMatch(/address: 3085 .*page 3 .*offset 13\n.*evicted 14/s);
  expect(stdout).not.toContain('0x');
});

describe.each([
  ['--refs', typed],
  ['a file', read],
])('more ways of typing, in %s', (_place, open) => {
  test.each([
    '访问的页号依次为5,6,7,5',
    '进程分得3个页框，访问序列是5、6、7、5。',
    'ページ参照列は5,6,7,5',
    'Séquence des références : 5, 6, 7, 5',
    'Cadena de referencias: 5 6 7 5',
    'Sayfa başvuruları: 5 6 7 5',
    '5 6 # the first half\n7 5 // the second',
    '# 3 frames\r\n5 6 7 5',
    'Frames: 3\nNúmero de páginas: 8\n5 6 7 5',
    '5.000e+00 6.000e+00 7.000e+00 5.000e+00',
    '5R-6R-7R-5R',
  ])('%j', async (text) => expect((await open(text)).records).toBe('r5 r6 r7 r5'));

  test.each(['1* 2 * 3', '1W-2R-3R', '1*-2-3'])('%s', async (text) =>
    expect((await open(text)).records).toBe('w1 r2 r3'),
  );

  test.each([
    '1A5H、0FFh、B0H',
    '1A5H\nFFH\nB0H',
    '0b110100101 0b11111111 0b10110000',
    '000110100101 000011111111 000010110000',
  ])('%j is addresses', async (text) =>
    expect((await open(text, { format: 'addresses' })).records).toBe('r1a5 rff rb0'),
  );

  test.each(['1A5H, 20H', '0b110100101, 0b100000'])('%s needs no --format', async (text) =>
    expect(await open(text)).toMatchObject({ format: 'addresses', records: 'r1a5 r20' }),
  );

  test.each([
    ['101 11', { radix: 2 }, 'r5 r3', /^$/],
    ['1011 0110', {}, 'r3f3 r6e', /--radix 2/],
    ['00001000 00010000', {}, 'r1000 r10000', /--radix 2/],
    ['0b001010 0a00ff10', {}, 'rb001010 ra00ff10', /as hex/],
    [`1${'0'.repeat(62)}1`, {}, 'r8000000000000001', /as binary/],
  ])('the base of %s with %j', async (text, options, records, note) =>
    expect(await open(text, { format: 'addresses', ...options })).toMatchObject({
      records,
      warnings: expect.stringMatching(note),
    }),
  );

  test.each(['102', '1'.repeat(65)])('%s is no binary address', (text) =>
    expect(open(text, { format: 'addresses', radix: 2 })).rejects.toThrow(/a binary number/),
  );

  test.each([
    ['4 8 15 16\nq', /"q"/],
    ['2\n5\n7\n8\n9\n7\n8', /"5" may be a setting, as 5 references follow it/],
  ])('%j gets a note', async (text, note) => expect((await open(text)).warnings).toMatch(note));

  test('names in Chinese are no lead-in', async () => expect((await open('页1,页2,页1')).records).toBe('r0 r1 r0'));
});

test.each([
  ['30 2 4 8\n1 2 3 4 1 2 5 1\n', /line 1: "30 2 4 8" may be a setting/],
  ['write 0x1000 1TiB\n', /limited to 256 ?GiB/],
  ['1.40737E+14\n1.40738E+14\n', /rounded/],
])('%j is refused', (text, message) => expect(read(text)).rejects.toThrow(message));

test('small 0x numbers may be pages, and the advice reads them so', async () => {
  expect((await read('0x1 0xa 0x1\n')).warnings).toMatch(/pass --format pages/);
  expect(await read('0x1 0xa 0x1\n', { format: 'pages' })).toMatchObject({ format: 'pages', records: 'r1 ra r1' });
});

test.each([
  ['2 8000\n0 9100\n1 9200\n2 8004\n', 'f8000 r9100 w9200 f8004'],
  ['1 7fff0\n1 7fff4\n', 'w7fff0 w7fff4'],
  ['0 0x1000\n1 0x2000\n', 'r1000 w2000'],
])('a short din file is read: %j', async (text, records) =>
  expect(await read(text)).toMatchObject({ format: 'din', records }),
);

test('translate takes binary addresses and the suffix H', () => {
  const virtualOf = (words) => cliJson(`translate ${words}`).translations.map(({ virtual }) => virtual);
  expect(virtualOf('0b101 FFH 12H')).toEqual(['0x5', '0xff', '0x12']);
  expect(virtualOf('101 11 --radix 2')).toEqual(['0x5', '0x3']);
});

test.each(['3\na b c d a b\n', '3 # frames\n7 0 1 2 0 3\n'])('the setting in %j is refused', (text) =>
  expect(read(text)).rejects.toThrow(/line 1: .* may be a setting/),
);

test.each([
  ['16\n4\n0x1000\n0x2000\n0x1000\n', /line 1: "16" may be a setting/],
  ['4\n1 2 3\n', /line 1: "4" may be a setting/],
  ['7 0 1 2 0 3 0 4\n3\n', /line 2: "3" may be a setting/],
])('the lone number in %j gets a note', async (text, note) => expect((await read(text)).warnings).toMatch(note));
