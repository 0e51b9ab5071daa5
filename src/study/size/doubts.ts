// What a person must know before setting a limit that `size` has found.
import type { Report } from '../../machine/report.js';
import type { Simulation } from '../../machine/simulation.js';
import type { Prepared } from '../../machine/workload.js';
import { formatSize, plural } from '../../support/units.js';

/** From the replay with no limit. */
export function doubtsOf({ trace, survey }: Prepared, { faults, tenants }: Report, simulation: Simulation): string[] {
  const { spaces, hugePages } = simulation.kernel;
  const { limit } = simulation.config.settings.window;
  const unmapped = (tenants ?? [trace]).filter((_, tenant) => !spaces.tenantsThatMap.has(tenant));
  return [
    ...unmapped.map(
      ({ name }) =>
        `${name} has no mappings, so a page that is first read is taken to come from a file, and no memory is freed before an exit`,
    ),
    survey.accesses >= limit && `--limit stopped ${trace.name}, so the whole program may need more`,
    faults.invalid > 0 &&
      `${trace.name} has ${plural(faults.invalid, 'invalid access', 'invalid accesses')}, for which no memory is counted; run shows where`,
    hugePages.reservedBytes > 0 &&
      `${trace.name} also takes up to ${formatSize(hugePages.reservedBytes)} with MAP_HUGETLB, which is outside the limit; reserve those huge pages apart`,
  ].filter((doubt) => doubt !== false);
}
