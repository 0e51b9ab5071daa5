import type { Geometry } from './geometry.js';
import type { PREFETCHERS } from './prefetcher.js';
import type { CacheShape } from './tag-cache.js';
import type { TlbLevelSpec } from './tlb-spec.js';

export const REFERENCE_MODES = ['ideal', 'flush', 'lazy'] as const;
export const SWITCH_MODES = ['asid', 'flush'] as const;

export interface MmuConfig {
  geometry: Geometry;
  tlbLevels: TlbLevelSpec[];
  walkCaches: CacheShape[];
  referenceBit: (typeof REFERENCE_MODES)[number];
  tlbSwitch: (typeof SWITCH_MODES)[number];
  tlbPrefetch: (typeof PREFETCHERS)[number];
  cores: number;
  /** For a guest: the size of its host's pages. */
  hostPageBits?: number;
  nestedTlb?: CacheShape;
}
