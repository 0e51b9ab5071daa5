// Replays a list that was typed. It is short, so it needs no files, and runs in a browser too.
import type { Settings } from '../machine/settings.js';
import { Simulation } from '../machine/simulation.js';
import type { PolicyChoice } from '../policies/choice.js';
import { MmulabError } from '../support/errors.js';
import { MEMORY_STORE } from '../support/extents.js';
import { LIMITS } from '../support/limits.js';
import { joinHalves } from '../support/wide.js';
import { type LookAhead, LookAheadBuilder } from '../trace/look-ahead.js';
import type { AccessBatch, Paging, Trace } from '../trace/model.js';
import { Pager } from '../trace/pager.js';
import { framesOf, type GivenState, pageNumberOf } from './given-state.js';

export interface TypedList {
  trace: Trace;
  batch: AccessBatch;
  lookAhead: LookAhead;
}

/** `trace` comes from `traceOfRefs`, which gives all its records at once. */
export async function readTypedList(trace: Trace, paging: Paging): Promise<TypedList> {
  for await (const records of trace.records()) {
    const pager = new Pager(paging, trace.unit, records.count + 1);
    const [batch] = [...pager.add(records), ...pager.finish()];
    if (!batch) break;
    const future = new LookAheadBuilder(MEMORY_STORE);
    future.add(batch);
    return { trace, batch, lookAhead: await future.finish() };
  }
  throw new MmulabError(`${trace.name} has no accesses`);
}

/** Enough frames never to evict. They reach the highest given one, if a memory can be so large. */
export function framesForAllOf({ trace, batch: { newPages } }: TypedList, { table }: GivenState): number {
  const used = Array.from(newPages.low, (low, page) => joinHalves(newPages.high[page], low));
  const pages = new Set([...used, ...table.map(({ label }) => pageNumberOf(label, trace))]);
  const reach = table.reduce((most, { frame }) => Math.max(most, frame + 1), pages.size);
  return reach <= LIMITS.frames ? reach : pages.size;
}

/** A machine that is ready for the list's batch. */
export function machineFor(
  list: TypedList,
  settings: Settings,
  frames: number,
  policy: PolicyChoice,
  given?: GivenState,
): Simulation {
  const lookAhead = policy.needs === 'future' ? list.lookAhead : undefined;
  const givenFrames = given && framesOf(given, settings);
  const simulation = new Simulation({ settings, frames, givenFrames, policy, lookAhead, isPlain: true });
  // Taking every page up front keeps the machine's ids equal to those of the look-ahead.
  simulation.ids.adopt(list.batch);
  return simulation;
}
