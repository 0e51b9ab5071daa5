import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { POLICIES } from '../../src/policies/index.js';
import { placeOf } from '../../src/report/html/exercise.js';
import { sheetOf } from '../../src/report/html/sheet.js';
import { solve } from '../../src/report/html/solution.js';
import { cli } from '../support/cli.js';

async function keyOf(fields) {
  const exercise = { ...placeOf('').exercise, ...fields };
  const { facts, tables } = sheetOf(exercise, await solve(exercise), true);
  const row = (name) => tables.flatMap(({ rows }) => rows).find(([first]) => first === name);
  return { facts: facts.join('\n'), row, totals: tables.at(-1).rows };
}

test.each([
  [{ policies: 'clock', refs: 'a b c a d' }, /sets its reference bit.*starts at frame 0/, 'a'],
  [{ policies: 'clock:load=0', refs: 'a b c a d' }, /leaves its reference bit clear/, 'b'],
  [{ policies: 'clock', refs: '7 8', table: '5=2,6=1' }, /starts at the oldest given page/, '5'],
  [{ policies: 'clock', refs: '5 7 8', table: '5=2,6=1' }, /in the order in which they were filled/, '6'],
  [{ policies: 'opt', refs: 'a b c a d' }, /never used again, the least recently used/, 'b'],
  [{ policies: 'opt:tie=frame', refs: 'a b c a d' }, /never used again, the one in the lowest frame/, 'a'],
  [{ policies: 'lfu:tie=frame', refs: '7 8', table: '5=2,6=1' }, /whose frame was filled first/, '5'],
  [{ policies: 'lfu', refs: 'a b c c b a d' }, /equal counts, the one that was loaded first/, 'a'],
  [{ policies: 'ws:window=2', refs: 'a b c' }, /last 2 accesses, counting the current one/, 'a'],
  [{ policies: 'pff:interval=2', refs: 'a b b b c' }, /more than 2 accesses after/, 'a'],
  [{ policies: 'nru', refs: 'a:w b c d' }, /after every 30 accesses/, 'b'],
])('the sheet states the rule by which the key evicts: %o', async (fields, rule, victim) => {
  const { facts, row } = await keyOf(fields);
  expect(facts).toMatch(rule);
  expect(row('Evicted').at(-1)).toBe(victim);
});

test('a frame that the working set gave up is used last, as the sheet says', async () => {
  const { facts, row } = await keyOf({ policies: 'ws:window=4', frames: '5', refs: 'a b c d c b b b b e f g' });
  expect(facts).toMatch(/lowest frame that has not been used yet[\s\S]*free longest/);
  expect([4, 0, 3].map((frame) => row(`Frame ${frame}`).at(-1))).toEqual(['e', 'f', 'g']);
});

test('every policy has whole rules or none', async () => {
  for (const { name } of POLICIES) expect((await keyOf({ policies: name })).facts).not.toMatch(/undefined|NaN/);
  expect((await keyOf({ policies: 'fifo,lru' })).facts).not.toContain('Under');
});

test.each([
  [{ tlb: '2' }, 'when full replaces the least recently used entry', '2'],
  [{ tlb: '2:fifo' }, 'when full replaces the oldest entry', '1'],
  [{ tlb: '2/1' }, 'its number modulo 2', '1'],
  [
    { tlb: '4', policies: 'clock', refs: '0x1000 0x2000 0x3000 0x4000 0x2000 0x5000 0x2000' },
    'hit sets the reference bit',
    '2',
  ],
  [{ frames: '2', policies: 'mru', refs: '0x1000 0x2000 0x3000 0x1000' }, 'leaves it before the new page', '1'],
])('the sheet states the rule by which the TLB hits: %o', async (fields, rule, hits) => {
  const refs = '0x1000 0x2000 0x1000 0x3000 0x1000';
  const { facts, totals } = await keyOf({ format: 'addresses', refs, policies: 'lru', ...fields });
  expect(facts).toContain(rule);
  expect(totals[1][2]).toBe(hits);
});

test('only addresses or a given TLB bring in the TLB and the times', async () => {
  const plain = await keyOf({ table: '1=0' });
  expect(plain.totals[0]).toEqual(['Policy', 'Faults', 'Write-backs']);
  expect(plain.facts).not.toMatch(/TLB|takes \d/);
  for (const fields of [{ format: 'addresses' }, { table: '1=0', inTlb: '1' }])
    expect((await keyOf(fields)).totals[0]).toEqual([
      'Policy',
      'Faults',
      'TLB hits',
      'Write-backs',
      'Effective access time',
    ]);
});

test.each(['step', 'run'])('%s sends a list of policies to compare', (command) => {
  const args = '--refs 1,2,3,1 --frames 2 --policy fifo,clock';
  expect(cli(`${command} ${args}`).stderr).toContain('takes one policy, not "fifo,clock"; mmulab compare takes a list');
  expect(cli(`compare ${args}`).stdout).toMatch(/fifo[\s\S]*clock|clock[\s\S]*fifo/);
});

test.each(['--arch x86-64', '--arch sv39', '--arch aarch64', '--levels 10,10 --nested 4k'])(
  'translate %s explains each flag that it shows',
  (machine) => {
    const { stdout } = cli(`translate 0x1A2B:w 0x5000 ${machine}`);
    const shown = [...stdout.matchAll(/(?:table|page): ((?!valid).*)/g)].flatMap(([, flags]) => flags.split(' '));
    const legends = stdout.match(/^Flags: .*/gm);
    expect(legends).toHaveLength(1);
    expect(new Set(legends[0].match(/\w+(?= = )/g))).toEqual(new Set(shown));
  },
);

test("the manual's given table is translated in plain words", () => {
  const manual = readFileSync(new URL('../../docs/teaching.md', import.meta.url), 'utf8');
  const { stdout } = cli(/^mmulab (translate .*--table.*)$/m.exec(manual)[1]);
  expect(stdout).toContain('page: valid, referenced');
  expect(stdout).not.toMatch(/Flags|RW| d set/);
});
