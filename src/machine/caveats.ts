// What a person must know before trusting a report's counts.
import { formatCount, plural } from '../support/units.js';
import type { Warn } from '../trace/model.js';
import { isExactWhenReduced, smallestPool } from './reduced.js';
import type { Report } from './report.js';

function caveatsOfReduced({ trace, config, evictions, tenants }: Report): string[] {
  if (!trace?.reduced) return [];
  const { name, reduced } = trace;
  const countsDiffer = config.pageSize > 4096 && trace.format === 'mmut';
  const notes = countsDiffer ? [`${name} is reduced, so an access that spans two 4 KiB pages still counts as two`] : [];
  const isExact = isExactWhenReduced(config);
  // A file's tenants were reduced together. Those that take turns now were reduced apart, which is said as they open.
  const isDisturbed = trace.quantum !== undefined && !config.local && (tenants?.length ?? 0) > 1;
  if (isExact && !isDisturbed) return notes;
  if (!isExact)
    notes.push(`${name} is reduced, so the counts of ${config.policy} on this machine are close, and not exact`);
  if (evictions > 0 && config.policy === 'linux-lru')
    notes.push('on some programs, reducing changes the major faults of linux-lru by half; mglru stays much closer');
  if (evictions > 0 && smallestPool(config) < 2 * reduced.minFrames)
    notes.push(
      `in under ${formatCount(2 * reduced.minFrames)} frames, twice the least that ${name} is good for, its counts can be far off; make it with a smaller --min-frames`,
    );
  return notes;
}

/** Ten updates of a cgroup's statistics. In a longer run, the moment of each matters little. */
const SHORT_RUN_NS = 20e9;
/** 2 MiB. In less, reclaim comes round to a page long before the TLB would drop it. */
const TINY_FRAMES = 512;

/** Where the real kernel's counts hang on the machine's speed, on one reclaim, or on the TLB. */
function doubtsAbout({ trace, config, evictions, writeBacks, readahead, time }: Report): string[] {
  const [policy] = config.policy.split(':');
  const isClassic = policy === 'linux-lru';
  if (config.os !== 'linux' || !(isClassic || policy === 'mglru') || evictions === 0) return [];
  const doubts: string[] = [];
  if (isClassic && time.accessNs + time.readNs + time.writeNs < SHORT_RUN_NS)
    doubts.push(
      'the counts of linux-lru are unsure in a run this short, as Linux decides by statistics that it updates every 2 seconds; to see how far they move, try --cost access=4ns',
    );
  // One reclaim during a swap readahead can write nearly every frame.
  if (readahead.fromSwap > 0 && writeBacks.swap < config.frames)
    doubts.push(
      'where there are fewer swap-outs than frames, they and the major faults are unsure: one reclaim in Linux can write most of the pages, and the model cannot tell whether it will',
    );
  if (config.referenceBit === 'ideal' && config.frames < TINY_FRAMES)
    doubts.push(
      `in so few frames, Linux can fault several times as often, as it does not see the use of pages that stay in the TLB; --reference-bit lazy models that${trace?.reduced ? ', on a trace that is not reduced' : ''}`,
    );
  return doubts;
}

/** For reports whose counts are shown. Each is said once, however many reports it is true of. */
export function warnOfCaveats(reports: Report[], warn: Warn): void {
  warnOfApproximations(reports, warn);
  for (const doubt of new Set(reports.flatMap(doubtsAbout))) warn(doubt);
}

/** Where the replay itself was not exact. */
export function warnOfApproximations(reports: Report[], warn: Warn): void {
  const rebuilds = new Map<string, number>();
  for (const { config, policyRebuilds } of reports)
    if (policyRebuilds) rebuilds.set(config.policy, Math.max(rebuilds.get(config.policy) ?? 0, policyRebuilds));
  for (const [policy, count] of rebuilds)
    warn(
      `policy ${policy} was rebuilt ${plural(count, 'time')}, as page tables or zram changed its room, and each time it forgot the pages that it had evicted; --frames without zram keeps its room fixed`,
    );
  for (const note of new Set(reports.flatMap(caveatsOfReduced))) warn(note);
}
