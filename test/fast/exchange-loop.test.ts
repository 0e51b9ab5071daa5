import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { ExchangeLoop } from '../../src/fast/exchange-loop.js';
import { POLICIES } from '../../src/policies/index.js';
import { Random } from '../../src/support/random.js';
import { expectPlainCounts, fewerRuns, setHitTableAside } from '../support/shortcuts.js';
import { pageAccess, tinyTlbs } from '../support/traces.js';

const KINDS = ['read', 'write', 'write', 'fetch'];
const span = (first, pages) => ({ start: BigInt(first) << 12n, size: BigInt(pages) << 12n });
const mapping = (first, pages, more) => ({
  type: 'map',
  ...span(first, pages),
  rights: 7,
  shared: false,
  offset: 0n,
  ...more,
});

afterEach(() => vi.restoreAllMocks());

/** Mostly private pages, beside a file's and shared ones, and events that make some of them out of the ordinary. */
function swapping(seed) {
  const random = new Random(seed);
  let children = 0;
  const events = [
    () => ({ type: 'fork', pid: ++children }),
    () => ({ type: 'switch', pid: random.below(children + 1) }),
    () => ({ type: 'protect', ...span(random.below(60), 5), rights: [1, 7, 7][random.below(3)] }),
    () => ({ type: 'discard', ...span(random.below(60), 3) }),
    () => ({ type: 'remap', ...span(40, 10), newStart: 600n << 12n, newSize: 10n << 12n }),
    () => ({ type: 'lock', ...span(random.below(60), 1) }),
  ];
  const items = Array.from({ length: 1500 }, () =>
    random.below(150) === 0
      ? events[random.below(events.length)]()
      : pageAccess(random.below(20) === 0 ? 600 + random.below(10) : random.below(60), KINDS[random.below(4)]),
  );
  return [mapping(0, 50), mapping(50, 5, { file: 'a' }), mapping(55, 5, { shared: true }), ...items];
}

const sameCounts = (policy) =>
  fc.asyncProperty(
    fc.nat(),
    fc.record({
      frames: fc.integer({ min: 8, max: 50 }),
      tlb: tinyTlbs,
      tlbSwitch: fc.constantFrom('asid', 'flush'),
      warmup: fc.constantFrom(0, 333),
    }),
    (seed, machine) => expectPlainCounts(swapping(seed), { ...machine, policy }, 600),
  );

setHitTableAside();

test.each(POLICIES.map(({ name }) => name))('exchanges give the counts of the fault path under %s', (policy) =>
  fc.assert(sameCounts(policy), fewerRuns(0.15)),
);

test.each([
  ['any page passes for a private one in swap', 'isSwappedOut', () => true],
  ['any victim passes for ordinary', 'isOrdinary', () => true],
])('it is caught if %s', async (_name, method, broken) => {
  vi.spyOn(ExchangeLoop.prototype, method).mockImplementation(broken);
  expect((await fc.check(sameCounts('lru'), { endOnFailure: true, numRuns: 200 })).failed).toBe(true);
});
