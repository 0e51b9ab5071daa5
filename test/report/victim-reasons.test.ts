import { expect, test } from 'vitest';
import { placeOf } from '../../src/report/html/exercise.js';
import { solve } from '../../src/report/html/solution.js';
import { cli, cliJson } from '../support/cli.js';

const { exercise } = placeOf('');
const lastReason = async (fields) => (await solve({ ...exercise, ...fields })).runs[0].steps.at(-1).reason;

test.each([
  ['fifo', 'a b c a d', 'it was loaded first, at access 1'],
  ['lifo', 'a b c a d', 'it was loaded last, at access 3'],
  ['lru', 'a b c a b c b d', 'it was used least recently, at access 4'],
  ['mru', 'a b c a d', 'it was used most recently, at access 4'],
  ['opt', 'a b c a d', 'it is never used again; it ties with pages a and c, and was used least recently'],
  ['lfu', 'a a b c d', 'it has the fewest uses since it was loaded, 1; it ties with page c, and was loaded first'],
  ['mfu', 'a a b c d', 'it has the most uses since it was loaded, 2'],
  ['clock', 'a b c d', 'the hand cleared the reference bits of pages a, b and c, and came round to it again'],
  ['clock', 'a b c d e', 'the hand was on it, and its reference bit was clear'],
  ['clock', 'a b c d b e', "the hand cleared the reference bit of page b, and then found this page's bit clear"],
  ['clock:load=0', 'a b c a d', "the hand cleared the reference bit of page a, and then found this page's bit clear"],
  ['second-chance', 'a b c d b e', 'a second chance cleared the reference bit of page b, which went to the back'],
  ['enhanced-clock', 'a:w b c d', 'bits of pages a, b and c, and wrote page a back; then it was the first page'],
  ['enhanced-clock:classes=4', 'a:w b:w c:w d', 'the hand found no page that was both unreferenced and clean'],
  ['nru:tick=3', 'a:w b c b c d', 'in the lowest class that has any, unreferenced and dirty'],
  ['nfu:tick=1', 'a a b b c d', 'it has the lowest counter, 1'],
  ['aging:tick=1:bits=4', 'a b c d', 'it has the lowest counter, 0010'],
  ['wsclock', 'a:w b:w c:w d', 'a dirty page had to go'],
])('%s says why on %s', async (policies, refs, reason) => {
  expect(await lastReason({ policies, refs })).toContain(reason);
});

test('a given page has no time of loading, and a policy without words says nothing', async () => {
  expect(await lastReason({ policies: 'fifo', refs: '9', table: '1=0, 2=1, 3=2' })).toBe('it was loaded first');
  expect(await lastReason({ policies: 'arc', refs: 'a b c d' })).toBeUndefined();
});

test('step prints the reasons while they are few, and keeps them out of the JSON', () => {
  const args = 'step --refs a,b,c,a,b --frames 2 --policy opt';
  expect(cli(args).stdout).toContain('Access 3 evicts page b: its next use is farthest away, at access 5.');
  expect(cliJson(args).steps[2]).not.toHaveProperty('reason');
  expect(cli(`step --refs ${[...new Array(30).keys()]} --frames 2`).stdout).toContain('--html says why');
});

test("an exercise's own table has a textbook's bits, and a processor's has its own", () => {
  expect(cli('translate 0x1A2B:w --levels 2,2').stdout).toMatch(/table: valid\n.*page: valid, referenced, dirty\n/);
  expect(cli('translate 0x1A2B:w --arch i386').stdout).toContain('page: P RW US A D');
});
