// One repeat for a group of policies. They take turns of a few milliseconds, so a machine that drifts does so for all.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { openPool } from '../pool.js';
import type { Repeat, Timing } from './estimates.js';
import { PARTS, type Part } from './parts.js';
import type { Job } from './rehearsal.js';
import { Stopwatch } from './stopwatch.js';
import type { Tape } from './tape.js';

const SLICE_MS = 5;
const LONGEST_WARM_UP_MS = 120;
/** Of a policy's time for one tape. */
const SHARES = { warmUp: 0.2, slices: 0.45, profile: 0.35 };

export interface Entrant {
  job: Job;
  tapes: Record<keyof Repeat, Tape>;
}

interface Turns {
  /** For each policy. */
  ms: number;
  signal?: AbortSignal;
  /** A policy that failed takes no more turns. It may throw, to end them all. */
  onFailure(job: Job, error: unknown): void;
}

type Timer = Pick<Stopwatch, 'start' | 'timeSlice' | 'finish'> & { close?(): Promise<void> };

async function timerFor({ isInWorker }: Job, signal?: AbortSignal): Promise<Timer> {
  if (!isInWorker) return new Stopwatch();
  const pool = await openPool(1, signal);
  return {
    start: (task) => pool.run('startTiming', task),
    timeSlice: (slice) => pool.run('timeSlice', slice),
    finish: (profile) => pool.run('finishTiming', profile),
    close: pool.close,
  };
}

/** The rest has no figure of its own, and is often too small ever to be sampled enough. */
const partsWanted = (kind: keyof Repeat, { calls }: Tape): Part[] =>
  PARTS.filter((part) => part !== 'rest' && calls[part] > 0 && (part === 'evictions') === (kind === 'evictions'));

export async function timeInTurn(group: Entrant[], { ms, signal, onFailure }: Turns): Promise<Map<Job, Repeat>> {
  const timers = new Map<Entrant, Timer>();
  const failed = new Set<Entrant>();
  const inTurn = async (act: (timer: Timer, entrant: Entrant) => Promise<unknown>): Promise<void> => {
    for (const [entrant, timer] of timers) {
      if (failed.has(entrant)) continue;
      // A policy in this thread never gives way by itself.
      if (!entrant.job.isInWorker) await nextTurn();
      signal?.throwIfAborted();
      await act(timer, entrant).catch((error: unknown) => {
        failed.add(entrant);
        onFailure(entrant.job, error);
      });
    }
  };
  const timeTapes = async (kind: keyof Repeat, tapeMs: number): Promise<Map<Job, Timing>> => {
    const warmUpMs = Math.min(SHARES.warmUp * tapeMs, LONGEST_WARM_UP_MS);
    await inTurn((timer, { job, tapes }) =>
      timer.start({ tape: tapes[kind], policy: job.isInWorker ? job.spec : job.choice, warmUpMs }),
    );
    const slices = Math.ceil((SHARES.slices * tapeMs) / SLICE_MS);
    for (let slice = 0; slice < slices; slice++) await inTurn((timer) => timer.timeSlice({ ms: SLICE_MS, of: slices }));
    const timings = new Map<Job, Timing>();
    await inTurn(async (timer, { job, tapes }) =>
      timings.set(job, await timer.finish({ ms: SHARES.profile * tapeMs, parts: partsWanted(kind, tapes[kind]) })),
    );
    return timings;
  };
  try {
    for (const entrant of group) timers.set(entrant, await timerFor(entrant.job, signal));
    const whole = await timeTapes('whole', ms / 2);
    const evictions = await timeTapes('evictions', ms / 2);
    return new Map(
      [...evictions].map(([job, timing]) => [job, { whole: whole.get(job) as Timing, evictions: timing }]),
    );
  } finally {
    await Promise.all([...timers.values()].map((timer) => timer.close?.()));
  }
}
