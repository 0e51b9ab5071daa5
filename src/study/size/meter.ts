import type { Simulation } from '../../machine/simulation.js';
import { sum } from '../../support/arrays.js';

/** What a cgroup is charged for, in bytes. */
export type Charges = Record<'anonymous' | 'shared' | 'pageCache' | 'pageTables' | 'kernel', number>;

/** The peaks of a replay with no limit. Memory falls only at events, so those and the end are where it looks. */
export class Meter {
  peak: Charges = { anonymous: 0, shared: 0, pageCache: 0, pageTables: 0, kernel: 0 };
  peakBytes = 0;
  /** The most that could not be reclaimed at any one time. */
  pinnedWithoutSwap = 0;
  pinnedWithSwap = 0;

  constructor(readonly simulation: Simulation) {
    simulation.eventObservers.push(() => this.look());
  }

  look(): void {
    const { config, memory, mmu, system } = this.simulation.kernel;
    const { anonymous, shared, file, lazy, locked, lockedFile } = memory.census;
    const pageSize = 2 ** config.pageBits;
    const now = {
      anonymous: anonymous * pageSize,
      shared: shared * pageSize,
      pageCache: file * pageSize,
      pageTables: mmu.tables.bytes,
      kernel: system.kernelBytes(),
    };
    const [total, overhead] = [sum(Object.values(now)), now.pageTables + now.kernel];
    if (total > this.peakBytes) [this.peak, this.peakBytes] = [now, total];
    this.pinnedWithoutSwap = Math.max(
      this.pinnedWithoutSwap,
      (anonymous - lazy + shared + lockedFile) * pageSize + overhead,
    );
    this.pinnedWithSwap = Math.max(this.pinnedWithSwap, locked * pageSize + overhead);
  }
}
