import type { MmuConfig } from '../hardware/config.js';
import { HUGE_BITS } from '../hardware/entries.js';
import { type Geometry, hasHugePages, resolveGeometry } from '../hardware/geometry.js';
import { HOST_PAGE_BITS } from '../hardware/host.js';
import { levelsFor, parseNestedTlb, parseTlb, parseWalkCache } from '../hardware/tlb-spec.js';
import { MmulabError } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { readSize } from '../support/units.js';
import type { MachineOptions, OptionValues } from './options.js';

function hostPageBitsOf(nested: string | number, { organisation }: Geometry): number | undefined {
  if (nested === 'none') return undefined;
  const bits = Math.log2(Number(readSize(String(nested))));
  if (!HOST_PAGE_BITS.includes(bits))
    throw new MmulabError(`--nested takes the size of the host's pages, 4KiB, 2MiB or 1GiB, or none, not "${nested}"`);
  if (organisation === 'hashed') throw new MmulabError('--nested needs radix tables; choose another --arch');
  return bits;
}

export const geometryOf = (options: MachineOptions): Geometry =>
  resolveGeometry({ ...options, levels: options.levels?.toString() });

export function hardwareSettingsOf(values: OptionValues): MmuConfig {
  const { tlb, tlbSwitch, tlbPrefetch, referenceBit, walkCache, cores, nested, nestedTlb, thp } = values;
  const geometry = geometryOf(values);
  const { pageBits } = geometry;
  const hostPageBits = hostPageBitsOf(nested, geometry);
  const entryBits = Math.min(pageBits, hostPageBits ?? pageBits);
  const tlbLevels = levelsFor(parseTlb(tlb), entryBits, hasHugePages(geometry) ? pageBits + HUGE_BITS : undefined);
  checkLimit('--cores', cores, LIMITS.cores);
  if (thp !== 'never' && !hasHugePages(geometry))
    throw new MmulabError(
      '--thp needs 4 KiB pages in tables that can map 2 MiB, such as those of x86-64, sv39 or aarch64',
    );
  if (tlbPrefetch !== 'none' && tlbLevels.length === 0)
    throw new MmulabError('--tlb-prefetch needs a TLB; leave out --tlb none');
  if (tlbPrefetch !== 'none' && entryBits < pageBits)
    throw new MmulabError('--tlb-prefetch needs entries that cover whole pages; make --nested as large as --page-size');
  const walkCaches = parseWalkCache(walkCache, geometry.levels.length - 1);
  const host = { hostPageBits, nestedTlb: parseNestedTlb(String(nestedTlb)) };
  return { geometry, tlbLevels, tlbSwitch, tlbPrefetch, referenceBit, walkCaches, cores, ...host };
}
