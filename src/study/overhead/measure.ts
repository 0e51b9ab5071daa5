import type { Workload } from '../../machine/workload.js';
import { ratio, sum } from '../../support/arrays.js';
import { MmulabError } from '../../support/errors.js';
import type { Spill } from '../../support/spill.js';
import { plural } from '../../support/units.js';
import { type Ratios, type Repeat, ratiosOf, type Times, timesOf, type Work } from './estimates.js';
import { watchOthers } from './load.js';
import { type Counts, type Job, rehearse } from './rehearsal.js';
import { tapeForEvictions } from './thinning.js';
import { type Entrant, timeInTurn } from './turns.js';

/** A worker that has a processor for less of its time than this is competing for it. */
const QUIET_SHARE = 0.85;
const QUIET_OTHERS = 0.15;
/** Beside the baseline. Each has a thread, and the more there are, the longer each waits for its turn. */
const LARGEST_GROUP = 7;

/** What one policy costs, and what it buys, at one memory size. */
export interface Overhead extends Counts, Times {
  /** Each time over the baseline's at the same size. It is null where there is no time, or none to divide by. */
  ratios: Ratios;
  /** How many of `calls.hits` were left on the tape on which evictions were timed. */
  hitsAmongEvictions: number;
  /** False for a definition, which is timed in the calling thread. */
  isInWorker: boolean;
}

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

interface Entry extends Entrant {
  counts: Counts;
  repeats: Repeat[];
  /** Its repeats, each with the baseline's that took turns with it. */
  pairs: [Repeat, Repeat][];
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

const workOf = ({ counts }: Entry): Work => ({ calls: counts.calls, accesses: counts.report.accesses.total });

const baselineFor = (entries: Entry[], size: number): Entry | undefined =>
  entries.find(({ job }) => job.isBaseline && job.size === size);

/** Policies that take turns: some of those at one size, and the baseline. */
function groupsOf(entries: Entry[]): Entry[][] {
  return [...new Set(entries.map(({ job }) => job.size))].flatMap((size) => {
    const others = entries.filter(({ job }) => job.size === size && !job.isBaseline);
    return Array.from({ length: Math.max(Math.ceil(others.length / LARGEST_GROUP), 1) }, (_, index) =>
      others.slice(index * LARGEST_GROUP, (index + 1) * LARGEST_GROUP).concat(baselineFor(entries, size) ?? []),
    );
  });
}

/** Each group's repeats are spread over the whole run, so that their scatter shows the machine's drift. */
async function timeAll(entries: Entry[], failures: Failures, measuring: Measuring): Promise<void> {
  const { repeats, budgetSeconds, signal, onProgress } = measuring;
  const groups = groupsOf(entries);
  const ms = (budgetSeconds * 1000) / repeats / groups.flat().length;
  const onFailure = (job: Job, error: unknown): void => noteFailure(failures, job, error, signal);
  for (let turn = 0; turn < groups.length * repeats; turn++) {
    const group = groups[turn % groups.length].filter(({ job }) => !failures.has(job));
    const timed = await timeInTurn(group, { ms, signal, onFailure });
    const [, baseline] = [...timed].find(([job]) => job.isBaseline) ?? [];
    for (const entry of group) {
      const repeat = timed.get(entry.job);
      if (repeat) entry.repeats.push(repeat);
      if (repeat && baseline) entry.pairs.push([repeat, baseline]);
    }
    onProgress((turn + 1) / (groups.length * repeats));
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
      const { tape, counts } = await rehearse(workload, job, spill, tell);
      const tapes = { whole: tape, evictions: tapeForEvictions(tape, job.choice, spill) };
      entries.push({ job, tapes, counts, repeats: [], pairs: [] });
    } catch (error) {
      noteFailure(failures, job, error, signal);
    }
    tell(1);
  }
  const usedByOthers = watchOthers();
  await timeAll(entries, failures, {
    ...measuring,
    onProgress: (share) => onProgress((1 + share * repeats) / (repeats + 1)),
  });
  const othersShare = usedByOthers();
  const finished = entries.filter(({ job }) => !failures.has(job));
  if (finished.length === 0) throw failures.get(jobs[0]);
  const timings = finished.flatMap((entry) => entry.repeats.flatMap(({ whole, evictions }) => [whole, evictions]));
  const processorShare = ratio(sum(timings.map((timing) => timing.processorShare)), timings.length);
  return {
    machine: { isBusy: processorShare < QUIET_SHARE || othersShare > QUIET_OTHERS, processorShare, othersShare },
    results: finished.map((entry) => {
      const { report, ...counts } = entry.counts;
      const baseline = baselineFor(finished, entry.job.size);
      return {
        ...counts,
        ...timesOf(entry.repeats, workOf(entry)),
        ratios: ratiosOf(baseline ? entry.pairs : [], workOf(entry), workOf(baseline ?? entry)),
        hitsAmongEvictions: entry.tapes.evictions.calls.hits,
        isInWorker: entry.job.isInWorker,
        report,
      };
    }),
    failed: [...failures].map(([job, { message }]) => ({ job: describe(job), error: message })),
  };
}
