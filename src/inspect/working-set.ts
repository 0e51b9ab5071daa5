// What `step` shows of `ws` and `pff`, worked out from the accesses that it has seen.
import type { Pool } from '../kernel/pool.js';
import type { Simulation } from '../machine/simulation.js';
import { plural } from '../support/units.js';

export interface WorkingSet {
  /** The first access in the window. */
  since: number;
  size: number;
  /** Least recently used first. Left out if they are too many to read. */
  pages?: string[];
}

const MOST_LISTED = 12;
const OUT_OF_FRAMES = 'the frames have run out, and it was used least recently';

/** Takes each access when it is done. `reason` is a clause that can follow "The policy evicts page 3:". */
type Watch = (page: string, victims: string[], tookFrame: boolean) => { workingSet?: WorkingSet; reason?: string };

function watchWindow(simulation: Simulation, window: number): Watch {
  const latest: { access: number; page: string }[] = [];
  /** In order of last use. */
  const lastUses = new Map<string, number>();
  return (page, victims) => {
    const access = simulation.position + 1;
    latest.push({ access, page });
    lastUses.delete(page);
    lastUses.set(page, access);
    const gone = latest.length > window ? latest.shift() : undefined;
    if (gone && lastUses.get(gone.page) === gone.access) lastUses.delete(gone.page);
    const { size } = lastUses;
    const workingSet = { since: latest[0].access, size, ...(size <= MOST_LISTED && { pages: [...lastUses.keys()] }) };
    if (victims.length !== 1) return { workingSet };
    if (victims[0] === gone?.page && !lastUses.has(gone.page))
      return { workingSet, reason: `its last use, at access ${gone.access}, has left the window` };
    // A given page, or one from before a phase, has no use that was seen.
    return { workingSet, reason: lastUses.has(victims[0]) ? OUT_OF_FRAMES : undefined };
  };
}

function watchFaults(interval: number): Watch {
  const usedSinceFault = new Set<string>();
  let gap: number | undefined;
  return (page, victims, tookFrame) => {
    let reason: string | undefined;
    if (gap !== undefined) {
      gap++;
      const isTrim = gap > interval && !victims.some((victim) => usedSinceFault.has(victim));
      const since = `the last fault was ${plural(gap, 'access', 'accesses')} ago, which is more than ${interval}`;
      const unused = `${victims.length > 1 ? 'they have' : 'it has'} not been used since`;
      if (victims.length > 0) reason = isTrim ? `${since}, and ${unused}` : OUT_OF_FRAMES;
    }
    if (tookFrame) {
      gap = 0;
      usedSinceFault.clear();
    }
    usedSinceFault.add(page);
    return { reason };
  };
}

/** Undefined for any other policy. */
export function watchWorkingSets(simulation: Simulation): Watch | undefined {
  const { memory, calls, spaces } = simulation.kernel;
  const { policy, settings } = simulation.config;
  if (!policy.trims || policy.isCustom) return undefined;
  const { window, interval } = policy.options;
  let hasForked = false;
  simulation.eventObservers.push(({ type }) => {
    hasForked ||= type === 'fork';
  });
  const byPool = new Map<Pool, Watch>();
  return (...access) => {
    const pool = memory.poolFor(calls.running);
    const watch =
      byPool.get(pool) ?? (window ? watchWindow(simulation, Number(window)) : watchFaults(Number(interval)));
    byPool.set(pool, watch);
    const seen = watch(...access);
    // Sharing, locks and readahead use frames in ways that a list of accesses does not show.
    return hasForked || spaces.hasMappings || settings.system.hasPageCache ? { workingSet: seen.workingSet } : seen;
  };
}
