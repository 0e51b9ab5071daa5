import { type MmuConfig, REFERENCE_MODES, SWITCH_MODES } from '../hardware/config.js';
import { HUGE_BITS } from '../hardware/entries.js';
import { type Geometry, hasHugePages, resolveGeometry } from '../hardware/geometry.js';
import { HOST_PAGE_BITS } from '../hardware/host.js';
import { PREFETCHERS } from '../hardware/prefetcher.js';
import { levelsFor, parseNestedTlb, parseTlb, parseWalkCache } from '../hardware/tlb-spec.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { parseCount, readSize } from '../support/units.js';
import type { MachineOptions } from './options.js';

/** With the specs as they were given. */
export interface HardwareSettings extends MmuConfig {
  tlb: string;
  walkCache: string;
  nestedTlbSpec: string;
}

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

export function hardwareSettingsOf(options: MachineOptions): HardwareSettings {
  const geometry = geometryOf(options);
  const { pageBits } = geometry;
  const { nested = 'none', nestedTlb = 'none' } = options;
  const [tlb, walkCache] = [String(options.tlb ?? 'skylake'), String(options.walkCache ?? 'none')];
  const hostPageBits = hostPageBitsOf(nested, geometry);
  const entryBits = Math.min(pageBits, hostPageBits ?? pageBits);
  const tlbLevels = levelsFor(parseTlb(tlb), entryBits, hasHugePages(geometry) ? pageBits + HUGE_BITS : undefined);
  const tlbPrefetch = oneOf('--tlb-prefetch', options.tlbPrefetch ?? 'none', PREFETCHERS);
  const cores = parseCount('--cores', options.cores ?? 1, 1);
  checkLimit('--cores', cores, LIMITS.cores);
  if ((options.thp ?? 'never') !== 'never' && !hasHugePages(geometry))
    throw new MmulabError(
      '--thp needs 4 KiB pages in tables that can map 2 MiB, such as those of x86-64, sv39 or aarch64',
    );
  if (nestedTlb !== 'none' && hostPageBits === undefined)
    throw new MmulabError('--nested-tlb needs a host; add --nested 4KiB');
  if (tlbPrefetch !== 'none' && tlbLevels.length === 0)
    throw new MmulabError('--tlb-prefetch needs a TLB; leave out --tlb none');
  if (tlbPrefetch !== 'none' && entryBits < pageBits)
    throw new MmulabError('--tlb-prefetch needs entries that cover whole pages; make --nested as large as --page-size');
  return {
    geometry,
    tlb,
    tlbLevels,
    tlbPrefetch,
    walkCache,
    walkCaches: parseWalkCache(walkCache, geometry.levels.length - 1),
    referenceBit: oneOf('--reference-bit', options.referenceBit ?? 'ideal', REFERENCE_MODES),
    tlbSwitch: oneOf('--tlb-switch', options.tlbSwitch ?? 'asid', SWITCH_MODES),
    cores,
    hostPageBits,
    nestedTlb: parseNestedTlb(String(nestedTlb)),
    nestedTlbSpec: String(nestedTlb),
  };
}
