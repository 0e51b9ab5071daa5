import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { LandmarkLoop } from '../../src/fast/landmark-loop.js';
import { POLICIES } from '../../src/policies/index.js';
import { Random } from '../../src/support/random.js';
import { expectPlainCounts, fewerRuns, setHitTableAside } from '../support/shortcuts.js';
import { machines, pageAccess, tinyTlbs } from '../support/traces.js';

const KINDS = ['read', 'read', 'read', 'write', 'fetch'];
const HEAR_OF_NO_HIT = POLICIES.filter(({ needs, trims }) => ['faults', 'bits'].includes(needs) && !trims);

const mapping = (first, pages) => ({
  type: 'map',
  start: BigInt(first) << 12n,
  size: BigInt(pages) << 12n,
  rights: 7,
  shared: false,
  offset: 0n,
});
const repeated = (page, length) => Array(length).fill(page);
const counting = (first, length) => Array.from({ length }, (_, index) => first + index);

const batchLru = (batch) => ({
  name: 'batch-lru',
  needs: 'order',
  create(frames) {
    const stack = frames.list();
    return {
      load: (frame) => stack.push(frame),
      touch: (frame) => stack.push(frame),
      remove: (frame) => stack.remove(frame),
      leastRecent: () => stack.first(),
      victim() {
        for (let left = batch - 1; left > 0; left--) frames.evict(stack.shift());
        return stack.shift();
      },
    };
  },
});

afterEach(() => vi.restoreAllMocks());

/** A few hot pages, which drift, among cold ones. Forks share them all, and the page past the mapping is invalid. */
function hotAndCold(seed, length, pages, coldShare) {
  const random = new Random(seed);
  const hot = [0, 1, 2].slice(random.below(3));
  let children = 0;
  const items = Array.from({ length }, () => {
    if (random.below(1500) === 0) return { type: 'fork', pid: ++children };
    if (random.below(1500) === 0) return { type: 'switch', pid: random.below(children + 1) };
    if (random.below(3000) === 0) return pageAccess(pages);
    if (random.below(100) === 0) hot[random.below(hot.length)] = random.below(pages);
    const page = random.below(coldShare) === 0 ? random.below(pages) : hot[random.below(hot.length)];
    return pageAccess(page, random.below(20) === 0 ? KINDS[random.below(5)] : page % 2 ? 'read' : 'fetch');
  });
  return [mapping(0, pages), ...items];
}

const smallMachine = (policy) =>
  fc.asyncProperty(fc.nat(), machines, fc.constantFrom('textbook', 'linux'), (seed, machine, os) => {
    const writeBack = machine.writeBack.replace('=7', '=1300');
    return expectPlainCounts(
      hotAndCold(seed, 3000, 40, 30),
      { ...machine, os, policy, writeBack, frames: machine.frames + 9 },
      2048,
    );
  });

/** Any page's place in the stack shows in the end, as the frames are barely more than a block. */
const lruMachine = () =>
  fc.asyncProperty(fc.nat(), tinyTlbs, fc.constantFrom('continue', 'kill'), (seed, tlb, onInvalid) =>
    expectPlainCounts(hotAndCold(seed, 14_000, 700, 6), { frames: 513, tlb, onInvalid }, 4096),
  );

describe('with the hit table set aside', () => {
  setHitTableAside();

  test.each(HEAR_OF_NO_HIT.map(({ name }) => name))('landmarks alone give the counts of %s', (policy) =>
    fc.assert(smallMachine(policy), fewerRuns(0.3)),
  );

  test('and those of lru', () => fc.assert(lruMachine(), fewerRuns(0.3)));

  test('pages that are locked as they fault leave lru its counts', () => {
    const locked = { ...mapping(1000, 511), locked: true };
    const pages = [...repeated(0, 1024), ...counting(1000, 511), 1510, 0, 1, 0, 2, ...repeated(0, 508)];
    return expectPlainCounts([mapping(0, 10), locked, ...pages.map((page) => pageAccess(page))], { frames: 513 }, 4096);
  });

  test("so does a user's LRU that evicts many pages at once", () => {
    const pages = [...repeated(0, 1024), ...counting(0, 512), 0, 600, 0, 601, ...repeated(0, 508)];
    const items = [mapping(0, 1000), ...pages.map((page) => pageAccess(page))];
    return expectPlainCounts(items, { frames: 513, policy: batchLru(512) }, 4096);
  });

  test.each([
    ['a lost translation goes unnoticed', 'translationChanged', () => {}, () => smallMachine('clock')],
    ["the TLB's order stays stale", 'restoreTlbOrder', () => {}, () => smallMachine('clock')],
    ["the policy's order stays stale", 'restorePolicyOrder', () => {}, lruMachine],
    ['a copy on write passes for any other fault', 'mayCopy', () => false, lruMachine],
  ])('it is caught if %s', { tags: 'long' }, async (_name, method, broken, property) => {
    vi.spyOn(LandmarkLoop.prototype, method).mockImplementation(broken);
    expect((await fc.check(property(), { endOnFailure: true, numRuns: 200 })).failed).toBe(true);
  });
});

test('a replay turns to it by itself where most landmarks miss', async () => {
  const run = vi.spyOn(LandmarkLoop.prototype, 'run');
  await expectPlainCounts(hotAndCold(1, 60_000, 20_000, 10), { frames: 600, onInvalid: 'continue' }, 16_384);
  expect(run).toHaveBeenCalled();
});

test("the hit table holds back no hit from a user's LRU that evicts many pages at once", () =>
  expectPlainCounts(hotAndCold(1, 20_000, 20_000, 6), { frames: 600, policy: batchLru(590) }, 16_384));
