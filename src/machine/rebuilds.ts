import { plural } from '../support/units.js';
import type { Warn } from '../trace/model.js';
import type { Report } from './report.js';

/** Once for each policy, with its highest count. */
export function warnOfRebuilds(reports: Report[], warn: Warn): void {
  const most = new Map<string, number>();
  for (const { config, policyRebuilds } of reports)
    if (policyRebuilds) most.set(config.policy, Math.max(most.get(config.policy) ?? 0, policyRebuilds));
  for (const [policy, count] of most)
    warn(
      `policy ${policy} was rebuilt ${plural(count, 'time')}, as page tables or zram changed its room, and each time it forgot the pages that it had evicted; --frames without zram keeps its room fixed`,
    );
}
