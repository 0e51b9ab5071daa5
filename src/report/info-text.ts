import type { Region, TraceInfo } from '../study/info.js';
import { shellCommand } from '../support/shell.js';
import { formatCount, formatPercent, formatSize } from '../support/units.js';
import { alignColumns, paragraphs } from './table.js';
import { describeCuts } from './words.js';

export function renderInfo(info: TraceInfo): string {
  const { accesses, footprint, pageSize, processes, events, regions, regionCount, hottestPages } = info;
  const { recorded } = info.trace;
  const owner = (pid: number): string => (processes > 1 ? `${pid}: ` : '');
  const counts = ({ total, read, write, fetch }: Region['accesses']): string[] => [
    formatPercent(total / accesses.total),
    ...[read, write, fetch].map(formatCount),
  ];
  const headings = ['Share', 'Reads', 'Writes', 'Fetches'];
  const summary = [
    ['Trace', `${info.trace.name} (${info.format})`],
    ...(recorded ? [['Command', shellCommand(recorded.command)]] : []),
    [
      'Accesses',
      formatCount(accesses.total) +
        (Number.isNaN(accesses.read)
          ? ''
          : `: ${formatCount(accesses.read)} read, ${formatCount(accesses.write)} write, ${formatCount(accesses.fetch)} fetch`),
    ],
    ...(info.warmup === undefined ? [] : [['Warm-up', `${formatCount(info.warmup)} more accesses`]]),
    ['Footprint', `${formatCount(footprint)} pages of ${formatSize(pageSize)} (${formatSize(footprint * pageSize)})`],
    ...(processes > 1 ? [['Processes', formatCount(processes)]] : []),
    ...(events > 0
      ? [['Events', `${formatCount(events)} changes of mapping, process or thread, and calls on files`]]
      : []),
  ];
  if (!regions || !hottestPages) return paragraphs(alignColumns(summary, 'l'), describeCuts([info.trace]));
  const regionHeading = regionCount > regions.length ? `Busiest of ${formatCount(regionCount)} regions` : 'Region';
  const regionRows = regions.map((region) => [
    `${owner(region.pid)}${region.start}-${region.end}`,
    formatCount(region.pages),
    ...counts(region.accesses),
  ]);
  const pageRows = hottestPages.map((page) => [owner(page.pid) + page.page, ...counts(page.accesses)]);
  return paragraphs(
    alignColumns(summary, 'l'),
    describeCuts([info.trace]),
    alignColumns([[regionHeading, 'Pages', ...headings], ...regionRows], 'lr'),
    alignColumns([['Hottest page', ...headings], ...pageRows], 'lr'),
  );
}
