import type { Workload } from '../../machine/workload.js';
import { ratio, sum } from '../../support/arrays.js';
import { MmulabError } from '../../support/errors.js';
import type { Spill } from '../../support/spill.js';
import { plural } from '../../support/units.js';
import { openPool } from '../pool.js';
import type { Timing } from './estimates.js';
import { type Times, timesOf } from './estimates.js';
import { watchOthers } from './load.js';
import { type Counts, type Job, rehearse } from './rehearsal.js';
import type { Tape } from './tape.js';

/** A worker that has a processor for less of its time than this is competing for it. */
const QUIET_SHARE = 0.85;
const QUIET_OTHERS = 0.15;

/** What one policy costs, and what it buys, at one memory size. */
export interface Overhead extends Counts, Times {}

export interface Measured {
  machine: {
    isBusy: boolean;
    /** How much of the timings' wall time was spent on a processor. */
    processorShare: number;
    /** How much of all cores other programs used meanwhile. */
    othersShare: number;
  };
  results: Overhead[];
  failed: { job: string; error: string }[];
}

interface Measuring {
  repeats: number;
  budgetSeconds: number;
  spill: Spill;
  onProgress(share: number): void;
  signal?: AbortSignal;
}

interface Entry {
  job: Job;
  tape: Tape;
  counts: Counts;
  timings: Timing[];
}

type Failures = Map<Job, MmulabError>;

function describe({ spec, settings: { frames } }: Job): string {
  if (typeof frames === 'number') return `${spec}, ${plural(frames, 'frame')}`;
  return `${spec}, ${frames === 'all' ? 'all frames' : `${frames.percent}% of the footprint`}`;
}

function noteFailure(failures: Failures, job: Job, error: unknown, signal?: AbortSignal): void {
  signal?.throwIfAborted();
  if (!(error instanceof MmulabError)) throw error;
  failures.set(job, error);
}

/** In alternation, so that a busy spell hits every policy. Time that a timing leaves goes to the later ones. */
async function timeInTurn(entries: Entry[], failures: Failures, measuring: Measuring): Promise<void> {
  const { repeats, budgetSeconds, signal, onProgress } = measuring;
  const pool = await openPool(1, 'fresh');
  let closing: Promise<void> | undefined;
  const close = (): void => {
    closing ??= pool.close();
  };
  signal?.addEventListener('abort', close);
  const [end, turns] = [Date.now() + budgetSeconds * 1000, entries.length * repeats];
  try {
    for (let turn = 0; turn < turns; turn++) {
      signal?.throwIfAborted();
      const { job, tape, timings } = entries[turn % entries.length];
      const deadline = Date.now() + (end - Date.now()) / (turns - turn);
      try {
        if (!failures.has(job)) timings.push(await pool.run('timePolicy', { tape, policy: job.spec, deadline }));
      } catch (error) {
        noteFailure(failures, job, error, signal);
      }
      onProgress((turn + 1) / turns);
    }
  } finally {
    signal?.removeEventListener('abort', close);
    close();
    await closing;
  }
}

export async function measureOverhead(workload: Workload, jobs: Job[], measuring: Measuring): Promise<Measured> {
  const { repeats, spill, signal, onProgress } = measuring;
  const failures: Failures = new Map();
  const entries: Entry[] = [];
  for (const [index, job] of jobs.entries()) {
    const tell = (share: number): void => {
      signal?.throwIfAborted();
      onProgress((index + share) / jobs.length / (repeats + 1));
    };
    try {
      entries.push({ job, ...(await rehearse(workload, job, spill, tell)), timings: [] });
    } catch (error) {
      noteFailure(failures, job, error, signal);
    }
    tell(1);
  }
  const usedByOthers = watchOthers();
  await timeInTurn(entries, failures, {
    ...measuring,
    onProgress: (share) => onProgress((1 + share * repeats) / (repeats + 1)),
  });
  const othersShare = usedByOthers();
  const finished = entries.filter(({ job }) => !failures.has(job));
  if (finished.length === 0) throw failures.get(jobs[0]);
  const processorShare = ratio(
    sum(finished.flatMap(({ timings }) => timings.map((timing) => timing.processorShare))),
    finished.length * repeats,
  );
  return {
    machine: { isBusy: processorShare < QUIET_SHARE || othersShare > QUIET_OTHERS, processorShare, othersShare },
    results: finished.map(({ counts: { report, ...counts }, timings }) => ({
      ...counts,
      ...timesOf(timings, counts.calls, report.accesses.total),
      report,
    })),
    failed: [...failures].map(([job, { message }]) => ({ job: describe(job), error: message })),
  };
}
