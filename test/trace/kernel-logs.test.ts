// Logs of page faults and of block I/O.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { read } from '../support/reading.js';

const sample = (format) => readFileSync(`${ROOT}/test/fixtures/logs/${format}`, 'utf8');
const FAULTS_ALONE = /^sample: holds page faults alone.*$/;

async function expectReading(lines, format, records, said) {
  expect(await read(lines.join('\n'))).toMatchObject({ format, records, warnings: expect.stringMatching(said) });
}

test.each([
  ['blkparse', 'r102000+4096 switch:1 w40000000000+8192 switch:0 r103000+131072', /^$/],
  ['iolog', 'r2000+4096 switch:1 w100000000+6144 switch:0 w0+512', /^$/],
  ['ftrace', 'r7f0000002010 w7f0000003000 f402000', FAULTS_ALONE],
  ['perf-trace', 'r5600000051e0 r7ffc00001f70 r7f0000002008', FAULTS_ALONE],
])(
  'the sample of %s is read in pieces, with Windows line ends, and among other output',
  async (format, records, said) => {
    const expected = { format, records, warnings: expect.stringMatching(said) };
    expect(await read(sample(format), {}, [3, 50])).toMatchObject(expected);
    expect(await read(sample(format).replaceAll('\n', '\r\n'))).toMatchObject(expected);
    await expectReading(
      ['Tracing began.', sample(format), 'All done!'],
      format,
      records,
      /skipped 2 lines that are not/,
    );
  },
);

test.each([
  ['blkparse', '8,0 0 1 0.1 7 Q R 2064 +', /SECTOR \+ COUNT/],
  ['blkparse', '8,0 0 1 0.1', /SECTOR \+ COUNT/],
  ['blkparse', '8,0 0 1 0.1 7 Q R 36028797018963968 + 8 [a]', /64 bits/],
  ['iolog', '210 /data/a read 4096', /an offset and a length/],
  ['iolog', '210 /data/a raed 0 4096', /an action/],
  ['iolog', '210 /data/a read 0 4294967296', /4 GiB/],
  ['iolog', '210 /data/a read 81 220 /data/b write 0 512', /two requests/],
  ['ftrace', 'a 7 [0] 1.5: page_fault_user: address=__per_cpu_end ip=__per_cpu_end error_code=0x6', /number in hex/],
  ['perf-trace', '0.1 ( 0.000 ms): a/7 minfault [/a@main+0x4] => /a@table+0x10 (d.)', /with -v/],
])('%s refuses %s', (format, line, why) => expect(read(sample(format) + line)).rejects.toThrow(why));

describe('blkparse', () => {
  const event = (fields) => `  8,0    1        1     0.000000000   700  ${fields}`;

  test('flushes, discards and passed commands are no accesses', () => {
    const others = ['Q FWS [a]', 'Q  FN [a]', 'Q  DS 64 + 8 [a]', 'Q   R 36 (12 01 00 ..) [a]', 'Q WS 0 + 0 [a]'];
    return expectReading(
      [...others, 'Q WS 8 + 1 (  120) [a]'].map(event),
      'blkparse',
      'w1000+512',
      /5 records that are no/,
    );
  });

  test.each([
    [['Q FWS [a]', 'C R 8 + 8 [0]', 'D W 16 + 8 [a]'], 'w2000+4096', /no Q events, so its D/],
    [['D R 36 (12 ..) [a]', 'C R 8 + 8 [0]', 'C WS 0 [0]'], 'r1000+4096', /no Q or D events, so its C/],
  ])('falls back on a later step: %j', (fields, records, said) =>
    expectReading(fields.map(event), 'blkparse', records, said),
  );

  test('an earlier step far into the log is an error', () => {
    const lines = [...Array(1000).fill('D R 8 + 8 [a]'), 'Q R 8 + 8 [a]'].map(event);
    return expect(read(lines.join('\n'))).rejects.toThrow(/line 1001: .*starts with no Q events/);
  });

  test('lost events are told', () =>
    expectReading(
      [event('Q R 0 + 8 [a]'), 'Skips: 2 forward (90 -  3.0%)'],
      'blkparse',
      'r0+4096',
      /events were lost/,
    ));
});

describe('iolog', () => {
  test('follows a change of version, and counts the other actions', () => {
    const second = ['fio version 2 iolog', '1 read 0 512', '1 wait 100 0', '1 trim 0 512', '1 datasync 0 0'];
    const lines = [...second, 'fio version 3 iolog', '9 1 write 512 512'];
    return expectReading(lines, 'iolog', 'r0+512 w200+512', /3 records that are no/);
  });

  test('may start with thousands of files', () => {
    const files = Array.from({ length: 5000 }, (_, index) => `${index} f.${index} add`);
    return expectReading(['fio version 3 iolog', ...files, '9000 f.7 read 0 512'], 'iolog', 'r0+512', /^$/);
  });
});

describe('page faults', () => {
  const FAULT = 'page_fault_user: address=0x1000 ip=0x2000 error_code=0x6';
  test.each([
    ['perf script', [`a b  7 [000]  1.000001: exceptions:${FAULT}`], 'w1000', FAULTS_ALONE],
    [
      'perf trace',
      ['0.000 a/7 exceptions:page_fault_user(address: 0x1000, ip: 4096, error_code: 20)'],
      'f1000',
      FAULTS_ALONE,
    ],
    ['function_graph', [` 2)   |  /* ${FAULT} */`], 'w1000', FAULTS_ALONE],
    [
      'call chains',
      [`a 7 1.000001: exceptions:${FAULT}`, '\t            2000 main+0x4 (/a)', '\t            2100 start (/a)'],
      'w1000',
      FAULTS_ALONE,
    ],
    [
      'two threads',
      [`a-7 [000] d.... 1.1: ${FAULT}`, `a-8 [000] d.... 1.2: ${FAULT}`],
      'w1000 w1000',
      /as one process/,
    ],
    [
      'record-tgid',
      [`a-8 (    7) [000] 1.1: ${FAULT}`, `b-9 (-------) [000] 1.2: ${FAULT}`],
      'switch:7 w1000 switch:9 w1000',
      FAULTS_ALONE,
    ],
    [
      'process ids',
      [`a-1  7/8  [000] 1.1: exceptions:${FAULT}`, `a  9/9  1.2: exceptions:${FAULT}`],
      'switch:7 w1000 switch:9 w1000',
      FAULTS_ALONE,
    ],
    [
      "the kernel's faults",
      [`a-7 [000] 1.1: ${FAULT.replace('user', 'kernel')}`, `a-7 [000] 1.2: ${FAULT}`],
      'w1000',
      /1 record that is no/,
    ],
    ['lost events', ['CPU:1 [LOST 12 EVENTS]', `a-7 [000] 1.1: ${FAULT}`], 'w1000', /lost events/],
    ['a full buffer', ['# entries-in-buffer/entries-written: 1/9', `a-7 [000] 1.1: ${FAULT}`], 'w1000', /lost events/],
  ])('%s', (_name, lines, records, said) => expectReading(lines, 'ftrace', records, said));

  test("perf trace's offsets in two files are two pages", () => {
    const faults = ['/bin/a@0x40', '/lib/b@2.so@0x40', '[heap]@0x5000', '/bin/a@0x80'].map(
      (place) => `0.100 ( 0.000 ms): minfault [f+0x1] => ${place} (d.)`,
    );
    const lines = [...faults, '0.200 ( 0.004 ms): brk() = 0x5000'];
    return expectReading(
      lines,
      'perf-trace',
      'switch:1 r40 switch:2 r40 switch:0 r5000 switch:1 r80',
      /each file is[\s\S]*1 record that is no/,
    );
  });
});
