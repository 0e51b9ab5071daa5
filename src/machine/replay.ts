import type { Quota } from '../kernel/config.js';
import type { Kernel } from '../kernel/kernel.js';
import { chooseBuiltIn, type PolicyChoice } from '../policies/choice.js';
import { MmulabError } from '../support/errors.js';
import { plural } from '../support/units.js';
import type { Survey, Trace } from '../trace/model.js';
import { needsFullTrace } from '../trace/reduced.js';
import { buildReport } from './build-report.js';
import { Pacer } from './pacer.js';
import { checkFramesOfReduced, checkMachineOfReduced, onOriginalClock } from './reduced.js';
import type { Report } from './report.js';
import type { FrameRequest, Settings } from './settings.js';
import { Simulation, type SimulationConfig, type Watcher } from './simulation.js';
import { afterPhaseStart, allPagesOf, canOutgrowFootprint, openWorkload, spillFor, type Workload } from './workload.js';

export interface ReplayHooks
  extends Pick<SimulationConfig, 'readOrigin' | 'policyParts' | 'tellsEveryHit' | 'isPlain' | 'givenFrames'> {
  beforeReading?(): Promise<void>;
  /** Called with the machine before its first access. */
  attach?(simulation: Simulation): Watcher | undefined;
  afterBatch?(): void;
  beforeClosing?(): Promise<void>;
  progress?(simulation: Simulation, survey: Survey | undefined): void;
  /** Replays again with small pages, to say what `--thp` has saved. */
  measuresSavings?: boolean;
  /** The hooks ask for addresses, not only pages. */
  offsets?: boolean;
}

export interface Replayed {
  simulation: Simulation;
  report: Report;
  /** Where the decoded trace and OPT's look-ahead were kept, if they were. */
  stored?: { memoryBytes: number; diskBytes: number };
}

export function framesFor(request: FrameRequest, footprint: number): number {
  if (typeof request === 'number') return request;
  // The small addend keeps 29% of 100 from coming out as 28.
  return request === 'all' ? footprint : Math.max(1, Math.floor((footprint * request.percent) / 100 + 1e-9));
}

/** Copies, readahead and the page cache take frames that the footprint does not count, so `all` is found by trial. */
async function framesForAll(
  workload: Workload,
  settings: Settings,
  footprint: number,
  hooks: ReplayHooks,
): Promise<number> {
  const trial: Settings = {
    ...settings,
    standby: 0,
    tlbPrefetch: 'none',
    hostPageBits: undefined,
    nestedTlb: undefined,
    cores: 1,
    // Huge pages walk less far, and without a TLB that takes the plain loop.
    tlbLevels: settings.thp === 'never' ? [] : settings.tlbLevels,
    walkCaches: [],
    cleaner: undefined,
    window: { ...settings.window, warmup: 0 },
    swapSlots: Number.POSITIVE_INFINITY,
  };
  // Only the count of frames matters here, so the entries may be wider than the architecture's.
  const geometry = { ...settings.geometry, format: { ...settings.geometry.format, physicalBits: 64 } };
  const unchecked = {
    ...workload,
    trace: { ...workload.trace, reduced: undefined },
    survey: workload.survey && { ...workload.survey, phaseStart: undefined },
  };
  const tryWith = async (frames: number): Promise<Kernel> =>
    (
      await replayWorkload(unchecked, { ...trial, frames, geometry }, chooseBuiltIn('fifo'), {
        progress: hooks.progress,
      })
    ).simulation.kernel;
  for (let frames = 2 * footprint + 4 * settings.readahead; ; frames *= 2) {
    const { memory, ledger, mmu } = await tryWith(frames);
    if (memory.peakInUse >= frames || ledger.huge.fallbacks.noRun > 0) continue;
    // The readahead window shrinks in a memory of under four times its size.
    const needed = Math.max(footprint, memory.peakInUse, ledger.readAhead > 0 ? 4 * settings.readahead : 0);
    // Runs must be aligned and whole, so the peak may not be enough.
    return mmu.huge.areEnabled && ledger.huge.faults > 0 ? frames : needed;
  }
}

async function resolveFrames(
  workload: Workload,
  settings: Settings,
  policy: PolicyChoice,
  hooks: ReplayHooks,
): Promise<number> {
  const { survey } = workload;
  const { zramRatio, cleaner, standby } = settings;
  if (settings.frames !== 'all' || !survey) return framesFor(settings.frames, survey?.footprint ?? 0);
  const needed = canOutgrowFootprint(settings, survey)
    ? await framesForAll(workload, settings, survey.footprint, hooks)
    : survey.footprint;
  // The cleaner, trimming or a user's policy may copy every page to zram while frames are free.
  const forZram = zramRatio && (cleaner || policy.trims || policy.isCustom) ? Math.ceil(needed / zramRatio) : 0;
  return needed + forZram + standby;
}

function quotasFor(local: number[], { pids, tenants }: Survey): Quota[] {
  const groups = local.length === tenants?.length ? tenants : pids.map((pid) => [pid]);
  if (local.length === groups.length) return groups.map((group, index) => ({ frames: local[index], pids: group }));
  const found = tenants
    ? plural(tenants.length, 'tenant')
    : `${plural(pids.length, 'process', 'processes')} (${pids.slice(0, 10).join(', ')})`;
  throw new MmulabError(
    `--local gives ${plural(local.length, 'quota')}, and the replayed accesses come from ${found}; give one for each`,
  );
}

/** What comes before a phase is far too long to be shown. */
function watchingFrom(start: number | undefined, simulation: Simulation, watcher?: Watcher): Watcher | undefined {
  if (!start || !watcher) return watcher;
  return {
    before: (page, kind) => simulation.position >= start && watcher.before?.(page, kind),
    after: (page, kind) => simulation.position >= start && watcher.after(page, kind),
  };
}

export async function replayWorkload(
  workload: Workload,
  settings: Settings,
  policy: PolicyChoice,
  hooks: ReplayHooks = {},
): Promise<Replayed> {
  const { survey, prepared } = workload;
  const lookAhead = policy.needs === 'future' ? prepared?.lookAhead : undefined;
  const { trace } = workload;
  checkMachineOfReduced(trace, settings, policy);
  const frames = await resolveFrames(workload, settings, policy, hooks);
  if (settings.frames !== 'all') checkFramesOfReduced(trace, { ...settings, frames }, settings.sizeOption);
  const simulation: Simulation = new Simulation({
    settings: afterPhaseStart(trace.reduced ? { ...settings, tlbLevels: [] } : settings, survey),
    policy: trace.reduced ? onOriginalClock(policy, (time) => simulation.batch.positionAtTime(time)) : policy,
    frames,
    quotas: settings.local && survey && quotasFor(settings.local, survey),
    footprint: survey?.footprint,
    lookAhead,
    readOrigin: hooks.readOrigin,
    policyParts: hooks.policyParts,
    tellsEveryHit: hooks.tellsEveryHit,
    isPlain: hooks.isPlain,
    givenFrames: hooks.givenFrames,
  });
  // The look-ahead goes by the trace's ids, so for OPT they must stay the machine's.
  for (const pages of lookAhead ? allPagesOf(lookAhead) : []) simulation.ids.adopt(pages);
  const watcher = watchingFrom(survey?.phaseStart, simulation, hooks.attach?.(simulation));
  if (watcher && trace.reduced) throw needsFullTrace(trace.name, 'its accesses cannot be shown one by one');
  // Taking pages ahead only saves time, and a watcher would show those that have not come yet.
  for await (const pages of watcher ? [] : (workload.pagesAhead ?? [])) simulation.ids.adopt(pages);
  const pacer = new Pacer();
  for await (const batch of workload.batches()) {
    simulation.beginBatch(batch);
    for (let goesOn = true; goesOn; ) {
      const work = simulation.work;
      // Slices end where blocks do, as landmarks are of no use in a block that is entered in its middle.
      goesOn = simulation.advance((simulation.place + pacer.slice) & -pacer.slice, watcher);
      if (!pacer.endSlice(simulation.work - work)) continue;
      hooks.progress?.(simulation, survey);
      await pacer.giveWay();
    }
    hooks.afterBatch?.();
    hooks.progress?.(simulation, survey);
    if (simulation.stopped) break;
  }
  return { simulation, report: buildReport(simulation, workload.trace) };
}

async function addSavings(
  report: Report,
  workload: Workload,
  settings: Settings,
  policy: PolicyChoice,
  { progress }: ReplayHooks,
): Promise<void> {
  const small: Settings = { ...settings, frames: report.config.frames, thp: 'never', ignoresHugeMappings: true };
  const { faults, tlb, time, stopped } = (await replayWorkload(workload, small, policy, { progress })).report;
  if (stopped) return;
  report.hugePages.saved = {
    faults: faults.total - report.faults.total,
    tlbMisses: tlb.misses - report.tlb.misses,
    timeNs: time.totalNs - report.time.totalNs,
  };
}

/** Replays a trace and closes it. */
export async function replayTrace(
  trace: Trace,
  settings: Settings,
  policy: PolicyChoice,
  hooks: ReplayHooks = {},
): Promise<Replayed> {
  const replaysTwice = (hooks.measuresSavings ?? false) && settings.thp !== 'never' && !trace.reduced?.();
  const wants = { lookAhead: policy.needs === 'future', offsets: hooks.offsets, manyReplays: replaysTwice };
  const spill = spillFor(settings, wants);
  try {
    await hooks.beforeReading?.();
    const workload = await openWorkload(trace, settings, spill, wants);
    const replayed = await replayWorkload(workload, settings, policy, hooks);
    if (replaysTwice && !replayed.report.stopped) await addSavings(replayed.report, workload, settings, policy, hooks);
    await hooks.beforeClosing?.();
    return {
      ...replayed,
      stored:
        spill.memoryBytes + spill.diskBytes > 0
          ? { memoryBytes: spill.memoryBytes, diskBytes: spill.diskBytes }
          : undefined,
    };
  } finally {
    spill.close();
    await trace.close();
  }
}
