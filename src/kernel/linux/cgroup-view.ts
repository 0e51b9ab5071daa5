import type { KernelView } from '../../policies/policy.js';
import { NONE } from '../../support/arrays.js';
import { FILE } from '../data-pages.js';
import { STALLED } from '../ledger.js';
import type { Parts } from '../parts.js';
import type { Pool } from '../pool.js';
import { reclaimViewOf, type ViewParts } from '../reclaim-view.js';

/** FLUSH_TIME, in mm/memcontrol.c. */
const STATISTICS_PERIOD_NS = 2e9;

/** Under Linux, reclaim also has a cgroup's late statistics, and a device that answers later. */
export function cgroupViewOf(
  parts: ViewParts & Parts<'dataPages' | 'ledger' | 'writeBack'>,
  pool: Pool,
  swapCache: { pluggedReads: number },
): KernelView {
  const { config, frames, dataPages, ledger, memory, writeBack } = parts;
  /** By target: the evictions so far, when its last write began. Writes with no eviction between them go together. */
  const lastWrites = [NONE, NONE];
  return {
    ...reclaimViewOf(parts, pool),
    // Linux keeps its whole batch in a cgroup of 128 pages, and can hardly run a program in less.
    largestBatch: () => pool.size >> 2,
    // The first update comes after half a period, on average. The clock charges each page as if it moved alone.
    statisticsPeriod(time) {
      const { access, read, write, fileRead, fileWrite } = config.askCosts();
      const { swapIn, swapOut, fileIn, fileOut } = ledger.everMoved;
      const now = time * access + swapIn * read + swapOut * write + fileIn * fileRead + fileOut * fileWrite;
      return Math.round(now / STATISTICS_PERIOD_NS);
    },
    // pageout.
    startWrite(index) {
      const frame = pool.residentAt(index);
      const target = Number(dataPages.originOf(frames.dataPageOf(frame)) === FILE);
      if (config.swapIsInMemory && !target) return false;
      frames.unmapEverywhere(frame);
      writeBack.write(frame, STALLED);
      if (lastWrites[target] === ledger.evictions) ledger.transfers.joinedWrites[target]++;
      lastWrites[target] = ledger.evictions;
      return true;
    },
    isAnonymousAgain: (index) => !memory.isFile(pool.residentAt(index)),
    pluggedReads: () => swapCache.pluggedReads,
  };
}
