import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Machine, replay } from '../../src/index.js';
import { POLICIES } from '../../src/policies/index.js';
import { cli, cliJson, scratch } from '../support/cli.js';
import { checkInvariants } from '../support/invariants.js';
import { specOf } from '../support/policy-specs.js';
import { eventfulTraces, pageAccess, replayItems, runText, tinyTlbs } from '../support/traces.js';

const run = (script, options = {}) => runText(script.replaceAll('; ', '\n'), { frames: 1024, ...options });
const causesOf = ({ faults }) => Object.fromEntries(Object.entries(faults.causes).filter(([, count]) => count > 0));
const ANON = 'map 0x10000 16k rw anon';
const LINUX = { os: 'linux', readahead: 0 };

test.each([
  ['a read and then a write is one fault', `${ANON}; read 0x10000; write 0x10000`, {}, { zeroFill: 1 }],
  ['Linux maps the zero page first', `${ANON}; read 0x10000; write 0x10000`, LINUX, { zeroFill: 1, copyOnWrite: 1 }],
  [
    'a child that only reads has no fault',
    `${ANON}; write 0x10000; fork 1; switch 1; read 0x10000`,
    {},
    { zeroFill: 1 },
  ],
  [
    'the last owner faults too',
    `${ANON}; write 0x10000; fork 1; switch 1; write 0x10000; exit; switch 0; write 0x10000`,
    {},
    { zeroFill: 1, copyOnWrite: 2 },
  ],
  [
    'shared memory is not copied',
    `${ANON} shared; write 0x10000; fork 1; switch 1; write 0x10000; write 0x11000; switch 0; read 0x11000`,
    {},
    { zeroFill: 2, cached: 1 },
  ],
  [
    'a file is read once for two processes',
    'map 0 4k r file f; read 0; switch 1; map 0x8000 4k r file f; read 0x8000',
    {},
    { fileIn: 1, cached: 1 },
  ],
  [
    'offsets name the pages of a file',
    'map 0 8k r file f; map 0x8000 4k r file f 4k; read 0x1000; read 0x8000; read 0',
    {},
    { fileIn: 2, cached: 1 },
  ],
  ['a private file page is copied on write', 'map 0 4k rw file f; read 0; write 0', {}, { fileIn: 1, copyOnWrite: 1 }],
  [
    'a file page goes with its last mapping',
    'map 0 4k r file f; read 0; unmap 0 4k; map 0 4k r file f; read 0',
    {},
    { fileIn: 2 },
  ],
  [
    "Linux's page cache outlives it",
    'map 0 4k r file f; read 0; unmap 0 4k; map 0 4k r file f; read 0',
    LINUX,
    { fileIn: 1, cached: 1 },
  ],
  [
    'fault-around maps an aligned 64 KiB',
    'map 0x8000 128k r file f; read 0x8000 128k; map 0x8000 128k r file f; read 0x8000 128k',
    LINUX,
    { fileIn: 32, cached: 3 },
  ],
  [
    'protect and unmap reach the TLB',
    `${ANON}; write 0x10000; protect 0x10000 4k r; write 0x10000; unmap 0x10000 1; read 0x10000`,
    {},
    { zeroFill: 1, protection: 1, unmapped: 1 },
  ],
  [
    'a page survives having no rights',
    `${ANON}; write 0x10000; protect 0x10000 4k -; read 0x10000; protect 0x10000 4k rw; write 0x10000`,
    {},
    { zeroFill: 1, protection: 1 },
  ],
  ['the first mapping ends the implicit one', `read 0x5000; ${ANON}; read 0x5000`, {}, { fileIn: 1, unmapped: 1 }],
  [
    'evicting a shared frame unmaps it everywhere',
    `${ANON}; write 0x10000; fork 1; write 0x11000; switch 1; read 0x10000; switch 0; read 0x10000`,
    { frames: 1 },
    { zeroFill: 2, swapIn: 1, cached: 1 },
  ],
  [
    'a large page allows what any mapping in it allows',
    'map 0 4k rx file f; map 0x1000 4k rw anon; fetch 0; write 0x1000; unmap 0 4k; write 0x1000; fetch 0x1000',
    { pageSize: '2MiB' },
    { zeroFill: 1, protection: 1 },
  ],
  ['--backing anon', 'read 0; read 0x1000; read 0', { frames: 1, backing: 'anon' }, { zeroFill: 3 }],
  ['--backing file', 'write 0; read 0x1000; read 0', { frames: 1, backing: 'file' }, { fileIn: 2, swapIn: 1 }],
])('%s', async (_name, script, options, causes) => expect(causesOf(await run(script, options))).toEqual(causes));

test.each([
  ['an exit', 'map 0 4k r file f; fork 1; read 0; exit; switch 1; read 0', { fileIn: 1, cached: 1 }],
  ['a copy', 'map 0 4k rw file f; fork 1; read 0; write 0; switch 1; read 0', { fileIn: 1, cached: 1, copyOnWrite: 1 }],
  [
    'an unmap',
    'map 0 4k r file f 4k; map 0x8000 8k r file f; read 0; unmap 0 4k; read 0x9000; unmap 0x9000 4k; map 0 8k r file f; read 0x1000',
    { fileIn: 2, cached: 1 },
  ],
])('a file page outlives %s while another mapping could use it', async (_name, script, causes) => {
  expect(causesOf(await run(script))).toEqual(causes);
});

test('a protect that changes nothing leaves the last owner its fault', async () => {
  const report = await run(
    `${ANON}; write 0x10000; fork 1; switch 1; exit; switch 0; protect 0x10000 4k rw; write 0x10000`,
  );
  expect(causesOf(report)).toEqual({ zeroFill: 1, copyOnWrite: 1 });
});

test("under Linux, a child knows that its parent's page had dataPages", async () => {
  expect(causesOf(await run('read 0; fork 1; switch 1; write 0', LINUX))).toEqual({ fileIn: 1, copyOnWrite: 1 });
});

test.each([
  ['map 0 4k r file f; read 0; map 0x1000 4k rw anon shared; write 0x1000; exit', 0],
  ['map 0 4k rw anon; write 0; map 0x1000 4k rw file f shared; unmap 0 4k; write 0x1000; exit', 1],
])('a large page that changes its backing is written to the right place: %s', async (script, file) => {
  expect((await run(script, { pageSize: '8k' })).writeBacks.file).toBe(file);
});

test.each([
  ['a refused write', `map 0 64k r anon; read 0; write 0${'; read 0x1000; read 0x2000'.repeat(20)}`, 2, 3],
  [
    'a copy',
    `map 0 64k rw anon; write 0; fork 1; read 0; switch 1; write 0${'; read 0x1000; read 0x2000'.repeat(20)}`,
    2,
    4,
  ],
  ['a fork', 'map 0 64k rw anon; write 0 12k; fork 1; switch 1; read 0x3000; read 0 12k', 3, 5],
])('OPT ranks a frame again after %s', async (_name, script, frames, faults) => {
  expect((await run(script, { policy: 'opt', frames })).faults.total).toBe(faults);
});

test('readahead does not evict its own unread pages', async () => {
  expect((await run('map 0 1M r file f; read 0 1M', { os: 'linux', frames: 64 })).io.bytesRead).toBe(2 ** 20);
});

test('TLB entries are tagged by address space', async () => {
  expect((await run('read 0; switch 1; read 0; switch 0; read 0')).tlb).toMatchObject({
    hits: 1,
    misses: 2,
    flushes: 0,
  });
});

test('exit writes only dirty shared file pages, and frees frames in page order', async () => {
  const input =
    'map 0 8k rw anon\nmap 0x2000 4k rw file f shared\nwrite 0x2000\nwrite 0x1000\nwrite 0\nexit\nswitch 1\nmap 0 12k r anon\nread 0 12k\n';
  const report = cliJson('step - --frames 3', { input });
  expect(report).toMatchObject({ writeBacks: { total: 1, file: 1, onUnmap: 1 }, evictions: 0, dirtyAtEnd: 0 });
  expect(report.steps.at(-1).frames).toEqual(['1:0x2', '1:0x1', '1:0x0']);
});

test('faults and write-backs are given by process and by mapping', async () => {
  const report = await run(`${ANON}; map 0 4k rw file log shared; write 0; fork 1; switch 1; write 0x10000 8k`, {
    frames: 1,
  });
  expect(report.processes).toMatchObject([
    { pid: 0, accesses: 1, faults: { major: 1 }, writeBacks: { file: 1 } },
    { pid: 1, accesses: 2, faults: { minor: 2 }, writeBacks: { swap: 1 } },
  ]);
  expect(report.mappings.map(({ pid, name }) => `${pid} ${name}`)).toEqual(['0 log', '1 [anon]']);
});

test('readahead reads a window, goes on from its mark, and counts what was never used', async () => {
  const options = { os: 'linux', readahead: 8 };
  expect(await run('map 0 1M r file f; read 0x40000; read 0x41000', options)).toMatchObject({
    faults: { major: 1, minor: 0 },
    readahead: { pages: 7, unused: 6 },
  });
  expect(await run('map 0 1M r file f; read 0 1M', options)).toMatchObject({
    faults: { major: 1 },
    readahead: { pages: 255, unused: 0 },
  });
});

test('--frames all leaves room for copies and readahead', async () => {
  const report = await run('map 0 1M rw file f; write 0x40000', { os: 'linux', frames: 'all' });
  expect([report.evictions, report.readahead.pages]).toEqual([0, 31]);
});

test('remap moves pages without faults, and discard makes them start afresh', async () => {
  const items = [
    { type: 'map', start: 0n, size: 8192n, rights: 3, shared: false, offset: 0n },
    pageAccess(0, 'write'),
    pageAccess(1, 'write'),
    { type: 'remap', start: 0n, size: 8192n, newStart: 0x8000n, newSize: 0x3000n },
    ...[8, 9, 10, 0].map((page) => pageAccess(page, 'write')),
    { type: 'discard', start: 0x8000n, size: 4096n },
    pageAccess(8),
  ];
  const { report, simulation } = await replayItems(items, { frames: 8 });
  expect([causesOf(report), report.dirtyAtEnd]).toEqual([{ zeroFill: 4, unmapped: 1 }, 2]);
  checkInvariants(simulation);
});

describe('local replacement', () => {
  const TWO = 'l 0 9\nl 0 4\nl 1000 4\nl 2000 4\nl 3000 4\nl 0 9\nl 1000 4\n';
  const faults = async (options) =>
    (await runText(TWO, { format: 'ls-pid', ...options })).processes.map((process) => process.faults.total);

  test('gives quotas by ascending id, and shields one process from another', async () => {
    expect(await faults({ local: '3,1' })).toEqual([4, 1]);
    expect(await faults({ local: '1,3' })).toEqual([5, 1]);
    expect(await faults({ frames: 4 })).toEqual([4, 2]);
  });

  test('refuses quotas that do not fit', async () => {
    await expect(faults({ local: '4' })).rejects.toThrow(
      /1 quota, and the replayed accesses come from 2 processes \(4, 9\)/,
    );
    await expect(faults({ local: '2,2', frames: 8 })).rejects.toThrow(/add up to 4/);
  });
});

test("NYU's format maps areas, and reads a protected page before refusing the write", async () => {
  const report = await runText('# lab\n2\n2\n0 1 1 0\n2 3 0 1\n0\nc 0\nw 0\nw 2\nr 9\ne 0\nc 1\nr 0\n', { frames: 4 });
  expect([report.trace.format, report.writeBacks.file]).toEqual(['nyu', 1]);
  expect(causesOf(report)).toEqual({ zeroFill: 1, fileIn: 1, protection: 1, unmapped: 2 });
});

describe('--on-invalid', () => {
  const SCRIPT = `${ANON}; write 0x10000; fork 1; read 0x42; read 0x10000; fork 2; switch 2; read 0x10000; switch 1; write 0x10000`;
  const place = { access: 2, pid: 0, kind: 'read', address: '0x42' };

  test('continue lists the access', async () => {
    expect(await run(SCRIPT)).toMatchObject({
      accesses: { total: 5 },
      invalidAccesses: [{ ...place, cause: 'unmapped' }],
      stopped: null,
    });
    expect((await run(SCRIPT, { frames: 'all' })).invalidAccesses).toMatchObject([place]);
  });

  test('kill ends that process and its later children, and the others go on', async () => {
    const report = await run(SCRIPT, { onInvalid: 'kill' });
    expect(report).toMatchObject({
      accesses: { total: 3 },
      skippedAccesses: 2,
      tlb: { hits: 0, misses: 3 },
      processes: [{ killed: true }, { killed: false }],
    });
  });

  test('stop ends the replay there', async () => {
    expect(await run(SCRIPT, { onInvalid: 'stop' })).toMatchObject({
      accesses: { total: 2 },
      footprint: 2,
      stopped: { ...place, reason: 'invalid' },
    });
  });
});

test('running out of swap is a result that names the access', async () => {
  const report = await replay({ refs: 'a:w,b:w,c:w,d:w' }, { frames: 1, swap: '4KiB' });
  expect(report).toMatchObject({
    stopped: { reason: 'outOfSwap', access: 3, address: '0x2000' },
    accesses: { total: 2 },
    tlb: { hits: 0, misses: 2 },
    evictions: 1,
    dirtyAtEnd: 1,
  });
  expect(cli('run --refs a:w,b:w --frames 1 --swap 0')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Stopped at access 2 .*no swap, so the program would be killed/s),
  });
});

test('a full swap takes back the slots of pages that were dirtied again', async () => {
  expect((await replay({ refs: 'a:w,x,y,a:w,b:w,a,z' }, { frames: 2, swap: '4KiB' })).stopped).toBeNull();
});

test('the cleaner spares faults their writes, and wastes some of its own', async () => {
  const report = await replay(
    { refs: 'a:w,b:w,a:w,b,c,d:w,e' },
    { frames: 2, writeBack: 'background:interval=2:batch=2', cost: 'write=1ms' },
  );
  expect(report.writeBacks).toMatchObject({ total: 4, background: 4, stalled: 0, wasted: 1 });
  expect(report.time).toMatchObject({ writeNs: 0, backgroundNs: 4e6 });
});

test('modelled time adds up its parts, and bytes written are set against bytes stored', async () => {
  const cost = 'access=1ns,l2tlb=10ns,entry=100ns,fault=1us,read=1ms,write=2ms';
  const report = await run('write 0 8; write 0 8; read 0x1000', { frames: 1, cost });
  expect(report.time).toMatchObject({
    accessNs: 3,
    tlbNs: 20,
    walkNs: 800,
    handlerNs: 2000,
    readNs: 1e6,
    writeNs: 2e6,
    totalNs: 3_002_823,
    perFaultNs: 1_501_000,
  });
  expect(report.io).toMatchObject({ bytesRead: 4096, bytesWritten: 4096, bytesStored: 16, writeAmplification: 256 });
  const readTime = async (device) => (await run('write 0; write 0x1000; read 0', { device, frames: 1 })).time.readNs;
  expect([await readTime('zram'), await readTime('nvme'), await readTime('ssd'), await readTime('hdd')]).toEqual([
    1824, 54_170, 107_585, 8_020_480,
  ]);
});

test('--events streams each eviction, write-back and fault', () => {
  const cwd = scratch();
  cliJson('run - --frames 1 --events out', { cwd, input: '1008 W\n2010 R\n' });
  expect(
    readFileSync(`${cwd}/out`, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { type: 'fault', access: 1, address: '0x1008', cause: 'zeroFill', class: 'minor' },
    { type: 'eviction', access: 2, page: '0x1', dirty: true },
    { type: 'writeBack', access: 2, page: '0x1', target: 'swap', reason: 'stalled' },
    { type: 'fault', access: 2, address: '0x2010', cause: 'fileIn', frame: 0 },
  ]);
});

test('translate prints the signed bytes of a backing file, and leaves it alone', () => {
  const bytes = Buffer.from(Array.from({ length: 600 }, (_, i) => (i * 7) & 0xff));
  const cwd = scratch({ store: bytes, trace: '530\n1\n531\n9000\n' });
  expect(
    cli('translate trace --format addresses --page-size 256 --frames 1 --backing-file store --brief', {
      cwd,
    }).stdout.split('\n'),
  ).toEqual([
    'Virtual address: 530 Physical address: 18 Value: 126',
    'Virtual address: 1 Physical address: 1 Value: 7',
    'Virtual address: 531 Physical address: 19 Value: -123',
    'Virtual address: 9000 Physical address: 40 Value: 0',
    '',
  ]);
  expect(readFileSync(`${cwd}/store`)).toEqual(bytes);
});

describe('with processes and mappings, batch replay equals the plain loop', () => {
  const machines = fc.record({
    frames: fc.integer({ min: 3, max: 9 }),
    standby: fc.nat(2),
    tlb: tinyTlbs,
    tlbSwitch: fc.constantFrom('asid', 'flush'),
    os: fc.constantFrom('textbook', 'linux'),
    pageSize: fc.constantFrom(4096, 4096, 8192),
    onInvalid: fc.constantFrom('continue', 'continue', 'kill'),
    swap: fc.constantFrom(undefined, '40KiB'),
  });

  test.each(POLICIES.map(specOf))('%s', (policy) =>
    fc.assert(
      fc.asyncProperty(eventfulTraces({ forks: true }), machines, async (items, machine) => {
        const { report, simulation } = await replayItems(items, { ...machine, policy }, { capacity: 23 });
        expect(report).toEqual((await replayItems(items, { ...machine, policy }, { stepwise: true })).report);
        expect(report.tlb.hits + report.tlb.misses).toBe(report.accesses.total);
        if (!report.stopped) checkInvariants(simulation);
      }),
    ),
  );
});

test('a Machine reports each access, and refuses what it cannot do', () => {
  const machine = new Machine({ frames: 2 });
  expect(machine.access(0x5123, 'write')).toEqual({
    physical: 0x123n,
    fault: 'minor',
    cause: 'zeroFill',
    tlbHit: false,
    victims: [],
  });
  expect(machine.access(0x5124n)).toEqual({ physical: 0x124n, fault: null, cause: null, tlbHit: true, victims: [] });
  expect(() => machine.access(2 ** 60)).toThrow(/bigint/);
  expect(() => machine.read(0, 1)).toThrow(/data: true/);
  expect(() => new Machine({ frames: 2, polcy: 'fifo' })).toThrow(/no option "polcy"/);
  expect(() => new Machine({ frames: 2, policy: 'opt' })).toThrow(/use replay/);
  expect(() => new Machine({ frames: 'all' })).toThrow(/number of frames/);
});
