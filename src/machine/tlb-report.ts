import type { Core } from '../hardware/cores.js';
import { HUGE_PAGES } from '../hardware/entries.js';
import type { Mmu } from '../hardware/mmu.js';
import { SHOOTDOWN_CAUSES } from '../hardware/shootdowns.js';
import type { TlbLevel } from '../hardware/tlb.js';
import { sum } from '../support/arrays.js';
import { FETCH, READ, WRITE } from '../trace/model.js';
import type { Report } from './report.js';

function shapeOf(
  { spec, cache, hugeCache }: TlbLevel,
  mmu: Mmu,
): Omit<Report['tlb']['levels'][number], 'hits' | 'misses'> {
  const { geometry, hostPageBits = geometry.pageBits } = mmu.config;
  const entryBytes = 2 ** Math.min(geometry.pageBits, hostPageBits);
  const { name, entries, ways, replacement } = spec;
  const shape = { name, entries, ways, replacement, reachBytes: entries * entryBytes };
  if (!mmu.huge.areEnabled) return shape;
  if (!hugeCache) return { ...shape, huge: null };
  const { length } = hugeCache.tags;
  return {
    ...shape,
    huge: {
      entries: length,
      ways: hugeCache.ways,
      reachBytes: length * entryBytes * HUGE_PAGES,
      shared: hugeCache === cache,
    },
  };
}

/** Over all cores. Only misses are counted as they happen; the hits are whatever else reached a level. */
export function tlbOf(mmu: Mmu, accesses: Report['accesses']): Report['tlb'] {
  const { levels, second } = mmu.tlb;
  const overCores = (count: (core: Core) => number | undefined): number =>
    sum(mmu.cores.all.map((core) => count(core) ?? 0));
  const byKind = { [READ]: accesses.read, [WRITE]: accesses.write, [FETCH]: accesses.fetch };
  const servedBy = (kinds: number): number =>
    sum(([READ, WRITE, FETCH] as const).map((kind) => (kinds & (1 << kind) ? byKind[kind] : 0)));
  const misses = levels.map((_, index) => overCores(({ tlb }) => tlb.levels[index].misses));
  const firstHits = sum(levels.map((level, index) => (level === second ? 0 : servedBy(level.kinds) - misses[index])));
  const byCause = SHOOTDOWN_CAUSES.map((cause) => [cause, mmu.cores.shootdowns?.counts.get(cause) ?? 0] as const);
  const useful = overCores(({ prefetcher }) => prefetcher?.useful);
  return {
    hits: accesses.total - mmu.walks,
    misses: mmu.walks,
    levels: levels.map((level, index) => ({
      ...shapeOf(level, mmu),
      hits: (level === second ? accesses.total - firstHits : servedBy(level.kinds)) - misses[index],
      misses: misses[index],
    })),
    invalidations: overCores(({ tlb }) => tlb.invalidations),
    flushes: overCores(({ tlb }) => tlb.flushes),
    shootdowns: sum(byCause.map(([, count]) => count)),
    shootdownsByCause: Object.fromEntries(byCause) as Report['tlb']['shootdownsByCause'],
    prefetches: { useful, useless: overCores(({ prefetcher }) => prefetcher?.issued) - useful },
  };
}
