import { fillTime } from '../../machine/cost.js';
import type { Report } from '../../machine/report.js';
import type { Settings } from '../../machine/settings.js';
import type { Workload } from '../../machine/workload.js';
import type { ReplayBatch, Survey } from '../../trace/model.js';
import { originalLengthOf } from '../../trace/original-places.js';
import type { Counted } from './counts.js';
import { CurvePass, NeedsReplays } from './pass.js';
import { type WorkingSet, WorkingSets } from './working-sets.js';

const DEFAULT_WINDOWS = 200;

export interface CurvePoint {
  frames: number;
  faults: number;
  writeBacks: number;
  major: number;
  /** Modelled time, without the TLB and the walks. */
  timeNs: number;
}

export interface MemorySize {
  frames: number;
  bytes: number;
}

/** What `curve` prints. `points` belong to `policy`, and `curves` to any other policies. */
export interface CurveResult {
  schema: 1;
  trace: Workload['trace'];
  pageSize: number;
  /** In bytes, or null if there is as much as is needed. */
  swap: number | null;
  accesses: number;
  footprint: number;
  policy: string;
  points: CurvePoint[];
  curves: { policy: string; points: CurvePoint[] }[];
  /** The policy whose counts the target and the knee are from, and whether those are known at every size. */
  basis: { policy: string; everySize: boolean };
  /** `frames` is null if no memory is enough, as first touches alone fault more often. */
  target: { faultRate: number; frames: number | null; bytes: number | null; lowestFaultRate: number } | null;
  knee: MemorySize;
  noEvictions: MemorySize;
  workingSet: WorkingSet;
  /** The replays that have no point. */
  failed: { job: string; error: string }[];
}

export interface Scan {
  workingSet: WorkingSet;
  /** LRU's counts, where one pass gives them. Memories of `enoughFrames` or more never evict. */
  lru?: Counted & { enoughFrames: number };
}

/** The pass knows no page cache, and tells no device from another. */
function suitsOnePass({ system, zramRatio, swap, costs }: Settings): boolean {
  return (
    !system.hasPageCache &&
    !zramRatio &&
    swap === undefined &&
    costs.read === costs.fileRead &&
    costs.write === costs.fileWrite
  );
}

/** Events after the warm-up's last access are counted, as in a replay. */
function addAndRestart(pass: CurvePass, batch: ReplayBatch): void {
  const { length } = batch.codes;
  pass.add({ ...batch, events: batch.events.filter(({ at }) => at < length) });
  pass.counts.restart();
  const events = batch.events.filter(({ at }) => at === length).map(({ event }) => ({ at: 0, event }));
  pass.add({ ...batch, codes: batch.codes.subarray(0, 0), events });
}

export async function scanTrace(
  workload: Workload & { survey: Survey },
  settings: Settings,
  { window, onProgress }: { window?: number; onProgress?(share: number, givesLru: boolean): void } = {},
): Promise<Scan> {
  const { survey } = workload;
  let pass = suitsOnePass(settings) ? new CurvePass(settings, survey) : undefined;
  const sets = new WorkingSets(
    window ?? Math.max(Math.floor(survey.accesses / DEFAULT_WINDOWS), Math.min(10, survey.accesses)),
    survey,
  );
  let position = 0;
  for await (const batch of workload.batches()) {
    position += originalLengthOf(batch);
    try {
      if (pass && originalLengthOf(batch) > 0 && position === settings.window.warmup) addAndRestart(pass, batch);
      else pass?.add(batch);
    } catch (error) {
      if (!(error instanceof NeedsReplays)) throw error;
      pass = undefined;
    }
    if (!batch.originalPlaces) sets.add(batch);
    onProgress?.(position / survey.accesses, pass !== undefined);
  }
  const enoughFrames = pass?.counts.enoughFrames ?? 0;
  return {
    lru: pass && { ...pass.counts.finish(Math.max(survey.footprint, enoughFrames)), enoughFrames },
    workingSet: { window: sets.window, points: sets.points },
  };
}

/** Larger memories than the pass knows give its last counts. */
export function pointAt(lru: Counted, frames: number, accesses: number, { costs, pageBits }: Settings): CurvePoint {
  const index = Math.min(frames, lru.faults.length) - 1;
  const [faults, major, writeBacks] = [lru.faults[index], lru.major[index], lru.writeBacks[index]];
  const handlerNs = faults * costs.fault + lru.fills[index] * fillTime(costs, 2 ** pageBits);
  return {
    frames,
    faults,
    writeBacks,
    major,
    timeNs: accesses * costs.access + handlerNs + major * costs.read + writeBacks * costs.write,
  };
}

export function pointOf({ config, faults, writeBacks, time }: Report): CurvePoint {
  const timeNs = time.accessNs + time.handlerNs + time.readNs + time.writeNs;
  return { frames: config.frames, faults: faults.total, writeBacks: writeBacks.total, major: faults.major, timeNs };
}

/** About `count` sizes from `least` to `most`, evenly spread on a log scale. */
export function spreadSizes(most: number, count: number, least = 1): number[] {
  if (most - least < count) return Array.from({ length: most - least + 1 }, (_, index) => least + index);
  return [
    ...new Set(
      Array.from({ length: count }, (_, index) => Math.round(least * (most / least) ** (index / (count - 1)))),
    ),
  ];
}
