// Sets the model against the kernel, a section at a time.
import { errorAgainst, spreadOf, summarize } from './errors.mjs';
import { replay } from './model.mjs';
import { kernelPackage } from './packages.mjs';
import { REAL } from './programs.mjs';
import { hasFinished, realRuns } from './real.mjs';
import { faults } from './sections/faults.mjs';
import { huge } from './sections/huge.mjs';
import { limits } from './sections/limits.mjs';
import { pressure } from './sections/pressure.mjs';
import { tiny } from './sections/tiny.mjs';
import { zram } from './sections/zram.mjs';

export const SECTIONS = { faults, huge, pressure, zram, tiny, limits };

// `zipf`, `zipf/50` and `*/50/mglru` all agree with the case `zipf/50/mglru`.
const agrees = (parts, name) => parts.every((part, index) => part === '*' || part === name.split('/')[index]);

function judge(measure, runs, report) {
  const real = runs.map(measure.real);
  const modelled = report && measure.modelled(report);
  const error = real.length > 0 && modelled !== undefined ? errorAgainst(real, modelled) : undefined;
  return { real, modelled, error, spread: real.length > 1 ? spreadOf(real) : undefined };
}

/** Real programs and synthetic ones apart, as the synthetic ones are the easier. */
function summaryOf(section, cases) {
  return ['real', 'synthetic'].flatMap((programs) => {
    const group = cases.filter(({ program }) => program in REAL === (programs === 'real'));
    return Object.keys(group.length > 0 ? section.measures : {}).map((measure) => ({
      programs,
      measure,
      error: summarize(group.map(({ measures }) => measures[measure].error)),
      spread: summarize(group.map(({ measures }) => measures[measure].spread)),
    }));
  });
}

async function compareCounts(section, chosen, { realOnly, repeats = section.repeats, ...options }) {
  const runsByCase = await realRuns(chosen, { ...options, repeats });
  const cases = chosen.map((each, index) => {
    const runs = runsByCase[index].filter(hasFinished);
    const report = realOnly ? undefined : replay(each);
    const measures = Object.entries(section.measures).map(([key, measure]) => [key, judge(measure, runs, report)]);
    return { ...each, measures: Object.fromEntries(measures), runs, report };
  });
  return { repeats, cases, summary: summaryOf(section, cases) };
}

/**
 * Gives `{ section, kernel, cases, summary }`. A case of counts has its `measures`, the kernel's `runs` and the model's
 * `report`. `only` picks cases by name, `realOnly` leaves the model out, and `cachedOnly` boots no guest.
 */
export async function compare(name, { only = ['*'], kernel = kernelPackage(), ...others } = {}) {
  const section = SECTIONS[name];
  const options = { ...others, kernel };
  const patterns = only.map((pattern) => pattern.split('/'));
  const programs = section.programs.filter((program) => patterns.some(([first]) => agrees([first], program)));
  if (section.compare) return { section: name, kernel, ...(await section.compare(programs, options)) };
  const cases = await section.cases(programs, { kernel, cachedOnly: options.cachedOnly });
  const chosen = cases.filter((each) => patterns.some((parts) => agrees(parts, each.name)));
  return { section: name, kernel, ...(await compareCounts(section, chosen, options)) };
}
