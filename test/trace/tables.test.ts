import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MmulabError } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { cli, scratch } from '../support/cli.js';
import { read } from '../support/reading.js';

const hex = (value) => value.toString(16);
const runs = (factor) => ({ numRuns: factor * fc.readConfigureGlobal().numRuns });

/** The options that a message offers ready to paste. */
const adviceIn = (message) =>
  [
    ...message.matchAll(
      /--(columns|format)[ =]((?:[a-z-]+,)+[a-z-]+|(?:address|page|sector|din|ls-pid|ramulator|addresses|pages|rw|ls|xdin|arc|pin)\b)/g,
    ),
  ].map(([, option, value]) => ({ [option]: value }));

/** Columns that a table may have beside those that matter. */
const FURTHER = {
  time: (row, random) => 1000 + 50 * row + random.below(50),
  index: (row) => row,
  seconds: (row) => (row / 4).toFixed(6),
  version: () => 3,
  host: () => 'box',
  latency: (_, random) => 100 + random.below(9000),
  pc: (row) => `0x${hex(0x401000 + 4 * row)}`,
  data: (_, random) => `0x${hex(random.below(2 ** 32))}`,
  core: (_, random) => random.below(6),
  client: (_, random) => 1 + random.below(3),
  hit: (_, random) => random.below(2),
  gap: (_, random) => [0, 0, 1, 3, 12, 141][random.below(6)],
  hash: (_, random) => Array.from({ length: 4 }, () => hex(2 ** 31 + random.below(2 ** 31))).join(''),
  symbol: (_, random) => ['main', 'sort', 'copy'][random.below(3)],
};
const OPERATIONS = [
  ['R', 'W'],
  ['read', 'write'],
  ['LD', 'ST'],
  ['Load', 'Store'],
];
const SEPARATORS = [',', ', ', ';', '\t', ' ', '   ', '|', ':'];

const tables = fc.record({
  seed: fc.nat(),
  rows: fc.integer({ min: 24, max: 80 }),
  roles: fc.subarray(['op', 'size', 'pid']),
  place: fc.constantFrom('0x', 'bare hex', 'decimal', 'page'),
  further: fc.shuffledSubarray(Object.keys(FURTHER), { maxLength: 3 }),
  operations: fc.constantFrom(...OPERATIONS),
  firstPid: fc.constantFrom(0, 1, 4200),
  separator: fc.constantFrom(...SEPARATORS),
  header: fc.constantFrom('none', 'none', 'plain', 'comment', 'other separator'),
});

function tableOf({ seed, rows, roles: given, place, further, operations, firstPid, separator, header }) {
  const random = new Random(seed);
  const placeRole = place === 'page' ? 'page' : 'address';
  const roles = given.filter((role) => role !== 'size' || place !== 'page');
  const names = [placeRole, ...roles, ...further]
    .map((name) => [random.fraction(), name])
    .sort(([a], [b]) => a - b)
    .map(([, name]) => name);
  const expected = [];
  let running = 0;
  const lines = Array.from({ length: rows }, (_, row) => {
    const where = place === 'page' ? 10 + random.below(40) : 0x5a00000 + 8 * random.below(0x4000);
    const [writes, size, pid] = [random.below(2), [4, 8, 16][random.below(3)], firstPid + random.below(4)];
    if (roles.includes('pid') && pid !== running) expected.push(`switch:${pid}`);
    running = pid;
    expected.push(
      `${roles.includes('op') && writes ? 'w' : 'r'}${hex(where)}${roles.includes('size') ? `+${size}` : ''}`,
    );
    const written = place === '0x' ? `0x${hex(where)}` : place === 'bare hex' ? hex(where) : where;
    const cells = { [placeRole]: written, op: operations[writes], size, pid };
    return names.map((name) => cells[name] ?? FURTHER[name](row, random)).join(separator);
  });
  const heading = {
    plain: names.join(separator),
    comment: `# ${names.join(', ')}`,
    'other separator': names.join(' '),
  };
  return {
    text: `${[heading[header] ?? [], lines].flat().join('\n')}\n`,
    columns: names.map((name) => (name in FURTHER ? '-' : name)).join(','),
    expected: expected.join(' '),
    isOneColumn: names.length === 1,
  };
}

test('any table is read right or refused, never misread, its advice is right, and --columns always reads it', () =>
  fc.assert(
    fc.asyncProperty(tables, async (shape) => {
      const { text, columns, expected, isOneColumn } = tableOf(shape);
      expect((await read(text, { columns })).records, text).toBe(expected);
      const result = await read(text).catch((error) => error);
      if (!(result instanceof MmulabError)) expect(result.records, text).toBe(expected);
      else {
        expect([shape.header, isOneColumn], text).toEqual(['none', false]);
        expect(result.message, text).toMatch(/ 1: ".* 2: ".*--columns/s);
        expect(result.message, text).not.toContain('--skip-bad');
        for (const options of adviceIn(result.message))
          expect((await read(text, options)).records, text).toBe(expected);
      }
    }),
    runs(4),
  ));

test('a reference string is read, however it is wrapped', () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 5, max: 20 }),
      fc.integer({ min: 12, max: 400 }),
      fc.constantFrom(' ', ',', ', '),
      fc.constantFrom('random', 'loop', 'scan'),
      async (seed, width, length, separator, pattern) => {
        const random = new Random(seed);
        const span = 4 + random.below(60);
        const pages = Array.from(
          { length },
          (_, at) => ({ random: random.below(span), loop: at % span, scan: at })[pattern],
        );
        const text = pages.map((page, at) => `${page}${(at + 1) % width === 0 ? '\n' : separator}`).join('');
        expect((await read(text)).records, text).toBe(pages.map((page) => `r${hex(page)}`).join(' '));
      },
    ),
    runs(3),
  ));

test.each([
  ['a header in a comment', '# time, object, size\n0, 16, 200\n1, 17, 200\n', 'r10 r11'],
  ['a header with a lead-in', '# format: <op> <address> <pid>\nR 0x10 4\nW 0x20 8\n', 'switch:4 r10 switch:8 w20'],
  ['a header over din', 'pid address\n0 16\n1 17\n', 'r10 switch:1 r11'],
  ['a header over uneven rows', 'gap address wb\n3 4096\n4 8192 4096\n', 'r1000 r2000'],
  ['headings of two words', 'Virtual Address  Access Type\n0x10 R\n0x20 W\n', 'r10 w20'],
  ['a remark that is no header', '# page reference string\n7 0 1\n2 0 3\n', 'r7 r0 r1 r2 r0 r3'],
  ['a title of known words', '# Page access sequence\n1 2 1\n0 2 3\n', 'r1 r2 r1 r0 r2 r3'],
  ['a title over a long list', '# Page access\n1 2 3 4 1\n', 'r1 r2 r3 r4 r1'],
  ['headings that wide gaps part', 'Time Stamp  Address  Size\n100 0x7000 8\n200 0x7008 4\n', 'r7000+8 r7008+4'],
  ['the same, of pages', 'Sr No  Page  Op\n1 7 R\n2 7 W\n', 'r7 w7'],
  ["a data frame's row numbers", '   time  page\n0   100     7\n1   200     7\n2   300     8\n', 'r7 r7 r8'],
  ['the same, between tabs', '"time"\t"page"\n"1"\t100\t7\n"2"\t200\t7\n"3"\t300\t8\n', 'r7 r7 r8'],
  ['a last column with no heading', 'time address\n0 0x10 main\n1 0x20 sort\n', 'r10 r20'],
  ['process numbers', 'Process No.,Page Number,R/W\n1,5,R\n2,5,R\n', 'switch:1 r5 switch:2 r5'],
  ['an id that numbers the rows', 'id,location,op\n0,0x1000,R\n1,0x1008,W\n', 'r1000 w1008'],
  ['writes with their values', 'R 0x10\nW 0x20 42\nR 0x30\nW 0x40 7\nR 0x10\n', 'r10 w20 r30 w40 r10'],
  ['a few lines of din', '2 0\n0 1000\n2 4\n1 1004\n2 8\n0 2000\n', 'f0 r1000 f4 w1004 f8 r2000'],
  ['Offset and IOType', 'Timestamp,IOType,LUN,Offset,Size\n1.5,W,0,4096,512\n', 'w1000+512'],
  ['sectors and SCSI commands', 'op,size,lbn\n28,512,8\n2a,1024,16\n', 'r1000+512 w2000+1024'],
  ['whole numbers as floats', 'pid,op,address,size\n7.0,write,4096.0,4.0\n', 'switch:7 w1000+4'],
  ['a column that says whether it reads', 'address,is_read\n0x10,1\n0x20,0\n', 'r10 w20'],
  ['processes with names', 'process,page\nP1,5\nP2,5\nP1,6\n', 'r5 switch:1 r5 switch:0 r6'],
  ['pages with names', 'time,key\n1,/a?x=1\n2,/b?x=1\n3,/a?x=1\n', 'r0 r1 r0'],
  ['a first cell that a spreadsheet could not work out', 'time,address\n#N/A,0x10\n2,0x20\n', 'r10 r20'],
  ['devices', 'device_id,op,offset\n17,R,512\n402,R,512\n17,W,512\n', 'r200 switch:1 r200 switch:0 w200'],
  ['hosts and disks', 'host,disk,offset\na,0,512\nb,0,512\nb,1,512\n', 'r200 switch:1 r200 switch:2 r200'],
  ['offsets in blocks', 'block_id,io_offset,op_name\nx-1,0,getChunk\ny-2,0,putChunk\n', 'r0 switch:1 w0'],
  ['processes that share a disk', 'pid,sector,sectors\n7,1,8\n9,1,16\n', 'r200+4096 r200+8192'],
  ['a source file beside an address', 'address,file\n0x10,a.c\n0x10,b.c\n', 'r10 r10'],
  ['IsModify', 'Page IsModify\n3 0\n4 1\n', 'r3 w4'],
  ["a cache's operations", 'key,op\n1,gets\n2,SET_LEASE\n3,delete\n4,cas\n5,add\n', 'r1 w2 w4 w5'],
  ['names that differ in signs', 'page,op\nu:w,R\nu:x,R\nu,R\n=u,R\n"u",R\n', 'r0 r1 r2 r3 r2'],
  ['negative keys', 'key,op\n5,get\n-5,put\n5,get\n', 'r0 w1 r0'],
  ['hex of two digits', 'address,op\n3C,R\n98,W\n34,R\n', 'r3c w98 r34'],
  ['exponent form', '3.000000000000000000e+00\n4.294967312000000000e+09\n', 'r3 r100000010'],
  ['a pandas Series', ',0\n0,7\n1,9\n2,7\n', 'r7 r9 r7'],
  ['memtrace_simple', '0x400100:  3, add\n0x7ff0:  8, w\n0x400103:  2, st\n', 'f400100+3 w7ff0+8 f400103+2'],
  ['colons', 'R:4:5a03000\nW:8:5a09040\n', 'r5a03000+4 w5a09040+8'],
  ['mixed separators', 'R 0x10,4\nW 0x20,8\n', 'r10+4 w20+8'],
  ['keys', 'op=R addr=0x10\nop=W addr=0x20\n', 'r10 w20'],
  ['a modify, which xdin would drop', 'R 0x10 4\nM 0x20 4\n', 'r10+4 m20+4'],
  [
    'a disk trace of Microsoft Research',
    '128166372003061629,hm,1,Write,8192,4096,1331\n128166372016382155,hm,1,Read,512,512,9\n',
    'w2000+4096 r200+512',
  ],
])('%s', async (_name, text, records) => expect((await read(text)).records).toBe(records));

describe.each([
  '# Page size: 4KB',
  '# page size 4k',
  'Page size: 4KB',
  '# Address size: 32-bit',
  '# page size',
  '# Page access sequence',
])('%s changes nothing', (remark) => {
  test.each([
    '0041f7a0 R\n0041f7a8 W\n13f5e2c0 R\n',
    '0x1000\n0x2000\n0x1004\n',
    '1 2 3 4 1 2 5\n',
    ' L 1ffe0,8\n S 1ffe8,8\n L 2ffe0,4\n',
  ])('above %j', async (text) => {
    const { format, records } = await read(text);
    expect(await read(`${remark}\n${text}`)).toMatchObject({ format, records });
  });
});

test('a header whose words cannot be matched with the columns is refused', () =>
  expect(read('Time Stamp Address Size\n100 0x7000 8\n200 0x7008 8\n')).rejects.toThrow(/2: "0x7000", "0x7008"/));

test('a column of a few ids under an unknown heading gets a note', async () =>
  expect((await read('job,page\n1,5\n2,5\n1,6\n')).warnings).toMatch(/left out column 1 \("job"\).*--columns/));

test('perf samples without a data address are no table of instruction pointers', () =>
  expect(
    read('ls 123 100.000001:          1 page-faults:            400318 main+0x10 (/bin/ls)\n'.repeat(3)),
  ).rejects.toThrow(/no data address/));

test('a column that was left out as constant gets a note when it changes', async () => {
  const text = `${'7 R 0x5a03000\n'.repeat(4000)}8 W 0x5a03000\n`;
  expect((await read(text)).warnings).toMatch(/column 1, which changes further on.*--columns/);
});

test.each([
  ['page,address', /exactly one column/],
  ['op,size', /exactly one column/],
  ['sector,size,sectors', /both size and sectors/],
  ['address,op,op', /op twice/],
  ['address,time', /cannot be "time"/],
])('--columns %s is refused', (columns, message) => expect(read('1 2\n', { columns })).rejects.toThrow(message));

test.each([
  ['sector,sectors,op', '1,8,0\n2,16,1\n', 'r200+4096 w400+8192'],
  ['address,size,op', '0x10:  8, r\n0x20:  4, w\n', 'r10+8 w20+4'],
  ['page,op', 'u:w,R\nu:x,R\nu:w,W\nu,R\n', 'r0 r1 w0 r2'],
  ['-,page', ',0\n0,7\n1,9\n', 'r7 r9'],
])('--columns %s', async (columns, text, records) => expect((await read(text, { columns })).records).toBe(records));

test('--columns page makes binary numbers pages', () => {
  const cwd = scratch({ trace: Buffer.from(Uint32Array.of(3, 9, 3).buffer) });
  const run = (columns) => cli(['run', 'trace', '--json', '--format', 'u32', '--columns', columns], { cwd });
  expect(['page', 'address'].map((columns) => JSON.parse(run(columns).stdout).footprint)).toEqual([2, 1]);
  expect(run('page,op').stderr).toMatch(/u32 has one column/);
});

test.each([
  ['time, id, size', '100 3 503\n107 9 509\n114 3 503\n121 14 514\n128 9 509\n135 20 520\n'],
  ['a process id, or a label of din', '0 100\n1 101\n2 102\n3 103\n4 104\n0 105\n'],
  ['a process id, or a gap', '1 0x1000\n2 0x1000\n1 0x2000\n'],
  ['a process id, or a size', 'R 0x1000 1\nW 0x1000 2\nR 0x2000 3\nR 0x2000 1\n'],
  ['a flag', '0x10 0\n0x20 1\n0x30 0\n'],
  ['pages with R and W', '1 R\n2 W\n3 R\n'],
  ['lettered pages', 'A W\nB R\nC R\nA R\n'],
  ["Ramulator's", '3 94384128\n4 94408768\n5 94384256 94384128\n'],
  ['unknown operations', '0x1000 MemRd 10\n0x2000 MemWr 20\n0x1000 MemRd 30\n'],
  ['sectors and their count', '0.25 80024 8 R\n0.50 80072 16 W\n0.75 80024 8 R\n'],
  ['hashes of objects', '1 GET.OBJ 8d4fcda3d675bac9\n2 GET.OBJ 39d177fb735ac5df\n3 GET.OBJ 8d4fcda3d675bac9\n'],
  ['disks by name', 'sda,R,8192,512\nsdb,R,8192,512\nsda,W,4096,512\n'],
  ['a time and a key', '1600000001,apple,R\n1600000002,pear,W\n1600000003,apple,R\n'],
  ['offsets that may be sectors', 'offset,size,op,volume\n80024,8,0,1\n80072,16,1,2\n'],
])('%s: the columns are shown, and none is guessed', async (_name, text) => {
  const { message } = await read(text).catch((error) => error);
  expect(message).toMatch(/\n {2}1: ".*\n {2}2: ".*--columns/s);
  expect(adviceIn(message)).toEqual([]);
});

test("DAMON's counts are no trace", () =>
  expect(
    read('kdamond.0 9 [000] 5.01: damon:damon_aggregated: target_id=0 nr_regions=4 4096-8192: 0\n'.repeat(3)),
  ).rejects.toThrow(/DAMON/));

test.each([
  ['many bad lines', `${'1a00 R\n'.repeat(20)}3zz R\n4zz R\n5zz R\n`],
  ['an access of an unknown kind', 'op,address\nR,0x10\nW,0x20\nprefetch,0x30\n'],
  [
    'an operation, an address and a value on lines of their own',
    '0\n2B0C\n1\n4E21\n977\n0\n2B44\n0\n6120\n1\n4E3F\n18\n',
  ],
])('--skip-bad is not offered for %s', (_name, text) => expect(read(text)).rejects.toThrow(/^(?!.*skip-bad)/s));

describe('advice works when it is followed', () => {
  const TIME_ID_SIZE = '100 3 503\n107 9 509\n114 3 503\n121 14 514\n128 9 509\n135 20 520\n';
  const run = (text, options) => cli(['run', 'trace', '--json', ...options], { cwd: scratch({ trace: text }) });
  const optionsIn = (message) =>
    [...message.matchAll(/--(?:columns[ =][\w-]+,[\w,-]*\w|format (?!names)[\w-]+|radix \d+|skip-bad)/g)].map(
      ([option]) => option.split(' '),
    );

  test.each([
    ['settings above a list', '3\n7 0 1 2 0 3\n', '--format pages', 7],
    ['bare numbers', '4096\n8192\n', '--format addresses', 2],
    ['short rows', '7 0 1\n2 0 3\n', '--format addresses', 6],
    ['hex without letters', '1000 R\n2010 W\n', '--radix 10', 2],
    ['din without fetches', '0 41f7a0\n1 41f7b0\n', '--columns pid,address', 2],
    ['one damaged line', '1a00 R\n2a00 W\n3zz R\n', '--skip-bad', 2],
  ])('%s', (_name, text, wanted, accesses) => {
    const advice = optionsIn(run(text, []).stderr);
    expect(advice.map((option) => option.join(' '))).toContain(wanted);
    for (const option of advice) {
      const { status, stdout, stderr } = run(text, option);
      expect(status, `${option}: ${stderr}`).toBe(0);
      if (option.join(' ') === wanted) expect(JSON.parse(stdout).accesses.total).toBe(accesses);
    }
  });

  test('--skip-bad is not offered for a file in another format', () => {
    const { stderr } = run('0x1: R 0x10\n0x2: W 0x20\n', ['--format', 'rw']);
    expect(stderr).toMatch(/looks like pin, so leave out --format/);
    expect(stderr + run(TIME_ID_SIZE, ['--format', 'rw']).stderr).not.toMatch(/skip-bad/);
  });

  test('settings that are made comments are left out', () =>
    expect(JSON.parse(run('# 3\n7 0 1 2 0 3\n', []).stdout).accesses.total).toBe(6));
});

test.each([
  ['address,op\n0001001000110101,R\n0011001000110100,W\n', 'r1235 w3234'],
  ['address,op\n0b1001000110101,R\n0b11001000110100,W\n', 'r1235 w3234'],
  ['0b1001000110101 R\n0b11001000110100 W\n', 'r1235 w3234'],
])('binary addresses in %j are read so, with a note', async (text, records) =>
  expect(await read(text)).toMatchObject({ records, warnings: expect.stringMatching(/as binary/) }),
);

test.each([
  ['key,op\n007,get\n7,get\n007,set\n', 'r0 r1 w0'],
  ['key,op\n5,get\npear,set\n6,get\n5,get\n', 'r0 w1 r2 r0'],
])('the keys of %j stay apart', async (text, records) => expect((await read(text)).records).toBe(records));

test('a name far down among numbered keys is not offered for skipping', () =>
  expect(read(`key,op\n${'1234567,get\n'.repeat(3000)}pear,get\n`)).rejects.toThrow(/^(?!.*skip-bad).*"pear,get"/));

test('a file in the wrong format shows its columns, in a whole sentence', () =>
  expect(read('0x10 0\n0x20 1\n0x30 0\n', { format: 'rw' })).rejects.toThrow(/like it, and .*\n {2}1: "0x10"/));

test('a key that starts as a comment does gets a note, and is read in quotes', async () => {
  expect((await read('key,op\n#a,get\nb,set\n')).warnings).toMatch(/"#a,get" as comments/);
  expect((await read('key,op\n"#a",get\nb,set\n')).records).toBe('r0 w1');
});
