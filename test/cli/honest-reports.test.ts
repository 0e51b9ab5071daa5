// What is around the engine must not change or hide its counts.
import { expect, test } from 'vitest';
import { library } from '../library/built.js';
import { cliJson, expectRefusal } from '../support/cli.js';
import { runText } from '../support/traces.js';

test('a second --cost adds to the first, and the later value of a key stands', () => {
  const { time } = cliJson('run --refs 1:w,2,1 --frames 1 --backing file --cost read=9ms,write=5ms --cost read=1ms');
  expect([time.readNs, time.writeNs]).toEqual([3e6, 5e6]);
});

test.each(['textbook', 'linux'])('all frames never evict, whatever the cleaner puts in zram, under %s', async (os) => {
  const options = { os, device: 'zram', zramRatio: 1.5, writeBack: 'background:interval=8' };
  const report = await runText('write 0 256KiB\nread 0 256KiB\n', options);
  expect(report).toMatchObject({ faults: { total: 64 }, evictions: 0, writeBacks: { background: 64 } });
});

test.each([
  ['run --refs 1 --memory 1TiB', /frames in --memory 1TiB: 268,435,456 is over the limit of 134,217,728/],
  ['curve --refs 1 --memory 1TiB', /frames in --memory 1TiB/],
  ['run --refs 1,2 --frames 9000000000%', /frames in --frames 9000000000%/],
  ['run --refs 1 --local 200M', /frames in --local 200M/],
  ['run --refs 1 --arch i386 --memory 8GiB', /--memory 8GiB: .* at most 1048575 frames/],
])('%s is refused with its own option and the limit', (command, message) => expectRefusal(command, message));

test("AArch64 ignores the top byte of a user's data address, and of no other", async () => {
  const script = [
    'write 0xffff90001000',
    'read 0x0b00ffff90001008',
    'fetch 0x0b00ffff90001008',
    'read 0x0bffffff90001008',
  ];
  const { runs } = await library.compare(Buffer.from(script.join('\n')), {
    arch: 'aarch64,x86-64-la57',
    policy: 'opt',
    frames: 4,
  });
  expect(runs.map(({ footprint, faults }) => [footprint, faults.total, faults.invalid])).toEqual([
    [3, 1, 2],
    [3, 1, 3],
  ]);
  const machine = new library.Machine({ arch: 'aarch64', frames: 2 });
  expect([0x1008n, 0x3c00000000001008n].map((address) => machine.access(address).physical)).toEqual([8n, 8n]);
});

/** The report's counts, and the same from its events. */
async function countsBothWays(script, options) {
  const events = [];
  const report = await runText(script, { ...options, onEvent: (event) => events.push(event) });
  const count = (type) => events.filter((event) => event.type === type && !event.warmup).length;
  const { faults, evictions, writeBacks } = report;
  expect(['fault', 'eviction', 'writeBack'].map(count)).toEqual([
    faults.total + faults.invalid,
    evictions,
    writeBacks.total,
  ]);
  return { report, events };
}

test.each([0, 1])(
  'a replay that stops counts nothing of its warm-up, as its events say (standby %i)',
  async (standby) => {
    const run = async (warmup) =>
      (await countsBothWays('write 0 64KiB\n', { frames: 4, swap: '8KiB', standby, warmup })).report;
    expect(await run(10)).toMatchObject({
      stopped: { access: 7 },
      accesses: { total: 0 },
      faults: { total: 0 },
      tlb: { misses: 0 },
    });
    expect(await run(2)).toMatchObject({ stopped: { access: 7 }, accesses: { total: 4 }, faults: { total: 4 } });
  },
);

test('faults from populate have events, and are not taken for those of the next access', async () => {
  const script = 'map 0x10000 16KiB rw anon populate\nread 0x13008\n';
  const { events } = await countsBothWays(script, { os: 'linux', frames: 2 });
  expect(events.filter(({ populate }) => populate).map(({ address }) => address)).toEqual([
    '0x10000',
    '0x11000',
    '0x12000',
    '0x13000',
  ]);
  expect(cliJson('step - --os linux --frames 2', { input: script }).steps[0].fault).toBe(null);
});

test('a large populate can be aborted, and one over the limit is refused at once', async () => {
  const populate = (size, options) =>
    runText(`map 0 ${size} rw anon populate\nread 0\n`, { os: 'linux', frames: 64, ...options });
  const stop = new AbortController();
  let faults = 0;
  const onEvent = () => ++faults === 1000 && stop.abort();
  await expect(populate('256GiB', { signal: stop.signal, onEvent })).rejects.toMatchObject({ name: 'AbortError' });
  await expect(populate('1TiB')).rejects.toThrow(/pages to populate at 0x0: 268,435,456 is over the limit/);
});
