// One timing: the processor time of a pass over the tape, and the share of each kind of call in it.
import { choosePolicy } from '../../policies/custom.js';
import { sum } from '../../support/arrays.js';
import { MmulabError } from '../../support/errors.js';
import { quantile, type Timing } from './estimates.js';
import { processorMs } from './load.js';
import { PARTS } from './parts.js';
import { Player } from './player.js';
import { type Samples, sample } from './profile.js';
import type { Tape } from './tape.js';

const WARM_UP_MS = 120;
const SLICE_MS = 3;
const FEWEST_SLICES = 40;
/** Disturbances only ever add time, so a pass is taken from among the fastest slices. */
const FASTEST = 0.05;
/** Slices are tight when their median is this close to the fastest. */
const TIGHT = 1.03;
/** Two standard errors are then a tenth. */
const ENOUGH_SAMPLES = 400;
const FIRST_PROFILE_MS = 150;
/** Starting the profiler may use up a small budget, which would leave no samples. */
const SHORTEST_PROFILE_MS = 30;
/** Of the time after the warm-up, once before the profile and once after it, as a disturbance may outlast either. */
const CLOCK_SHARE = 0.2;

export interface TimingTask {
  tape: Tape;
  policy: string;
  /** As `Date.now()`. The tape is timed once and profiled once, however late that ends. */
  deadline: number;
}

/** Some systems count processor time in steps of many milliseconds. */
function processorStepMs(): number {
  const start = processorMs();
  let now = start;
  while (now === start) now = processorMs();
  return now - start;
}

function timePasses(pass: () => void, deadline: number): Omit<Timing, keyof Samples> {
  const sliceMs = Math.max(SLICE_MS, 10 * Math.min(processorStepMs(), processorStepMs(), processorStepMs()));
  const slices: number[] = [];
  let [allWall, allUsed] = [0, 0];
  const isTight = (): boolean =>
    slices.length >= FEWEST_SLICES && quantile(slices, 0.5) <= TIGHT * quantile(slices, FASTEST);
  do {
    const [wallStart, usedStart] = [performance.now(), processorMs()];
    let passes = 0;
    do {
      pass();
      passes++;
    } while (performance.now() - wallStart < sliceMs);
    const [processor, wall] = [processorMs() - usedStart, performance.now() - wallStart];
    // Processor time includes the compiler's threads, and wall time other programs. This thread took at most the less.
    const used = Math.min(processor, wall);
    slices.push(used / passes);
    allWall += wall;
    allUsed += used;
  } while (Date.now() < deadline && !isTight());
  return { passNs: quantile(slices, FASTEST) * 1e6, processorShare: allUsed / allWall };
}

/** Must run in a fresh worker: a call site that has seen several policies is slower for all. */
export async function timePolicy({ tape, policy, deadline }: TimingTask): Promise<Timing> {
  const player = new Player(tape, (await choosePolicy(policy)).create);
  const pass = (): void => {
    if (player.playTape() !== tape.checksum)
      throw new MmulabError(
        `policy ${policy} chose other victims when run again; take randomness from frames.random(seed)`,
      );
  };
  const warmUpEnd = processorMs() + Math.min(WARM_UP_MS, (deadline - Date.now()) / 3);
  // Several instances, since code that was compiled for the first is thrown away for the second.
  for (let round = 0; round < 3 || processorMs() < warmUpEnd; round++) player.playTape(WARM_UP_MS / 4);
  const clockMs = Math.max(deadline - Date.now(), 0) * CLOCK_SHARE;
  const before = timePasses(pass, Date.now() + clockMs);
  const profileEnd = deadline - clockMs;
  const called = PARTS.filter((part) => tape.calls[part] > 0);
  let profileMs = FIRST_PROFILE_MS;
  const playOn = (): void => {
    const end = Date.now() + Math.max(Math.min(profileMs, profileEnd - Date.now()), SHORTEST_PROFILE_MS);
    do pass();
    while (Date.now() < end);
    profileMs *= 2;
  };
  const isEnough = ({ samples }: Samples): boolean =>
    Date.now() >= profileEnd ||
    // The rest has no figure of its own, and is often too small ever to be sampled enough.
    (sum(Object.values(samples)) >= ENOUGH_SAMPLES &&
      called.every((part) => part === 'rest' || samples[part] >= ENOUGH_SAMPLES));
  const samples = await sample(playOn, isEnough);
  const after = Date.now() < deadline ? timePasses(pass, deadline) : before;
  return {
    ...samples,
    passNs: Math.min(before.passNs, after.passNs),
    processorShare: (before.processorShare + after.processorShare) / 2,
  };
}
