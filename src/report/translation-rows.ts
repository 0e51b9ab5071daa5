import type { ShootdownCause } from '../hardware/shootdowns.js';
import type { Fallbacks } from '../kernel/ledger.js';
import type { Report } from '../machine/report.js';
import { formatCount, formatSize, formatTime, plural } from '../support/units.js';
import { listOf } from './words.js';

const CAUSE_WORDS: Record<ShootdownCause, string> = {
  unmap: 'unmap',
  protect: 'loss of rights',
  eviction: 'eviction',
  copyOnWrite: 'copy on write',
  referenceBit: 'reference bit',
};

const FALLBACK_WORDS: Record<keyof Fallbacks, string> = {
  noRun: 'found no free run',
  machine: 'need 4 KiB pages in tables of 512',
  file: 'in a file',
  range: 'not a whole, unused 2 MiB',
};

/** For the end of a one-line summary: nothing, unless the run has several cores or prefetches. */
export function tlbTrafficSuffix({ config, tlb }: Report): string {
  const { useful, useless } = tlb.prefetches;
  const prefetches = `, ${plural(useful + useless, 'prefetch', 'prefetches')} (${formatCount(useful)} useful)`;
  return `${config.cores > 1 ? `, ${plural(tlb.shootdowns, 'shootdown')}` : ''}${config.tlbPrefetch === 'none' ? '' : prefetches}`;
}

/** A name, a figure and a remark for each of huge pages, cores, a host and prefetching that the run used. */
export function translationRows({ config, hugePages, tlb, walks, trace }: Report): string[][] {
  if (trace?.reduced) return [];
  const { faults, splits, fallbacks, fallbacksByCause, wastedBytes, saved } = hugePages;
  const { useful, useless } = tlb.prefetches;
  const hasHuge = config.thp !== 'never' || faults + fallbacks > 0;
  const byCause = Object.entries(CAUSE_WORDS).map(([cause, words]): [number, string] => [
    tlb.shootdownsByCause[cause as ShootdownCause],
    words,
  ]);
  const rows: (string[] | false | undefined)[] = [
    config.nested !== null && [
      'Host table reads',
      formatCount(walks.hostEntryReads ?? 0),
      listOf([[walks.nestedTlbHits ?? 0, 'host walks spared by the nested TLB']]),
    ],
    config.cores > 1 && ['Shootdowns', formatCount(tlb.shootdowns), listOf(byCause)],
    config.tlbPrefetch !== 'none' && [
      'Prefetches',
      formatCount(useful + useless),
      `${formatCount(useful)} useful, ${formatCount(useless)} useless`,
    ],
    hasHuge && ['Huge pages', formatCount(faults), listOf([[splits, 'split']])],
    fallbacks > 0 && [
      '  left small',
      formatCount(fallbacks),
      listOf(
        Object.entries(FALLBACK_WORDS).map(([cause, words]) => [fallbacksByCause[cause as keyof Fallbacks], words]),
      ),
    ],
    hasHuge && ['  memory wasted', formatSize(wastedBytes), 'filled and never used'],
    saved && ['  faults saved', formatCount(saved.faults), 'against the same run with small pages'],
    saved && ['  misses saved', formatCount(saved.tlbMisses), 'in the TLB'],
    saved && [saved.timeNs < 0 ? '  time lost' : '  time saved', formatTime(Math.abs(saved.timeNs)), ''],
  ];
  return rows.filter((row) => Array.isArray(row));
}
