import { setImmediate as nextTurn } from 'node:timers/promises';
import { warnOfCaveats } from '../../machine/caveats.js';
import { type RunOptions, runOptionsIn } from '../../machine/options.js';
import { checkFramesOfReduced, checkMachineOfReduced } from '../../machine/reduced.js';
import { framesFor } from '../../machine/replay.js';
import type { Report } from '../../machine/report.js';
import { resolveSettings, type Settings } from '../../machine/settings.js';
import { reasonOf } from '../../machine/stops.js';
import {
  afterPhaseStart,
  type Prepared,
  prepare,
  spillFor,
  type Wants,
  type Workload,
  workloadOf,
} from '../../machine/workload.js';
import { throwIfAborted } from '../../support/abort.js';
import { MmulabError } from '../../support/errors.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { parseCount, parseShare } from '../../support/units.js';
import type { Trace, Warn } from '../../trace/model.js';
import { needsFullTrace } from '../../trace/reduced.js';
import { type Definitions, definitionsIn, type List, memorySizesOf, type PolicyList, policiesIn } from '../lists.js';
import { workersOf } from '../pool.js';
import { describeJob, type Job } from '../sweep/plan.js';
import { JobRunner, needsFuture, type Result } from '../sweep/run.js';
import { basisOf, kneeOf, targetOf } from './basis.js';
import { type CurveResult, type MemorySize, pointAt, pointOf, scanTrace, spreadSizes } from './curve.js';

const LRU = 'lru';
const REPLAYED_SIZES = 12;

export interface CurveRequest extends Omit<RunOptions, 'policy' | 'frames' | 'memory'> {
  policy?: PolicyList;
  frames?: List;
  memory?: List;
  /** A fault rate, such as `0.001` or `'0.1%'`. */
  target?: number | string;
  window?: number | string;
  workers?: number | string;
}

/** A request that has been checked, before any trace is opened. */
export interface CurvePlan {
  settings: Settings;
  /** One for each policy, without a size. */
  jobs: Job[];
  definitions: Definitions;
  sizes?: Settings['frames'][];
  /** Under Linux, page tables count against such a size. */
  isInBytes: boolean;
  workers: number;
  target?: number;
  window?: number;
  wants: Wants;
}

export async function planCurve(request: CurveRequest): Promise<CurvePlan> {
  const options = { ...runOptionsIn(request), frames: undefined, memory: undefined };
  const settings = resolveSettings(options);
  const definitions = definitionsIn(request.policy);
  const jobs = policiesIn('--policy', request.policy ?? LRU).map((policy) => ({
    trace: '',
    options: { ...options, policy },
  }));
  const hasSizes = request.frames !== undefined || request.memory !== undefined;
  return {
    settings,
    jobs,
    definitions,
    isInBytes: request.memory !== undefined,
    sizes: hasSizes
      ? memorySizesOf(request, '').map((size) => resolveSettings({ ...options, ...size }).frames)
      : undefined,
    workers: workersOf(request.workers),
    target: request.target === undefined ? undefined : parseShare('--target', request.target),
    window: request.window === undefined ? undefined : parseCount('--window', request.window, 1),
    wants: {
      lookAhead: await needsFuture(jobs, definitions),
      manyReplays: jobs.some((job) => job.options.policy !== LRU),
    },
  };
}

/** The replays of one curve. */
class Replays {
  readonly failed: CurveResult['failed'] = [];
  readonly reports: Report[] = [];
  /** How many there will be, as far as is known. */
  private expected = 0;
  private readonly runner: JobRunner;

  constructor(
    private readonly plan: CurvePlan,
    private readonly prepared: Prepared,
    private readonly onProgress?: (share: number) => void,
    signal?: AbortSignal,
  ) {
    this.runner = new JobRunner(plan.workers, plan.definitions, signal, (done) => this.tellPasses(1 + done));
  }

  /** Without LRU's counts from the one pass, its sizes are replayed too, after one replay that finds the peak. */
  expect(sizes: number, hasLru: boolean): void {
    const replayed = this.plan.jobs.filter(({ options }) => !hasLru || options.policy !== LRU);
    this.expected = replayed.length * sizes + Number(!hasLru);
  }

  /** The one pass comes first, and counts as much as a replay. */
  tellPasses(done: number): void {
    this.onProgress?.(done / (1 + this.expected));
  }

  /** The size at which evictions end. */
  async peak(): Promise<number> {
    const { jobs, isInBytes, settings } = this.plan;
    const runIn = async (size: Pick<Job['options'], 'frames' | 'memory'>): Promise<Report> => {
      const result = await this.run({ ...jobs[0].options, policy: 'fifo', ...size });
      if ('error' in result) throw new MmulabError(result.error);
      return result.report;
    };
    const pages = Math.max((await runIn({ frames: 'all', memory: undefined })).peakFrames, 1);
    if (!isInBytes || !settings.system.hasCgroups) return pages;
    // A limit also counts page tables and the kernel's memory, which only a replay under one can tell.
    for (let frames = 2 * pages; ; frames *= 2) {
      const { utilization, stopped } = await runIn({ frames: undefined, memory: frames * 2 ** settings.pageBits });
      if (utilization < 1 && stopped?.reason !== 'outOfMemory')
        return Math.max(Math.round(utilization * frames), pages);
    }
  }

  async pointsOf({ options }: Job, sizes: number[]): Promise<CurveResult['points']> {
    const { isInBytes, settings } = this.plan;
    const sized = sizes.map((frames) => ({
      ...options,
      ...(isInBytes ? { memory: frames * 2 ** settings.pageBits } : { frames }),
    }));
    const results = await Promise.all(sized.map((each) => this.run(each)));
    return results.flatMap((result) => {
      const fail = (error: string): [] => {
        this.failed.push({ job: describeJob(result.job), error });
        return [];
      };
      if ('error' in result) return fail(result.error);
      const { report } = result;
      this.reports.push(report);
      return report.stopped ? fail(reasonOf(report.stopped, report.config)) : pointOf(report);
    });
  }

  close(): Promise<void> {
    return this.runner.close();
  }

  private run(options: Job['options']): Promise<Result> {
    return this.runner.run(this.prepared, { trace: this.prepared.trace.name, options });
  }
}

/** The one pass waits for nothing, so it must give an abort its turn. */
function abortable<Scanned extends Workload>(workload: Scanned, signal: AbortSignal | undefined): Scanned {
  async function* batches(): ReturnType<Workload['batches']> {
    for await (const batch of workload.batches()) {
      await nextTurn();
      throwIfAborted(signal);
      yield batch;
    }
  }
  return signal ? { ...workload, batches } : workload;
}

async function curvesOf(
  plan: CurvePlan,
  prepared: Prepared,
  replays: Replays,
  signal?: AbortSignal,
): Promise<CurveResult> {
  const { jobs, sizes, target, window } = plan;
  const { trace, survey } = prepared;
  const settings = afterPhaseStart(plan.settings, survey);
  checkMachineOfReduced(trace, settings);
  if (trace.reduced && window) throw needsFullTrace(trace.name, 'it cannot tell the working sets of --window');
  const least = trace.reduced?.minFrames ?? 1;
  const accesses = survey.accesses - settings.window.warmup;
  const { lru, workingSet } = await scanTrace(abortable(workloadOf(prepared, plan.settings), signal), settings, {
    window,
    onProgress(share, givesLru) {
      replays.expect(sizes?.length ?? REPLAYED_SIZES, givesLru);
      replays.tellPasses(share);
    },
  });
  const enough = lru?.enoughFrames ?? (await replays.peak());
  const most = Math.max(lru?.faults.length ?? enough, least);
  const chosen = sizes?.map((size) => (size === 'all' ? most : framesFor(size, survey.footprint)));
  for (const frames of chosen ?? []) checkFramesOfReduced(trace, { frames, standby: 0 }, 'the list of sizes');
  if (lru && !chosen) checkLimit('points of a curve (choose sizes with --frames)', most, LIMITS.curvePoints);
  const inEqualSteps = Array.from(
    { length: REPLAYED_SIZES },
    (_, step) => least - 1 + Math.ceil(((most - least + 1) * (step + 1)) / REPLAYED_SIZES),
  );
  const replayed = [...new Set(chosen ?? (lru ? spreadSizes(most, REPLAYED_SIZES, least) : inEqualSteps))].sort(
    (a, b) => a - b,
  );
  checkLimit('policies times sizes', (jobs.length - 1) * replayed.length, LIMITS.jobs);
  replays.expect(replayed.length, lru !== undefined);
  const pointsOf = async (job: Job): Promise<CurveResult['points']> =>
    lru && job.options.policy === LRU
      ? (chosen ? replayed : spreadSizes(most, most, least)).map((frames) => pointAt(lru, frames, accesses, settings))
      : replays.pointsOf(job, replayed);
  const all = await Promise.all(jobs.map(async (job) => ({ policy: job.options.policy, points: await pointsOf(job) })));
  const [first, ...curves] = all.filter(({ points }) => points.length > 0);
  if (!first) throw new MmulabError(replays.failed[0].error);

  const pageSize = 2 ** settings.pageBits;
  const sizeOf = (frames: number): MemorySize => ({ frames, bytes: frames * pageSize });
  const basis = basisOf(lru, first.points, least);
  return {
    schema: 1,
    trace,
    pageSize,
    swap: settings.swap ?? null,
    accesses,
    footprint: survey.footprint,
    ...first,
    curves,
    basis: { policy: lru ? LRU : first.policy, everySize: lru !== undefined },
    target: target === undefined ? null : targetOf(basis, accesses, target, pageSize),
    knee: sizeOf(kneeOf(basis, accesses)),
    noEvictions: sizeOf(enough),
    workingSet,
    failed: replays.failed.sort((a, b) => a.job.localeCompare(b.job, 'en', { numeric: true })),
  };
}

/** Closes the trace. */
export async function runCurve(
  plan: CurvePlan,
  trace: Trace,
  { progress: onProgress, signal, warn }: { progress?(share: number): void; signal?: AbortSignal; warn: Warn },
): Promise<CurveResult> {
  const spill = spillFor(plan.settings, plan.wants);
  let replays: Replays | undefined;
  try {
    const prepared = await prepare(trace, plan.settings, spill, plan.wants);
    replays = new Replays(plan, prepared, onProgress, signal);
    const result = await curvesOf(plan, prepared, replays, signal);
    warnOfCaveats(replays.reports, warn);
    return result;
  } finally {
    await replays?.close();
    spill.close();
    await trace.close();
  }
}
