import { ACCESS_NS, MARGIN, type SizeAnswer, type SizeResult, ZRAM_RATIO } from '../study/size/size.js';
import { formatNumber, formatPercent, formatSize, formatTime, printable } from '../support/units.js';
import { alignColumns, paragraphs } from './table.js';
import { describeCuts } from './words.js';

export const SWAP_WORDS: Record<SizeAnswer['swap'], string> = { none: 'no swap', zram: 'zram', nvme: 'an NVMe disk' };
const CHARGE_WORDS = {
  anonymous: 'anonymous',
  shared: 'shared',
  pageCache: 'page cache',
  pageTables: 'page tables',
  kernel: "the kernel's",
};

/** As Docker writes it, and as Kubernetes does. */
function limitsOf(bytes: number): [string, string] {
  return bytes % 2 ** 20 === 0
    ? [`${bytes / 2 ** 20}m`, `${bytes / 2 ** 20}Mi`]
    : [`${bytes / 1024}k`, `${bytes / 1024}Ki`];
}

/** Docker refuses any limit below this. */
const DOCKER_LEAST = 6 * 2 ** 20;

export function sizeRows({ answers, baseNs }: SizeResult): string[][] {
  return [
    ['With', 'Set the limit to', 'Docker', 'Kubernetes', 'Added time', 'Dies below'],
    ...answers.map(({ swap, bytes, addedNs, survivesBytes }) => [
      SWAP_WORDS[swap],
      formatSize(bytes),
      limitsOf(Math.max(bytes, DOCKER_LEAST))[0],
      limitsOf(bytes)[1],
      `${addedNs < 5e5 ? 0 : formatNumber(Math.round(addedNs / 1e6) / 1e3)} s (${((100 * addedNs) / baseNs).toFixed(1)}%)`,
      formatSize(survivesBytes),
    ]),
  ];
}

/** What the table rests on, a paragraph each. */
export function sizeNotes({ answers, peak, peakBytes, baseNs, base, slowdown, trace }: SizeResult): string[] {
  const charges = Object.entries(CHARGE_WORDS).flatMap(([key, words]) => {
    const bytes = peak[key as keyof typeof peak];
    return bytes > 0 ? `${formatSize(bytes)} ${words}` : [];
  });
  const hostBytes = answers.find(({ swap }) => swap === 'zram')?.hostBytes ?? 0;
  const source =
    base === 'given'
      ? 'the time that you gave'
      : `an estimate from ${ACCESS_NS} ns an access and the time of its faults; give the real time with --run-time`;
  return [
    `With no limit, it takes ${formatSize(peakBytes)} at its peak: ${charges.join(', ')}.`,
    `Each limit slows it by at most ${formatPercent(slowdown)} of ${formatTime(baseNs)}, which is ${source}.`,
    `Each includes a margin of ${formatSize(MARGIN.bytes)}, as Linux charges, reads and frees pages in batches, and of ${formatPercent(MARGIN.share)}, as no two runs are alike.`,
    ...(answers.some(({ bytes }) => bytes > answers[0].bytes)
      ? ['It needs more with swap than without, as Linux then swaps out pages that it will use again.']
      : []),
    ...(hostBytes > 0
      ? [`zram takes ${formatSize(hostBytes)} more on the host, if it packs ${ZRAM_RATIO} pages into one.`]
      : []),
    ...(answers.some(({ bytes }) => bytes < DOCKER_LEAST)
      ? [`Docker takes no limit under ${formatSize(DOCKER_LEAST)}.`]
      : []),
    ...describeCuts([{ ...trace, reduced: undefined }]),
  ];
}

export const sizeTitle = ({ trace }: SizeResult): string => `Memory limit for ${printable(trace.name)}`;

export function renderSize(result: SizeResult): string {
  return paragraphs([sizeTitle(result)], alignColumns(sizeRows(result), 'lr'), sizeNotes(result));
}
