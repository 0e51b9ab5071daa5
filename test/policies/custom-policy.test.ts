// @module-tag long
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { checkPolicy, definePolicy, replay } from '../../src/index.js';
import { cli, cliJson, expectRefusal, ROOT, scratch } from '../support/cli.js';

const DOCS_EXAMPLE = /```js\n(\/\/ mine\.mjs[\s\S]*?)```/.exec(readFileSync(`${ROOT}/docs/own-policy.md`, 'utf8'))[1];
const REFS = '--refs a:w,b,c,a,d,b:w,e,a,c,d --frames 3';
const queue = (frames, changes = {}) => {
  const list = frames.list();
  return {
    load: (frame) => list.push(frame),
    victim: () => list.shift(),
    remove: (frame) => list.remove(frame),
    ...changes,
  };
};

test("the docs' example is LRU when it looks at one page, spares dirty ones when it looks further, and passes the checker", () => {
  const cwd = scratch({ 'mine.mjs': DOCS_EXAMPLE });
  const victims = (policy) =>
    cliJson(`step ${REFS} --policy ${policy}`, { cwd })
      .steps.flatMap(({ evicted }) => evicted ?? [])
      .join('');
  expect(victims('./mine.mjs:look=1')).toBe(victims('lru'));
  expect(victims('./mine.mjs')).toBe('bcdec');
  expect(cliJson('policies --check ./mine.mjs', { cwd }).problems).toEqual([]);
});

test('a TypeScript policy runs through a loader, in workers too', () => {
  const source =
    'export default { create(frames: { count: number }) { return { load() {}, remove() {}, victim: (): number => frames.count - 1 }; } };';
  const options = {
    cwd: scratch({ 'last.ts': source }),
    env: { NODE_OPTIONS: `--import ${pathToFileURL(`${ROOT}/node_modules/tsx/dist/loader.mjs`)}` },
  };
  expect(cliJson(`bench ${REFS} --policy ./last.ts --repeats 1`, options).results).toMatchObject([
    { policy: 'last', report: { faults: { total: 7 } } },
  ]);
});

test.each([
  [
    'a victim past the frames',
    { victim: () => 7 },
    /policy bad failed at access 4: it named frame 7, which is not resident/,
  ],
  ['no victim', { victim() {} }, /access 4: it named frame undefined/],
  ['an exception in victim', { victim: () => [].x.y }, /policy bad failed at access 4: Cannot read/],
  ['an exception in touch', { touch: (_frame, time) => time === 2 && [].x.y }, /policy bad failed at access 3/],
  ['a missing method', { remove: undefined }, /policy bad: .* lacks remove\(\)/],
  ['a misnamed touch', { onHit() {} }, /onHit\(\) would never be called/],
  ['a tick without an interval', { tick() {} }, /tickInterval/],
])('%s stops the run and names the policy', (_name, changes, message) => {
  const policy = definePolicy({ name: 'bad', create: (frames) => queue(frames, changes) });
  return expect(replay({ refs: '1,2,1,3' }, { frames: 2, policy })).rejects.toThrow(message);
});

test('a module that cannot be used is refused with the reason', () => {
  const cwd = scratch({ 'syntax.mjs': 'export default {', 'empty.mjs': 'export const x = 1;' });
  expectRefusal(`run ${REFS} --policy ./none.mjs`, /no such file/, { cwd });
  expectRefusal(`run ${REFS} --policy ./syntax.mjs`, /cannot load policy .\/syntax.mjs/, { cwd });
  expectRefusal(`run ${REFS} --policy ./empty.mjs`, /default export/, { cwd });
});

test('the checker finds unseeded randomness, a false needs, and a frame that is not let go', async () => {
  const first = async (definition) => (await checkPolicy({ name: 'bad', ...definition }))[0];
  expect(
    await first({ create: (frames) => queue(frames, { victim: () => Math.floor(Math.random() * frames.count) }) }),
  ).toMatch(/second run/);
  const counting = (frames) => {
    let hits = 0;
    return queue(frames, { touch: () => hits++, victim: () => hits % frames.count });
  };
  expect(await first({ needs: 'order', create: counting })).toMatch(/use needs: 'accesses'/);
  const forgetful = (frames) => {
    const held = new Set();
    const load = (frame) => (held.has(frame) ? [].x.y : held.add(frame));
    return { load, remove() {}, victim: () => (held.delete(frames.count - 1) ? frames.count - 1 : -1) };
  };
  expect(await first({ create: forgetful })).toMatch(/with unmaps and/);
});

test("bench counts steps exactly: lru-counter's grow with the frames, and lru's do not", () => {
  const input = cli('generate uniform --pages 100 --accesses 2000 -o - --to rw').stdout;
  const { results } = cliJson('bench - --policy lru,lru-counter,clock,opt --frames 8,64 --repeats 1 --budget 1s', {
    input,
  });
  expect(results.slice(0, 4).map(({ steps }) => [steps.perEviction, steps.worstEviction])).toEqual([
    [2, 2],
    [2, 2],
    [8, 8],
    [64, 64],
  ]);
  expect(results.map(({ needsEveryAccess }) => needsEveryAccess).slice(3, 5)).toEqual([true, false]);
  expect(results.map(({ bytesPerFrame }) => bytesPerFrame).slice(1, 5)).toEqual([12, 8, 8, 0]);
  for (const { policy, frames, report } of results) {
    expect(report.faults).toEqual(cliJson(`run - --policy ${policy} --frames ${frames}`, { input }).faults);
  }
});

test("bench charges LRU for every hit, not for the replay's merged ones", () => {
  const { stdout } = cli(`bench --refs ${'1,2,'.repeat(500)} --policy lru --frames 2 --repeats 1 --csv`);
  const [header, row] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(Number(row[header.indexOf('stepsPerAccess')])).toBe((2 + 2 * 998) / 1000);
});
