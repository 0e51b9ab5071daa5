import { expect, test } from 'vitest';
import { warnOfCaveats } from '../../src/machine/caveats.js';
import { cli } from '../support/cli.js';
import { pageAccess, replayItems } from '../support/traces.js';

const warningsOf = (flags) => cli(`run demo:database --os linux ${flags}`).stderr;

test('a program that nearly fits is said to hang on one reclaim, but only where swap is read ahead', () => {
  expect(warningsOf('--policy mglru --memory 3MiB')).toMatch(/unsure: one reclaim/);
  expect(warningsOf('--policy mglru --memory 3MiB --device zram')).toBe('');
  expect(warningsOf('--policy mglru --memory 2MiB')).toBe('');
});

test('a short run that reclaims under linux-lru is said to hang on timing', () => {
  expect(warningsOf('--policy linux-lru --memory 2MiB')).toMatch(/unsure in a run this short/);
  expect(warningsOf('--policy linux-lru --memory 2MiB --cost access=1ms')).toBe('');
  expect(warningsOf('--policy linux-lru --memory 64MiB')).toBe('');
});

test('in a tiny memory, it points to the lazy reference bit, which has more faults there', () => {
  const runWith = (bit) => cli(`run demo:sort --os linux --policy mglru --frames 128 --reference-bit ${bit} --json`);
  const [ideal, lazy] = ['ideal', 'lazy'].map(runWith);
  expect(ideal.stderr).toMatch(/stay in the TLB/);
  expect(lazy.stderr).not.toMatch(/stay in the TLB/);
  expect(JSON.parse(lazy.stdout).faults.total).toBeGreaterThan(JSON.parse(ideal.stdout).faults.total);
});

test('a reduced trace refuses that option, so there the advice says that it takes a full one', async () => {
  const { report } = await replayItems(
    [1, 2, 3].map((page) => pageAccess(page, 'write')),
    { os: 'linux', policy: 'mglru', frames: 2 },
  );
  const warnings = [];
  warnOfCaveats([{ ...report, trace: { name: 'short', reduced: { minFrames: 1 } } }], (warning) =>
    warnings.push(warning),
  );
  expect(warnings.at(-1)).toMatch(/lazy models that, on a trace that is not reduced$/);
});
