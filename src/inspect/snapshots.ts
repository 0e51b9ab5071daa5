import { NO_DATA } from '../kernel/data-pages.js';
import type { Simulation, Watcher } from '../machine/simulation.js';
import { NONE } from '../support/arrays.js';
import { MmulabError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { formatCount } from '../support/units.js';
import type { Trace } from '../trace/model.js';
import { pageLabeller } from './labels.js';

/** The TLB, the page table and swap after an access. */
export interface Snapshot {
  tlb: { level: string; set: number; page: string; frame: number }[];
  table: { page: string; valid: boolean; frame: number | null; accessed: boolean; dirty: boolean }[];
  swap: { slot: number; page: string; stale: boolean }[];
  /** Only where a given page table makes them other than 0, 1, 2... */
  frameNumbers?: readonly number[];
}

/** Adds a snapshot after each access that `inner` sees. */
export function withSnapshots(simulation: Simulation, trace: Trace, inner: Watcher, snapshots: Snapshot[]): Watcher {
  const { pages } = simulation;
  const { mmu, spaces, dataPages, frames } = simulation.kernel;
  const { entries } = mmu;
  const label = pageLabeller(trace, simulation);
  const touched = new Set<number>();
  let rows = 0;

  function take(): Snapshot {
    const known = Array.from({ length: pages.count }, (_, page) => page)
      .filter((page) => touched.has(page) || spaces.dataPageOf(page) !== NO_DATA)
      .sort((a, b) => pages.owner[a] - pages.owner[b] || pages.compare(a, b));
    const swap = known.flatMap((page) => {
      const dataPage = spaces.dataPageOf(page);
      if (dataPage === NO_DATA || dataPages.swapSlotOf(dataPage) === NONE) return [];
      const frame = dataPages.frameOf(dataPage);
      return {
        slot: dataPages.swapSlotOf(dataPage),
        page: label(page),
        stale: frame !== NONE && frames.isDirty(frame),
      };
    });
    return {
      tlb: mmu.tlb.levels.flatMap((level) =>
        known
          .filter((page) => entries.headOf(page) === page || touched.has(page))
          .flatMap((page) => mmu.tags.allOf(page).map((tag) => ({ page, tag })))
          .filter(({ tag }) => level.holds(tag))
          .map(({ page, tag }) => ({
            level: level.spec.name,
            set: level.setNumberOf(tag),
            page: label(page),
            frame: entries.frameNumberOf(page),
          })),
      ),
      table: known.map((page) => {
        const isMapped = entries.isMapped(page);
        const bits = { accessed: entries.isAccessed(page), dirty: isMapped && entries.isDirty(page) };
        return {
          page: label(page),
          valid: entries.rightsOf(page) !== 0,
          frame: isMapped ? entries.frameNumberOf(page) : null,
          ...bits,
        };
      }),
      swap: swap.sort((a, b) => a.slot - b.slot),
      frameNumbers: entries.frameNumbers,
    };
  }

  return {
    before: inner.before,
    after(page, kind) {
      inner.after(page, kind);
      touched.add(page);
      rows += pages.count + frames.count;
      if (rows > LIMITS.pageRows) {
        throw new MmulabError(
          `--html shows the whole state after each access, and has room for ${formatCount(snapshots.length)} here; pass --limit`,
        );
      }
      snapshots.push(take());
    },
  };
}
