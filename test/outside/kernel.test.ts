// Boots Linux under QEMU, as `npm run kernel` does.
import { expect, test } from 'vitest';
import { compare } from '../../bench/kernel/compare.mjs';

// Their real runs differ little. Two are real programs, and zipf has a hot set.
const STEADY = ['uniform/50', 'loop/50/mglru', 'zipf/50/mglru', 'sort/50/mglru', 'python3/50/mglru'];

test("under a memory limit, major faults and swap-outs are within a fifth of a real kernel's", async () => {
  const { cases } = await compare('pressure', { only: STEADY, repeats: 1 });
  expect(cases).toHaveLength(6);
  for (const { name, measures } of cases) {
    console.log(name, measures.major, measures.swapOuts);
    expect(Math.abs(measures.major.error)).toBeLessThan(0.2);
    expect(Math.abs(measures.swapOuts.error)).toBeLessThan(0.2);
  }
});

test('with huge pages, faults are within 1% or 20 of its, and peak memory within 5%', async () => {
  const { cases } = await compare('huge', { only: ['zeros/always', 'forked/always', 'advised/madvise'] });
  expect(cases).toHaveLength(3);
  for (const { measures } of cases) {
    const { real, modelled } = measures.faults;
    expect(Math.abs(modelled - real[0])).toBeLessThanOrEqual(Math.max(real[0] / 100, 20));
    expect(Math.abs(measures.peak.error)).toBeLessThan(0.05);
  }
});
