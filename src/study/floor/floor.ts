// What no policy can go below. In faults it is OPT's count, or less where pages are shared. In write-backs it is OPT's
// evictions on the writes alone. rent.ts proves the floor in time.
import { fillTime } from '../../machine/cost.js';
import { modelTime } from '../../machine/model-time.js';
import { type ReplayHooks, replayWorkload } from '../../machine/replay.js';
import type { Settings } from '../../machine/settings.js';
import type { Workload } from '../../machine/workload.js';
import { chooseOptions } from '../../policies/choice.js';
import type { Frames, Policy } from '../../policies/policy.js';
import { MmulabError } from '../../support/errors.js';
import type { TraceEvent } from '../../trace/model.js';
import { fewestRefaults, fewestWriteBacks } from './belady.js';
import { floorByRent } from './rent.js';
import { FROM_SWAP, FROM_ZEROS, SOURCE, TO_FILE, UseRecorder, WRITES } from './uses.js';

export interface Floor {
  faults: number;
  writeBacks: number;
  timeNs: number;
}

/** The proof needs one pool of frames, in which a fault loads one page and every write-back is waited for. */
export function checkMachineForFloor({ os, standby, cleaner, local, zramRatio, warmup }: Settings): void {
  const obstacles: [boolean, string][] = [
    [os !== 'textbook', `--os ${os}, where one fault can bring in many pages`],
    [standby > 0, '--standby, where an evicted page can come back without a read'],
    [cleaner !== undefined, '--write-back background, whose writes take no time'],
    [local !== undefined, '--local, where processes do not share the frames'],
    [zramRatio !== undefined, '--zram-ratio, where swap takes frames'],
    [warmup > 0, '--warmup, in which a policy can do its work for free'],
  ];
  const [, obstacle] = obstacles.find(([isThere]) => isThere) ?? [];
  if (obstacle) throw new MmulabError(`--bound cannot prove a floor with ${obstacle}; leave out one of the two`);
}

function obstacleIn(event: TraceEvent): string | undefined {
  if (event.type === 'fork') return 'forks, and evicting a shared page can spare a copy-on-write fault';
  if (event.type === 'lock') return 'locks pages, which then come in without an access';
  if (event.type === 'map' && event.huge) return 'maps huge pages, where one fault brings in many';
  return event.type === 'phase' ? 'has a phase, before which a policy can do its work for free' : undefined;
}

/** Replays once, and returns the floor for any costs. */
export async function floorsOf(
  workload: Workload,
  settings: Settings,
  frames: number,
  { progress, keptWhole = 4096 }: Pick<ReplayHooks, 'progress'> & { keptWhole?: number },
): Promise<(prices: Pick<Settings, 'costs' | 'pageTimes' | 'pageBits'>) => Floor> {
  const refuse = (obstacle: string | undefined): void => {
    if (!obstacle) return;
    throw new MmulabError(`--bound cannot prove a floor, as ${workload.trace.name} ${obstacle}; leave it out`);
  };
  const recorder = new UseRecorder(frames, keptWhole);
  const { report, simulation } = await replayWorkload(
    // The recorder needs no more of a reduced trace than it has.
    { ...workload, trace: { ...workload.trace, reduced: undefined } },
    { ...settings, frames: 'all', tlbLevels: [], tlbPrefetch: 'none' },
    chooseOptions({ name: 'floor', create: (given: Frames): Policy => recorder.createPolicy(given) }),
    {
      progress,
      attach(machine) {
        recorder.follow(machine);
        machine.eventObservers.push((event) => refuse(obstacleIn(event)));
        return undefined;
      },
    },
  );
  const uses = recorder.finish();
  const [refaults, reads] = [FROM_ZEROS, FROM_SWAP].map((cheapest) => fewestRefaults(uses, frames, cheapest));
  const writes = fewestWriteBacks(uses, frames);
  const marks = [...new Set(uses.marks)];
  return (priced) => {
    const { costs } = priced;
    const fault = [0, fillTime(costs, 2 ** priced.pageBits), costs.read, costs.fileRead].map((time, source) =>
      source === 0 ? 0 : costs.fault + time,
    );
    const least = (times: number[]): number => (times.length === 0 ? 0 : Math.min(...times));
    const readTimes = marks.flatMap((mark) => ((mark & SOURCE) >= FROM_SWAP ? fault[mark & SOURCE] - costs.fault : []));
    const writeTimes = marks.flatMap((mark) => (mark & WRITES ? (mark & TO_FILE ? costs.fileWrite : costs.write) : []));
    const apart = refaults * costs.fault + reads * least(readTimes) + writes * least(writeTimes);
    const together = refaults + writes === 0 ? 0 : floorByRent(uses, frames, { ...costs, fault }, apart);
    const { accessNs, handlerNs, readNs, writeNs } = modelTime(report, simulation.kernel.ledger, priced);
    return {
      faults: report.faults.total + refaults,
      writeBacks: report.writeBacks.total + writes,
      timeNs: accessNs + handlerNs + readNs + writeNs + together,
    };
  };
}
