// The replays that `size` makes, each under one limit.
import { buildReport } from '../../machine/build-report.js';
import type { RunOptions } from '../../machine/options.js';
import { type ReplayHooks, replayWorkload } from '../../machine/replay.js';
import type { Report } from '../../machine/report.js';
import { resolveSettings } from '../../machine/settings.js';
import type { Simulation } from '../../machine/simulation.js';
import { type Prepared, workloadOf } from '../../machine/workload.js';
import type { PolicyChoice } from '../../policies/choice.js';
import { Meter } from './meter.js';

export const SWAPS = { none: { swap: 0 }, zram: { device: 'zram' }, nvme: { device: 'nvme' } } satisfies Record<
  string,
  RunOptions
>;
export type SwapKind = keyof typeof SWAPS;

/** About as many as there will be, for the progress. */
const USUAL_REPLAYS = 24;
const FIRST_ROOM = 64 * 2 ** 20;

class Thrashing extends Error {}

/** What the program waits for because of paging. */
export const pagingTimeOf = ({ time }: Report): number => time.handlerNs + time.readNs + time.writeNs;

export class Trials {
  count = 0;

  constructor(
    private readonly prepared: Prepared,
    private readonly options: RunOptions,
    private readonly policy: PolicyChoice,
    private readonly onProgress: (share: number) => void,
  ) {}

  /** Files that are read take frames too, so it may take a few tries to give room for all. */
  async withNoLimit(): Promise<{ report: Report; meter: Meter }> {
    const { pageBits } = resolveSettings(this.options);
    for (let bytes = FIRST_ROOM + 2 * this.prepared.survey.footprint * 2 ** pageBits; ; bytes *= 4) {
      const meters: Meter[] = [];
      const attach = (simulation: Simulation): undefined => void meters.push(new Meter(simulation));
      const report = await this.replay('nvme', bytes, ({ kernel }) => kernel.ledger.evictions > 0, attach);
      meters[0].look();
      if (report?.evictions === 0 && !report.stopped) return { report, meter: meters[0] };
    }
  }

  /** Undefined if the program is killed, or its paging takes longer than `mostNs`. */
  async under(swap: SwapKind, bytes: number, mostNs: number): Promise<Report | undefined> {
    let nextLook = 0;
    const report = await this.replay(swap, bytes, (simulation) => {
      // A report goes through all frames, so it is made ever more seldom.
      if (simulation.kernel.ledger.evictions <= nextLook) return false;
      nextLook = 1.25 * simulation.kernel.ledger.evictions;
      return !simulation.isWarmingUp && pagingTimeOf(buildReport(simulation)) > mostNs;
    });
    return report?.stopped ? undefined : report;
  }

  private async replay(
    swap: SwapKind,
    memory: number,
    givesUp: (simulation: Simulation) => boolean,
    attach?: ReplayHooks['attach'],
  ): Promise<Report | undefined> {
    const { prepared, policy } = this;
    const settings = resolveSettings({ ...this.options, ...SWAPS[swap], memory });
    const done = this.count++;
    const progress = (simulation: Simulation): void => {
      this.onProgress(Math.min((done + simulation.position / prepared.survey.accesses) / USUAL_REPLAYS, 0.99));
      if (givesUp(simulation)) throw new Thrashing();
    };
    try {
      return (await replayWorkload(workloadOf(prepared, settings), settings, policy, { attach, progress })).report;
    } catch (error) {
      if (error instanceof Thrashing) return undefined;
      throw error;
    }
  }
}
