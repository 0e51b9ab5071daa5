// Finds the least memory.max at which programs finish with no swap. One boot tries the next limit of each.
import { hasFinished, realRuns } from './real.mjs';

const PRECISION = 0.01;
const LEAST_STEP_KIB = 32;
/** Only the search starts here: about the room that a program needs for its code. */
const CODE_KIB = 256;

const inPages = (kiB) => Math.round(kiB / 4) * 4;

/**
 * Near its limit a program is seldom killed, but reads its own code again and again. So a run also fails if it reads
 * this much more than it does with no limit. Unlike a time, that is the same on a busy host.
 */
const THRASHING_KIB = 256 * 1024;

const kiBRead = ({ vmstat }) => vmstat.pgpgin;

function guessKiB({ peakChargedBytes, memoryStat: { file = 0, shmem = 0 } }) {
  return inPages((peakChargedBytes - (file - shmem)) / 1024 + CODE_KIB);
}

/** Steps away from a guess, further each time, until one limit is enough and one is not. Then bisects. */
function* search(guess) {
  const stepAt = (kiB) => Math.max(inPages(kiB * PRECISION), LEAST_STEP_KIB);
  let [short, enough] = [0, Number.POSITIVE_INFINITY];
  let [next, step] = [guess, stepAt(guess)];
  for (;;) {
    if (yield next) enough = next;
    else short = next;
    if (short > 0 && enough - short <= stepAt(short)) return enough;
    const middle = (short + enough) / 2;
    next = inPages(next === enough ? Math.max(enough - step, middle) : Math.min(short + step, middle));
    step *= 3;
  }
}

/** For each program `{ leastKiB, unlimited }`, the latter being its run with no limit. With `cachedOnly`, either may be missing. */
export async function leastLimits(programs, options) {
  const runsOf = (cases) => realRuns(cases, { ...options, repeats: 1 });
  const firstRuns = await runsOf(programs.map((program) => ({ program, swap: 'none' })));
  const results = firstRuns.map(([unlimited]) => ({ unlimited }));
  let open = results.flatMap((result, index) => {
    if (!result.unlimited) return [];
    const steps = search(guessKiB(result.unlimited));
    const probe = { program: programs[index], swap: 'none', mostKiBRead: kiBRead(result.unlimited) + THRASHING_KIB };
    return [{ result, steps, probe: { ...probe, limitKiB: steps.next().value } }];
  });
  while (open.length > 0) {
    const runs = await runsOf(open.map(({ probe }) => probe));
    open = open.flatMap(({ result, steps, probe }, index) => {
      const [run] = runs[index];
      if (!run) return [];
      const { done, value } = steps.next(hasFinished(run) && !run.vmstat.oom_kill && kiBRead(run) <= probe.mostKiBRead);
      if (done) result.leastKiB = value;
      return done ? [] : [{ result, steps, probe: { ...probe, limitKiB: value } }];
    });
  }
  return results;
}
