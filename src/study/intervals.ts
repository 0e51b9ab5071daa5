import { countsOf } from '../machine/build-report.js';
import type { Sampler, Simulation } from '../machine/simulation.js';
import { sum } from '../support/arrays.js';

export const DEFAULT_INTERVAL = '100k';

type Counts = Record<string, number>;

/** The counters at the end of an interval. */
interface Reading {
  position: number;
  counts: Counts;
  residentPages: number;
}

/** Cuts the report's counts into intervals of so many accesses, from the end of the warm-up. */
export class IntervalCounter implements Sampler {
  due: number;
  private start: Reading;
  /** It waits, as what happens after a trace's last access belongs to its last interval. */
  private end?: Reading;

  constructor(
    private readonly simulation: Simulation,
    private readonly interval: number,
    private readonly isReduced: boolean,
    private readonly onRow: (row: Record<string, number | null>) => void,
  ) {
    const { warmup } = simulation.config.settings.window;
    this.start = { position: warmup, counts: {}, residentPages: 0 };
    this.due = warmup + interval;
    simulation.sampler = this;
  }

  sample(): void {
    if (this.end) this.endRow(this.end);
    this.end = this.read();
    this.due += this.interval;
  }

  finish(): void {
    if (this.end && this.end.position < this.simulation.position) this.endRow(this.end);
    this.endRow(this.read());
  }

  private read(): Reading {
    const { position, tally, kernel } = this.simulation;
    const { faults, writeBacks } = countsOf(kernel.ledger.accounts);
    const counts = {
      accesses: sum(tally.byPid.values()),
      faults: faults.total,
      ...faults.causes,
      writeBacks: writeBacks.total,
      tlbMisses: kernel.mmu.walks,
    };
    return { position, counts, residentPages: kernel.memory.freeFrames.inUse };
  }

  private endRow(end: Reading): void {
    const { start } = this;
    const added = Object.entries(end.counts).map(([name, count]) => [name, count - (start.counts[name] ?? 0)]);
    this.onRow({
      firstAccess: start.position + 1,
      ...Object.fromEntries(added),
      ...(this.isReduced && { tlbMisses: null }),
      residentPages: end.residentPages,
    });
    this.start = end;
  }
}
