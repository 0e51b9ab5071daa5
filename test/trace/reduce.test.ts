import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { replay } from '../../src/index.js';
import { followRights } from '../../src/machine/rights.js';
import { Random } from '../../src/support/random.js';
import { writeNative } from '../../src/trace/native/writer.js';
import { Reducer } from '../../src/trace/reduce.js';
import { cli, cliJson, expectRefusal } from '../support/cli.js';
import { eventfulTraces, nativeBytes, pageAccess, traceOf } from '../support/traces.js';

async function reducedBytes(items, minFrames, capacity) {
  const parts = [];
  const reducer = new Reducer(minFrames, followRights('address'));
  await writeNative(traceOf(items, { capacity }), (bytes) => parts.push(bytes), { reducer });
  return Buffer.concat(parts);
}

/** Each access is followed by repeats of the last few, so that there is much to drop. */
function withRepeats(items, seed) {
  const random = new Random(seed);
  let recent = [];
  return items.flatMap((item) => {
    recent = item.type ? [] : [...recent.slice(-2), item];
    return [
      item,
      ...Array.from({ length: item.type ? 0 : random.below(8) }, () => recent[random.below(recent.length)]),
    ];
  });
}

const run = (bytes, options) => replay(bytes, { onWarning() {}, ...options });
const countsOf = ({
  accesses,
  faults,
  evictions,
  writeBacks,
  dirtyAtEnd,
  meanFrames,
  processes,
  invalidAccesses,
  stopped,
  skippedAccesses,
}) => ({
  total: accesses.total,
  faults,
  evictions,
  writeBacks,
  dirtyAtEnd,
  meanFrames,
  processes,
  invalidAccesses,
  stopped,
  skippedAccesses,
});

test('LRU has the counts of the full trace, with forks, shared files, unmaps and invalid accesses', async () => {
  const options = fc.record({
    standby: fc.constantFrom(0, 0, 2),
    onInvalid: fc.constantFrom('continue', 'continue', 'kill', 'stop'),
    limit: fc.constantFrom(undefined, 150),
    warmup: fc.constantFrom(0, 1),
  });
  const sizes = fc.tuple(fc.integer({ min: 1, max: 6 }), fc.nat(3), fc.constantFrom(97, 4000));
  const property = fc.asyncProperty(
    eventfulTraces({ forks: true }),
    fc.nat(),
    sizes,
    options,
    async (given, seed, [least, more, capacity], machine) => {
      const items = [...withRepeats(given, seed), pageAccess(1)];
      const options = { ...machine, frames: least + more + machine.standby };
      const full = await run(await nativeBytes(traceOf(items)), options);
      expect(countsOf(await run(await reducedBytes(items, least, capacity), options))).toEqual(countsOf(full));
    },
  );
  await fc.assert(property, { numRuns: 4 * fc.readConfigureGlobal().numRuns });
});

test('ticks and times go by the original numbers', async () => {
  const items = Array.from({ length: 1000 }, (_, at) => pageAccess(Math.floor(at / 250)));
  const seen = { ticks: [], loads: [] };
  const create = () => ({
    load: (_frame, _page, time) => seen.loads.push(time),
    tick: (time) => seen.ticks.push(time),
    tickInterval: 200,
    victim() {},
    remove() {},
  });
  const report = await run(await reducedBytes(items, 4), {
    frames: 4,
    warmup: 300,
    policy: { name: 'probe', needs: 'bits', create },
  });
  expect(seen).toEqual({ ticks: [200, 400, 600, 800, 1000], loads: [0, 250, 500, 750] });
  expect(report).toMatchObject({
    trace: { reduced: { minFrames: 4, kept: 8 } },
    accesses: { total: 700, read: null },
    faults: { total: 2 },
    tlb: null,
    walks: null,
    time: { totalNs: null },
  });
});

describe('a reduced program', () => {
  const cwd = mkdtempSync(path.join(tmpdir(), 'mmulab-test-'));
  beforeAll(() => {
    cli('convert demo:database full.mmut --limit 1M', { cwd });
    cli('convert full.mmut small.mmut --reduce --min-frames 32', { cwd });
    return () => rmSync(cwd, { recursive: true });
  });
  const json = (args) => cliJson(args, { cwd });

  test('has the faults and write-backs of LRU and OPT, and the same curve', () => {
    const runsOf = (name) =>
      json(`compare ${name} --policy lru,opt --frames 32,64`).runs.map(({ accesses, faults, writeBacks }) => ({
        accesses,
        faults,
        writeBacks,
      }));
    expect(runsOf('small.mmut')).toEqual(runsOf('full.mmut'));
    expect(json('curve small.mmut').points).toEqual(json('curve full.mmut').points.slice(31));
    expect(json('info small.mmut')).toMatchObject({ accesses: json('info full.mmut').accesses, hottestPages: null });
  });

  test('says what it is, and what is only close', () => {
    const { stdout, stderr } = cli('run small.mmut --frames 40 --policy clock --html run.html', { cwd });
    expect(stdout).toMatch(/is reduced to/);
    expect(stdout).not.toMatch(/NaN| null|TLB misses/);
    expect(stderr).toMatch(/close, and not exact.*under 64 frames/s);
    expect(cli('run small.mmut --frames 32', { cwd }).stderr).toBe('');
    expect(cli('run small.mmut --frames 64 --policy linux-lru', { cwd }).stderr).toMatch(/linux-lru by half/);
    expect(cli('compare small.mmut --frames 64 --device nvme,hdd --html all.html', { cwd }).stdout).toMatch(
      /Modelled time/,
    );
  });

  test.each([
    ['run small.mmut --frames 31', /good from 32 frames up.*--min-frames 31/],
    ['run small.mmut --frames 40 --standby 20', /gives the policy 20 frames/],
    ['curve small.mmut --frames 8', /good from 32/],
    ['run small.mmut --page-size 1k', /under 4 KiB.*without --reduce/],
    ['run small.mmut --tlb zen2', /--tlb changes/],
    ['run small.mmut --no-fetch', /--no-fetch/],
    ['run small.mmut --policy lfu', /hits that policy lfu/],
    ['run small.mmut --policy mru', /hits that policy mru/],
    ['run small.mmut --policy ws', /hits that policy ws/],
    ['step small.mmut --limit 5', /one by one/],
    ['convert small.mmut out.rw', /only be copied whole/],
    ['convert small.mmut out.mmut --reduce --min-frames 8', /fewer than 32 frames.*without --reduce/],
    ['convert full.mmut out.rw --reduce', /only .mmut/],
    ['convert full.mmut out.mmut --min-frames 9', /add --reduce/],
  ])('%s is refused', (args, message) => expectRefusal(args, message, { cwd }));
});
