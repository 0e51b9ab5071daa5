import { readdirSync, readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { rolldown } from 'rolldown';
import { expect, test } from 'vitest';
import { POLICIES } from '../../src/policies/index.js';
import { EXAMPLES, hashOf, placeOf } from '../../src/report/html/exercise.js';
import { anomaliesOf, solve } from '../../src/report/html/solution.js';
import { cliJson, expectRefusal, ROOT, scratch } from '../support/cli.js';

const { exercise: BELADY } = placeOf('');

test('playground writes one page, or nothing', () => {
  const cwd = scratch();
  expectRefusal('playground', /--output/, { cwd });
  expectRefusal('playground -o nowhere/page.html', /nowhere/, { cwd });
  expect(cliJson('playground -o page.html', { cwd })).toEqual({ output: 'page.html' });
  expect(readdirSync(cwd)).toEqual(['page.html']);
  expect(readFileSync(`${cwd}/page.html`, 'utf8')).not.toMatch(/["'`]node:/);
});

test("the first example has the textbook's counts, and the anomaly", async () => {
  const { runs } = await solve(BELADY);
  expect(runs.map(({ report }) => report.faults.total)).toEqual([9, 10, 7]);
  expect(runs.map(({ faultsByFrames }) => anomaliesOf(faultsByFrames))).toEqual([[4], [], []]);
});

test("effective access time is the textbook's sum", async () => {
  const { runs } = await solve({ ...BELADY, refs: '1 1 1 1', faultTime: '1us' });
  expect(runs[0].report.time.perAccessNs).toBe(1 + 100 + (2 * 100 + 1000) / 4);
});

test.each(POLICIES.map(({ name }) => name))('%s runs from a given table', async (policies) => {
  const { runs } = await solve({ ...BELADY, policies, table: '2=2, 9=0:dirty, 1=1' });
  const { steps, report } = runs[0];
  expect(steps.slice(0, 2).map(({ frame, fault }) => [frame, fault])).toEqual([
    [1, null],
    [2, null],
  ]);
  expect(report.faults.total).toBeGreaterThanOrEqual(3);
});

test('given frames keep their numbers, and a free one has the lowest', async () => {
  const [{ grid, steps, translations }] = (await solve({ ...BELADY, refs: '1 2 3 4', table: '1=0x80, 2=0' })).runs;
  expect(grid.frames).toEqual([0, 1, 128]);
  expect(grid.columns.map(({ used }) => used)).toEqual([2, 0, 1, 2]);
  expect([steps[3].frame, translations[3].physical]).toEqual([128, '0x80000']);
});

test('the working set slides, and a page that leaves it says why', async () => {
  const [ws, pff] = (await solve(EXAMPLES['The working set'])).runs;
  for (const { workingSet, frames } of ws.steps)
    expect(frames.filter(Boolean).sort()).toEqual([...workingSet.pages].sort());
  expect(ws.grid.columns.map(({ window }) => window.pages).join('')).toBe('1234333343234');
  expect(ws.steps[4]).toMatchObject({
    fault: null,
    victims: ['e'],
    reason: expect.stringMatching(/access 1, has left/),
  });
  expect(pff.steps[6]).toMatchObject({ victims: ['e', 'a'], reason: expect.stringMatching(/3 accesses ago/) });
});

test("a clock's grid has the hand and the bits", async () => {
  const { runs } = await solve({ ...BELADY, refs: '0 1:w 2', frames: '2', policies: 'clock lru' });
  expect(runs.map(({ grid }) => grid.columns[2].cells)).toEqual([
    ['2+', '›1*'],
    ['2', '1*'],
  ]);
});

test('a link carries any text, and the step', () => {
  for (const example of Object.values(EXAMPLES)) {
    const place = { exercise: { ...example, refs: 'a&b=#%+ é\n<c>' }, step: 0, shown: 1 };
    expect(placeOf(hashOf(place))).toEqual(place);
  }
});

test('Machine runs with nothing of Node', async () => {
  const bundle = await rolldown({ input: `${ROOT}/src/library/machine.ts`, platform: 'browser' });
  const [{ code, imports }] = (await bundle.generate({ format: 'iife', name: 'mmulab' })).output;
  expect(imports).toEqual([]);
  expect(runInNewContext(`${code}; new mmulab.Machine({ frames: 2 }).access(0x5123).physical`)).toBe(0x123n);
});

test('a numbered page among named ones is refused', () =>
  expect(solve({ ...BELADY, refs: 'a b c', table: '0=1' })).rejects.toThrow(/the pages have names/));

test('the curve reaches every size that the form takes, and knows if that is all', async () => {
  const refs = BELADY.refs.replace(/\d/g, (page) => [1, 2, 3, 4, 5, 6].map((part) => page + part).join(' '));
  const { runs, curvesAreWhole } = await solve({ ...BELADY, refs });
  expect([anomaliesOf(runs[0].faultsByFrames).length > 0, curvesAreWhole]).toEqual([true, true]);
  const wide = await solve({ ...BELADY, refs: [...new Array(65).keys()].join() });
  expect([wide.runs[0].faultsByFrames.length, wide.curvesAreWhole]).toEqual([64, false]);
});
