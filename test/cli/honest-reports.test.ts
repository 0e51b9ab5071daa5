// What is around the engine must not change or hide its counts.
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli.js';

test('a second --cost adds to the first, and the later value of a key stands', () => {
  const { time } = cliJson('run --refs 1:w,2,1 --frames 1 --backing file --cost read=9ms,write=5ms --cost read=1ms');
  expect([time.readNs, time.writeNs]).toEqual([3e6, 5e6]);
});
