// The memory limit that a container needs, with no swap, with zram and with a disk.
import { warnOfApproximations } from '../../machine/caveats.js';
import { type Costs, costsGiven } from '../../machine/cost.js';
import { type NameWith, type RunOptions, runOptionsIn } from '../../machine/options.js';
import type { Report, TraceName } from '../../machine/report.js';
import { resolveSettings, type Settings } from '../../machine/settings.js';
import { type Prepared, prepare, spillFor } from '../../machine/workload.js';
import { chooseBuiltIn, type PolicyChoice } from '../../policies/choice.js';
import { MmulabError, oneOf } from '../../support/errors.js';
import { formatSize, parseNanoseconds } from '../../support/units.js';
import type { Trace, Warn } from '../../trace/model.js';
import { doubtsOf } from './doubts.js';
import type { Charges } from './meter.js';
import { pagingTimeOf, SWAPS, type SwapKind, Trials } from './trials.js';

const [KIB, MIB] = [2 ** 10, 2 ** 20];
/** Native runs of sqlite3 and python3 take this long for each access; docs/containers.md has the method. */
export const ACCESS_NS = 0.3;
/**
 * Linux needs room that the model does not: it charges 64 pages at a time (MEMCG_CHARGE_BATCH), cannot reclaim two
 * windows of 32 pages while it reads them, frees 32 at a time, and keeps up to 32 off its lists. The share is our own
 * allowance for a run that differs from the recorded one.
 */
export const MARGIN = { bytes: 192 * 4 * KIB, share: 0.02 };
/** What the kernel's manual of zram says to expect. */
export const ZRAM_RATIO = 2;
/** The search for each kind of swap ends when it knows the limit to this share, or after so many replays. */
const [PRECISION, MOST_STEPS] = [0.01, 7];
const SMALLEST_STEP = 64 * KIB;
/** A replay is given up when it has added so many times the time that is allowed. */
const PATIENCE = 4;
/** A limit that fails is raised by a tenth so many times, and after that to the peak and beyond. */
const SMALL_RAISES = 1;
/** The other costs are part of the program's own time, which `--run-time` gives. */
const COSTS: (keyof Costs)[] = ['fault', 'fill', 'read', 'write', 'fileRead', 'fileWrite'];

export interface SizeRequest
  extends Omit<Pick<RunOptions, NameWith<{ alsoFor: string }>>, NameWith<{ notFor: readonly ['size', ...string[]] }>> {
  /** `mglru` or `linux-lru`. */
  policy?: string;
  /** How much longer the program may take, such as `0.05` or `'5%'`. */
  slowdown?: number | string;
  /** How long it takes with no limit, such as `'2.5s'`. A number is in seconds. */
  runTime?: number | string;
}

export interface SizeAnswer {
  swap: SwapKind;
  /** The most memory at any one time that Linux cannot reclaim. Below it, the program cannot finish. */
  survivesBytes: number;
  /** The limit to set, with its margin. */
  bytes: number;
  marginBytes: number;
  /** What that limit adds to `baseNs`. */
  addedNs: number;
  /** With zram: the memory that it takes on the host, outside the limit. */
  hostBytes?: number;
  /** The limits that were tried. `addedNs` is null where the program is killed or thrashes. */
  points: { bytes: number; addedNs: number | null }[];
}

export interface SizeResult {
  schema: 1;
  trace: TraceName;
  policy: string;
  slowdown: number;
  /** With no limit. */
  peakBytes: number;
  peak: Charges;
  baseNs: number;
  base: 'given' | 'estimated';
  answers: SizeAnswer[];
  replays: number;
}

export interface SizePlan {
  options: RunOptions;
  settings: Settings;
  policy: PolicyChoice;
  slowdown: number;
  runTimeNs?: number;
}

function slowdownOf(given: number | string): number {
  const [, number, percent] = /^(\d*\.?\d+)(%?)$/.exec(String(given).trim()) ?? [];
  // A bare 5 could mean 5% or five times.
  if (Number(number) > 0 && (percent || Number(number) < 1)) return Number(number) / (percent ? 100 : 1);
  throw new MmulabError(`--slowdown takes a share above 0, such as 5% or 0.05, not "${given}"`);
}

export function planSize({ policy = 'mglru', slowdown = '5%', runTime, ...request }: SizeRequest): SizePlan {
  const options: RunOptions = { ...runOptionsIn(request), os: 'linux', tlb: 'none' };
  const runTimeNs = typeof runTime === 'string' ? parseNanoseconds('--run-time', runTime) : runTime && runTime * 1e9;
  if (runTimeNs !== undefined && !(runTimeNs > 0 && Number.isFinite(runTimeNs)))
    throw new MmulabError(`--run-time takes a time above 0, such as 2.5s, not "${runTime}"`);
  for (const key of costsGiven(options.cost ?? {}).keys()) oneOf('a key of --cost in size', key, COSTS);
  const choice = chooseBuiltIn(oneOf('--policy', policy, ['mglru', 'linux-lru']));
  return { options, settings: resolveSettings(options), policy: choice, slowdown: slowdownOf(slowdown), runTimeNs };
}

const roundedUp = (bytes: number, step = bytes < 64 * MIB ? SMALLEST_STEP : MIB): number =>
  Math.ceil(bytes / step) * step;

/** Finds the least limit for one kind of swap. */
class Search {
  readonly points: SizeAnswer['points'] = [];
  lastReport?: Report;

  constructor(
    private readonly trials: Trials,
    private readonly swap: SwapKind,
    private readonly freeNs: number,
    private readonly allowedNs: number,
  ) {}

  /** The room above `tooSmall` is halved on a log scale, as the answer is often just above it. */
  async least(tooSmall: number, enough: number): Promise<number> {
    let [low, high] = [tooSmall, enough];
    for (let step = 0; step < MOST_STEPS && high - low > Math.max(PRECISION * high, SMALLEST_STEP); step++) {
      const floor = tooSmall - Math.max(SMALLEST_STEP, PRECISION * tooSmall);
      const middle = roundedUp(floor + Math.sqrt((low - floor) * (high - floor)), SMALLEST_STEP / 4);
      if ((await this.addedAt(middle)) <= this.allowedNs) high = middle;
      else low = middle;
    }
    return high;
  }

  /** Infinity if the program is killed or thrashes. */
  async addedAt(bytes: number): Promise<number> {
    this.lastReport = await this.trials.under(this.swap, bytes, this.freeNs + PATIENCE * this.allowedNs);
    const addedNs = this.lastReport ? Math.max(pagingTimeOf(this.lastReport) - this.freeNs, 0) : null;
    this.points.push({ bytes, addedNs });
    return addedNs ?? Number.POSITIVE_INFINITY;
  }
}

async function answersOf(plan: SizePlan, trials: Trials, prepared: Prepared, warn: Warn): Promise<SizeResult> {
  const { trace } = prepared;
  const { report, meter } = await trials.withNoLimit();
  for (const doubt of doubtsOf(prepared, report, meter.simulation)) warn(doubt);
  const freeNs = pagingTimeOf(report);
  const baseNs = plan.runTimeNs ?? report.accesses.total * ACCESS_NS + freeNs;
  const allowedNs = plan.slowdown * baseNs;
  const smallest = (trace.reduced?.minFrames ?? 1) * report.config.pageSize;
  const enough = roundedUp(Math.max(meter.peakBytes, smallest), SMALLEST_STEP);
  const answers: SizeAnswer[] = [];
  const reports: Report[] = [];
  let isAtSmallest = false;
  for (const swap of Object.keys(SWAPS) as SwapKind[]) {
    const survivesBytes = swap === 'none' ? meter.pinnedWithoutSwap : meter.pinnedWithSwap;
    const search = new Search(trials, swap, freeNs, allowedNs);
    let [least, bytes, addedNs] = [await search.least(Math.max(survivesBytes, smallest), enough), 0, 0];
    // More memory can cost more faults, so the limit that is advised is tried too, and raised if it fails.
    for (let raises = 0; ; raises++) {
      // Even the peak can fail, as readahead is narrower in a small memory.
      if (raises > 0) least = raises <= SMALL_RAISES ? Math.ceil(1.1 * least) : least < enough ? enough : 2 * least;
      bytes = roundedUp(least * (1 + MARGIN.share) + MARGIN.bytes);
      addedNs = await search.addedAt(bytes);
      if (addedNs <= allowedNs) break;
    }
    isAtSmallest ||= survivesBytes < smallest && least <= smallest + Math.max(SMALLEST_STEP, PRECISION * least);
    if (search.lastReport) reports.push(search.lastReport);
    const swapped = search.lastReport?.io.peakSwapBytes ?? 0;
    const points = search.points.sort((a, b) => a.bytes - b.bytes);
    answers.push({
      swap,
      survivesBytes,
      bytes,
      marginBytes: bytes - least,
      addedNs,
      ...(swap === 'zram' && { hostBytes: swapped / ZRAM_RATIO }),
      points,
    });
  }
  warnOfApproximations(reports, warn);
  if (trace.reduced && isAtSmallest)
    warn(
      `${trace.name} is reduced, so no limit under ${formatSize(smallest)} was tried, and less may do; record it with a smaller --min-frames`,
    );
  return {
    schema: 1,
    trace,
    policy: plan.policy.label,
    slowdown: plan.slowdown,
    peakBytes: meter.peakBytes,
    peak: meter.peak,
    baseNs,
    base: plan.runTimeNs === undefined ? 'estimated' : 'given',
    answers,
    replays: trials.count,
  };
}

/** Closes the trace. */
export async function runSize(
  plan: SizePlan,
  trace: Trace,
  { progress, warn }: { progress(share: number): void; warn: Warn },
): Promise<SizeResult> {
  const wants = { lookAhead: false, manyReplays: true, offsets: true };
  const spill = spillFor(plan.settings, wants);
  try {
    const prepared = await prepare(trace, plan.settings, spill, wants);
    return await answersOf(plan, new Trials(prepared, plan.options, plan.policy, progress), prepared, warn);
  } finally {
    spill.close();
    await trace.close();
  }
}
