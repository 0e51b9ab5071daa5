// What a person must know before trusting a report's counts.
import { formatCount, plural } from '../support/units.js';
import type { Warn } from '../trace/model.js';
import { isExactWhenReduced, smallestPool } from './reduced.js';
import type { Report } from './report.js';

function caveatsOfReduced({ trace, config, evictions }: Report): string[] {
  if (!trace?.reduced) return [];
  const { name, reduced } = trace;
  const countsDiffer = config.pageSize > 4096 && trace.format === 'mmut';
  const notes = countsDiffer ? [`${name} is reduced, so an access that spans two 4 KiB pages still counts as two`] : [];
  if (isExactWhenReduced(config)) return notes;
  notes.push(`${name} is reduced, so the counts of ${config.policy} on this machine are close, and not exact`);
  if (evictions > 0 && smallestPool(config) < 2 * reduced.minFrames)
    notes.push(
      `in under ${formatCount(2 * reduced.minFrames)} frames, twice the least that ${name} is good for, they can be far off; make it with a smaller --min-frames`,
    );
  return notes;
}

/** Each is said once, however many reports it is true of. */
export function warnOfCaveats(reports: Report[], warn: Warn): void {
  const rebuilds = new Map<string, number>();
  for (const { config, policyRebuilds } of reports)
    if (policyRebuilds) rebuilds.set(config.policy, Math.max(rebuilds.get(config.policy) ?? 0, policyRebuilds));
  for (const [policy, count] of rebuilds)
    warn(
      `policy ${policy} was rebuilt ${plural(count, 'time')}, as page tables or zram changed its room, and each time it forgot the pages that it had evicted; --frames without zram keeps its room fixed`,
    );
  for (const note of new Set(reports.flatMap(caveatsOfReduced))) warn(note);
}
