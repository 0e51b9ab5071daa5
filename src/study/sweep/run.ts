import { setImmediate as nextTurn } from 'node:timers/promises';
import { resolveSettings } from '../../machine/settings.js';
import { needsOffsets, type Prepared, prepare, spillFor } from '../../machine/workload.js';
import { choosePolicy } from '../../policies/custom.js';
import { throwIfAborted } from '../../support/abort.js';
import { groupBy } from '../../support/arrays.js';
import { messageOf } from '../../support/errors.js';
import type { Spill } from '../../support/spill.js';
import type { Trace } from '../../trace/model.js';
import type { Definitions } from '../lists.js';
import { openPool, type WorkerPool } from '../pool.js';
import { type Answer, type JobTask, replayPrepared } from './job.js';
import { JobProgress } from './job-progress.js';
import { type Job, pagingKeyOf } from './plan.js';

export type Result = ({ job: Job } & Answer) | { job: Job; error: string };

export interface SweepHooks {
  workers: number;
  signal?: AbortSignal;
  open(trace: string): Promise<Trace>;
  /** A failure here, such as a full disk, ends the sweep. */
  onResult(result: Result): void;
  /** Gets the number of jobs done, with the shares of those that are running. */
  onProgress?(jobs: number): void;
}

export async function needsFuture(jobs: Job[], definitions?: Definitions): Promise<boolean> {
  const choices = await Promise.all(
    [...new Set(jobs.map(({ options }) => options.policy))].map((spec) => choosePolicy(definitions?.get(spec) ?? spec)),
  );
  return choices.some(({ needs }) => needs === 'future');
}

/** Jobs that share a decoding: those of one trace at one page size. */
const groupsOf = (jobs: Job[]): Job[][] => [
  ...groupBy(jobs, (job) => JSON.stringify([job.trace, pagingKeyOf(job)])).values(),
];

/** Jobs of one trace that differ only in their costs. */
const familiesOf = (jobs: Job[]): Job[][] => [
  ...groupBy(jobs, ({ options, findsFloor }) => JSON.stringify([{ ...options, cost: undefined }, findsFloor])).values(),
];

/** Replays jobs in threads that start only if they are needed. A job that fails becomes a result; an abort rejects. */
export class JobRunner {
  private pool?: Promise<WorkerPool>;
  private lastHere: Promise<unknown> = Promise.resolve();
  private isClosed = false;
  private readonly progress: JobProgress;

  constructor(
    private readonly workers: number,
    private readonly definitions?: Definitions,
    private readonly signal?: AbortSignal,
    onProgress?: SweepHooks['onProgress'],
  ) {
    this.progress = new JobProgress(onProgress);
  }

  /** Lets the threads start while the trace is being decoded. */
  startFor(jobs: Job[]): void {
    if (jobs.some(({ options }) => !this.definitions?.has(options.policy))) this.threads().catch(() => {});
  }

  async run(prepared: Prepared, job: Job): Promise<Result> {
    return (await this.runFirst(prepared, [job]))[0];
  }

  /** The jobs differ only in their costs. Gives the result of the first, and of the others if its replay tells them. */
  async runFirst(prepared: Prepared, jobs: Job[]): Promise<Result[]> {
    const [{ options, findsFloor }] = jobs;
    const costs = jobs.map((job) => job.options.cost);
    const results = await this.progress.track<Result[]>((share) =>
      this.replay({ prepared, options, costs, findsFloor, share }).then(
        (answers) => answers.map((answer, index) => ({ job: jobs[index], ...answer })),
        (error) => [{ job: jobs[0], error: messageOf(error) }],
      ),
    );
    throwIfAborted(this.signal);
    this.progress.addFinished(results.length - 1);
    return results;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.progress.close();
    await this.lastHere;
    await (await this.pool?.catch(() => undefined))?.close();
  }

  private threads(): Promise<WorkerPool> {
    this.pool ??= openPool(this.workers, this.signal);
    return this.pool;
  }

  private async replay(task: JobTask): Promise<Answer[]> {
    const definition = this.definitions?.get(task.options.policy);
    if (!definition) return (await this.threads()).run('runJob', task);
    const checkIn = (): void => {
      throwIfAborted(this.signal);
      if (this.isClosed) throw new Error('the study has ended');
    };
    // Functions cannot go to another thread. Here they take turns, so that only one machine is in memory.
    const report = this.lastHere
      .then(() => nextTurn())
      .then(checkIn)
      .then(() => replayPrepared(task, definition, checkIn));
    this.lastHere = report.catch(() => {});
    return report;
  }
}

/** Decodes in this thread and replays in the pool. A job that fails becomes a result, and the others go on. */
export async function runJobs(
  jobs: Job[],
  { workers, signal, open, onResult, onProgress }: SweepHooks,
  definitions?: Definitions,
): Promise<void> {
  if (jobs.length === 0) return;
  const runner = new JobRunner(Math.min(workers, jobs.length), definitions, signal, onProgress);
  const spills: Spill[] = [];
  const running = new Set<Promise<void>>();
  const failures: unknown[] = [];
  const waitUntilFewerThan = async (count: number): Promise<void> => {
    while (running.size >= count && failures.length === 0) await Promise.race(running);
    if (failures.length > 0) throw failures[0];
  };
  try {
    runner.startFor(jobs);
    for (const group of groupsOf(jobs)) {
      const settings = resolveSettings(group[0].options);
      const spill = spillFor(settings, { lookAhead: true });
      spills.push(spill);
      // The decoding serves every machine of the group.
      const offsets = group.some(({ options }) => needsOffsets(resolveSettings(options)));
      const wants = { lookAhead: await needsFuture(group, definitions), manyReplays: group.length > 2, offsets };
      const prepared = await open(group[0].trace)
        .then((trace) => prepare(trace, settings, spill, wants).finally(() => trace.close()))
        .catch(messageOf);
      throwIfAborted(signal);
      const own: Promise<void>[] = [];
      const runAll = async (family: Job[]): Promise<void> => {
        const results =
          typeof prepared === 'string'
            ? family.map((job) => ({ job, error: prepared }))
            : await runner.runFirst(prepared, family);
        for (const result of results) onResult(result);
        await Promise.all(family.slice(results.length).map((job) => runAll([job])));
      };
      for (const family of familiesOf(group)) {
        // One family waits in the pool's queue, so that no worker idles; more would only hold memory.
        await waitUntilFewerThan(workers + 1);
        const done: Promise<void> = runAll(family)
          .catch((error) => void failures.push(error))
          .finally(() => running.delete(done));
        running.add(done);
        own.push(done);
      }
      void Promise.all(own).then(() => spill.close());
    }
    await waitUntilFewerThan(1);
  } finally {
    await runner.close();
    for (const spill of spills) spill.close();
  }
}
