// Two of the cases under pressure again, with zram for swap.
import { pressure } from './pressure.mjs';

const PERCENTS_OF_PEAK = { python3: 50, sqlite3: 65 };

async function cases(programs, options) {
  const all = await pressure.cases(programs, options);
  return all
    .filter(({ program, percent }) => percent === PERCENTS_OF_PEAK[program])
    .map((each) => ({ ...each, swap: 'zram' }));
}

export const zram = {
  ...pressure,
  title: 'With zram (program / percent of its peak / LRU)',
  programs: Object.keys(PERCENTS_OF_PEAK),
  cases,
};
