// What is around the engine must not change or hide its counts.
import { expect, test } from 'vitest';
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
