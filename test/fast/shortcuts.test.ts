// Each shortcut against the plain loop, on traces that reach it. Breaking it on purpose shows that they do.
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { CompactMemory } from '../../src/fast/compact-memory.js';
import { FaultLoop } from '../../src/fast/fault-loop.js';
import { Foresight } from '../../src/fast/foresight.js';
import { HitCounts } from '../../src/fast/hit-counts.js';
import { HitLoop } from '../../src/fast/hit-loop.js';
import { HitTable } from '../../src/fast/hit-table.js';
import { Preloader } from '../../src/fast/preloader.js';
import { POLICIES } from '../../src/policies/index.js';
import { Random } from '../../src/support/random.js';
import { hugeTrace, modernMachines } from '../support/huge-traces.js';
import { expectPlainCounts, fewerRuns } from '../support/shortcuts.js';
import { machines, pageAccess, replayItems, tinyTlbs } from '../support/traces.js';

const NAMES = POLICIES.map(({ name }) => name);
const KINDS = ['read', 'read', 'read', 'write', 'fetch'];

afterEach(() => vi.restoreAllMocks());

/** Long enough for blocks with landmarks: a few pages at a time, which drift. */
function localAccesses(seed, spread) {
  const random = new Random(seed);
  const hot = Array.from({ length: spread }, (_, page) => page);
  return Array.from({ length: 3000 }, () => {
    if (random.below(60) === 0) hot[random.below(spread)] = random.below(30);
    return pageAccess(hot[random.below(random.below(spread) + 1)], KINDS[random.below(5)]);
  });
}

/** So little locality that the fault loop takes them. */
function scatteredAccesses(seed, length, pages) {
  const random = new Random(seed);
  return Array.from({ length }, () => pageAccess(random.below(random.below(2) ? 40 : pages), KINDS[random.below(5)]));
}

const hitsProperty = (policy) =>
  fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 1, max: 5 }),
    machines,
    fc.constantFrom(700, 1024, 4000),
    (seed, spread, machine, capacity) => {
      const writeBack = machine.writeBack.replace('=7', '=900');
      const options = { ...machine, policy, writeBack, frames: machine.frames + 2 };
      return expectPlainCounts(localAccesses(seed, spread), options, capacity);
    },
  );

/** An event, or a page of another kind, makes the fault loop hand its state back in mid-run. */
const interruptions = fc.constantFrom(
  [],
  [{ type: 'switch', pid: 1 }],
  [{ type: 'fork', pid: 1 }],
  [{ kind: 'read', address: 1n << 60n, size: 0 }],
);

const faultsProperty = (policy) =>
  fc.asyncProperty(
    fc.nat(),
    fc.record({
      frames: fc.integer({ min: 1, max: 120 }),
      tlb: tinyTlbs,
      backing: fc.constantFrom('auto', 'anon', 'file'),
      warmup: fc.constantFrom(0, 333),
      arch: fc.constantFrom(undefined, 'x86-64'),
    }),
    interruptions,
    (seed, machine, interruption) =>
      expectPlainCounts(
        scatteredAccesses(seed, 1000, 400).toSpliced(700, 0, ...interruption),
        { ...machine, policy },
        600,
      ),
  );

describe('the hit table, and passing over all but the landmarks, change nothing', () => {
  test.each([...NAMES, 'lfu:tie=lru', 'mfu:tie=lru'])('%s', (policy) =>
    fc.assert(hitsProperty(policy), fewerRuns(0.4)),
  );
});

describe('the fault loop changes nothing', () => {
  test.each(NAMES)('%s', (policy) => fc.assert(faultsProperty(policy), fewerRuns(0.2)));
});

describe('nor do they with huge pages, cores, a host or prefetching', () => {
  test.each(['lru', 'clock', 'lfu', 'opt', 'mglru', 'ws:window=40'])('%s', (policy) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), modernMachines, (seed, machine) =>
        expectPlainCounts(hugeTrace(seed), { ...machine, policy }, 1024),
      ),
      fewerRuns(0.4),
    ),
  );
});

describe('a shortcut that is broken on purpose is caught', () => {
  const nothing = () => {};
  // `canDeferHits` belongs to each loop, and not to the class.
  function alwaysDeferring() {
    this.canDeferHits = () => true;
    this.fastKinds = this.kindsThatCanBeFast();
  }
  test.each([
    ['a changed translation stays armed', HitTable, 'translationChanged', nothing, hitsProperty],
    ['stamps stay early within a block', HitTable, 'stampSkipped', nothing, hitsProperty],
    ['the rest of a block is passed over', HitTable, 'visitRestOfBlock', nothing, hitsProperty],
    ['any stamp passes for exact', HitTable, 'isExact', () => true, hitsProperty],
    ['any victim passes for idle', HitTable, 'isIdle', () => true, hitsProperty],
    ['hits are always put off', HitLoop, 'reviewKinds', alwaysDeferring, hitsProperty],
    ['hits go uncounted', HitCounts, 'add', nothing, () => hitsProperty('lfu')],
    ['writes go uncounted', CompactMemory, 'countWrites', nothing, faultsProperty],
    ['the state is not handed back', CompactMemory, 'handBack', nothing, faultsProperty],
    ['every page passes for ordinary', FaultLoop, 'touchFirst', () => true, faultsProperty],
  ])('%s', async (_name, type, method, broken, property) => {
    vi.spyOn(type.prototype, method).mockImplementation(broken);
    expect((await fc.check(property('lru'), { endOnFailure: true, numRuns: 200 })).failed).toBe(true);
  });
});

test.each(['lru', 'clock', 'lfu', 'opt'])('%s gives the same report as a trace gains and loses locality', (policy) => {
  const random = new Random(3);
  const accesses = Array.from({ length: 150_000 }, (_, time) => {
    const phase = Math.floor(time / 25_000) % 3;
    return pageAccess(random.below(phase === 1 || time % 400 === 0 ? 600 : [50, 0, 90][phase]), KINDS[random.below(5)]);
  });
  return expectPlainCounts(accesses, { policy, frames: 150, tlb: 'i=128/8,d=128/4,l2=256/4' }, 50_000);
});

describe('preloading, which only a trace of many pages gets, changes nothing', () => {
  const accesses = scatteredAccesses(5, 60_000, 60_000);

  test.each(['lru', 'clock', 'random', 'sieve', 'arc', 'lirs', 'opt'])('%s', async (policy) => {
    const preload = vi.spyOn(Preloader.prototype, 'readPages');
    await expectPlainCounts(accesses, { policy, frames: 400 }, 25_000);
    expect(preload).toHaveBeenCalled();
  });

  test.each(['lru', 'clock', 'arc', 'mglru'])("%s, on the kernel's own tables", async (policy) => {
    const preload = vi.spyOn(Foresight.prototype, 'preloadFaults');
    await expectPlainCounts(accesses, { policy, frames: 400, standby: 9 }, 25_000);
    expect(preload).toHaveBeenCalled();
  });
});

test.each([2 ** 30 - 150, 2 ** 31 - 150, 2 ** 32 - 150])('counts stay exact when the clock passes %i', async (jump) => {
  const random = new Random(5);
  const accesses = Array.from({ length: 600 }, () => pageAccess(random.below(2) ? random.below(3) : random.below(9)));
  const options = { frames: 6, tlb: '4,l2=8' };
  const attach = (simulation) => {
    const beginBatch = simulation.beginBatch.bind(simulation);
    simulation.beginBatch = (batch) => {
      if (simulation.position === 100) {
        simulation.position += jump;
        simulation.batch.firstTime += jump;
        simulation.tally.totals.read += jump;
        simulation.tally.addFor(0, jump);
      }
      beginBatch(batch);
    };
  };
  const { report } = await replayItems(accesses, options, { capacity: 50, attach });
  const plain = (await replayItems(accesses, options)).report;
  expect(report).toMatchObject({
    faults: plain.faults,
    walks: plain.walks,
    accesses: { total: jump + 600 },
    tlb: { hits: plain.tlb.hits + jump },
  });
});
