import type { Mmu } from '../hardware/mmu.js';
import { NONE } from '../support/arrays.js';

/** What went on in the TLBs around one access, besides its look-up. Each is there only if it happened. */
export interface TlbTraffic {
  /** Cores that its fault interrupted. */
  shootdowns?: number;
  /** Cores that system calls and ticks have interrupted since the access before. */
  shootdownsBefore?: number;
  /** It was the first to hit an entry that was prefetched. */
  prefetchHit?: true;
  /** The page whose entry was fetched after it. */
  prefetched?: string;
}

export function watchTlbTraffic(mmu: Mmu, label: (page: number) => string): { before(): void; after(): TlbTraffic } {
  let traffic: TlbTraffic = {};
  let seen = 0;
  function noteShootdowns(key: 'shootdowns' | 'shootdownsBefore'): void {
    const sent = mmu.cores.shootdowns?.everSent ?? 0;
    if (sent > seen) traffic[key] = sent - seen;
    seen = sent;
  }
  return {
    before() {
      traffic = {};
      noteShootdowns('shootdownsBefore');
      mmu.cores.running.prefetcher?.forgetLatest();
    },
    after() {
      const { prefetcher } = mmu.cores.running;
      noteShootdowns('shootdowns');
      if (prefetcher?.wasUseful) traffic.prefetchHit = true;
      if (prefetcher && prefetcher.fetched !== NONE) traffic.prefetched = label(prefetcher.fetched);
      return traffic;
    },
  };
}
