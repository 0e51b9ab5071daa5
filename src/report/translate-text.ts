import type { Translation, WalkedEntry } from '../inspect/translations.js';
import type { Report } from '../machine/report.js';
import { ratio } from '../support/arrays.js';
import { formatHex, formatPercent, plural } from '../support/units.js';
import { flagLegend, meaningOf } from './entry-words.js';
import { alignColumns, indent, paragraphs } from './table.js';
import { tlbTrafficSuffix } from './translation-rows.js';
import { CAUSE_WORDS, describeCuts, describeStop } from './words.js';

/** Writes a number, or a page as its trace labels it, in the one base that the whole output has. */
type Show = (value: number | string) => string;

function inBase(radix: number): Show {
  const write = (digits: string): string => (radix === 10 ? String(BigInt(digits)) : formatHex(BigInt(digits)));
  return (value) => String(value).replace(/(?<=^|:)(?:0x[0-9a-f]+|\d+)$/, write);
}

/** In the words of the textbook project, so that its expected output can be compared line by line. */
function headline({ virtual, physical, value }: Translation, show: Show): string {
  return `Virtual address: ${show(virtual)} Physical address: ${physical === null ? 'none' : show(physical)}${value === null ? '' : ` Value: ${value}`}`;
}

function evictionsOf({ evicted, written }: Translation, show: Show): string[] {
  return [
    ...evicted.map((page) => `evicted ${show(page)}`),
    ...written.map(({ page, target }) => `wrote ${show(page)} to ${target === 'file' ? 'its file' : target}`),
  ];
}

/** A policy that trims evicts at accesses that load nothing, too. */
function trimText(translation: Translation, show: Show): string {
  const { fault, evicted } = translation;
  return evicted.length > 0 && (fault === null || fault === 'invalid') ? evictionsOf(translation, show).join('; ') : '';
}

function faultText(translation: Translation, show: Show): string {
  const { fault, cause, frame } = translation;
  if (cause === null) return '';
  if (fault === 'invalid') return `invalid (${CAUSE_WORDS[cause]}); nothing is loaded`;
  return [
    `${fault} (${CAUSE_WORDS[cause]})`,
    ...evictionsOf(translation, show),
    `mapped frame ${show(frame ?? 0)}`,
  ].join('; ');
}

function walkLines(walk: WalkedEntry[], arch: string, show: Show): string[] {
  const rows = walk.map((entry) => {
    const { level, index, address, value, cached, stage } = entry;
    return [
      `${stage ?? 'level'} ${level}`,
      `[${show(index)}]`,
      `at ${show(address)}`,
      `= ${show(value)}`,
      `${meaningOf(entry, arch)}${cached ? ` (from the ${stage === 'host' ? 'nested TLB' : 'walk cache'})` : ''}`,
    ];
  });
  return alignColumns(rows, 'l', ' ');
}

function prefetchText({ prefetchHit, prefetched }: Translation, show: Show): string {
  return [
    prefetchHit && 'the hit was on a prefetched entry',
    prefetched && `fetched the entry of page ${show(prefetched)}`,
  ]
    .filter(Boolean)
    .join('; ');
}

function shootdownText({ shootdownsBefore, shootdowns }: Translation): string {
  return [
    shootdownsBefore && `${plural(shootdownsBefore, 'core')} interrupted before this access`,
    shootdowns && `${plural(shootdowns, 'core')} interrupted by its fault`,
  ]
    .filter(Boolean)
    .join('; ');
}

function explanation(translation: Translation, arch: string, show: Show): string[] {
  const { access, kind, pid, page, indices, offset, tlb, walk, core, huge, hostPhysical } = translation;
  const rows = [
    [
      'access',
      `#${access}, ${kind} by process ${pid}${core === undefined ? '' : ` on core ${core}`}${huge ? ', in a huge page' : ''}`,
    ],
    [
      'split',
      `page ${show(page)}${indices.length > 0 ? ` (${indices.length > 1 ? 'indices' : 'index'} ${indices.map(show).join(', ')})` : ''}, offset ${show(offset)}`,
    ],
    ['TLB', tlb.map(({ level, set, hit }) => `${level} set ${show(set)}: ${hit ? 'hit' : 'miss'}`).join('; ')],
    ['fault', faultText(translation, show)],
    ['policy', trimText(translation, show)],
    ['shootdown', shootdownText(translation)],
    ...walkLines(walk, arch, show).map((line, depth) => [depth === 0 ? 'walk' : '', line]),
    ['host', hostPhysical === undefined ? '' : `physical address ${show(hostPhysical)}`],
    ['prefetch', prefetchText(translation, show)],
  ];
  return indent(
    alignColumns(
      rows.filter(([, text]) => text !== ''),
      'l',
    ),
  );
}

export function renderTranslations(
  report: Report,
  translations: Translation[],
  { brief, radix }: { brief: boolean; radix: number },
): string {
  const show = inBase(radix);
  if (brief)
    return paragraphs(
      translations.map((translation) => headline(translation, show)),
      describeCuts([report.trace]),
    );
  const { faults, tlb, accesses, faultRate } = report;
  const hits = `${plural(tlb.hits, 'TLB hit')} (${formatPercent(ratio(tlb.hits, accesses.total))})`;
  const legend = flagLegend(
    translations.flatMap(({ walk }) => walk),
    report.config.arch,
  );
  return paragraphs(
    translations.flatMap((translation) => [
      headline(translation, show),
      ...explanation(translation, report.config.arch, show),
    ]),
    legend ? [legend] : [],
    [
      `${plural(accesses.total, 'address', 'addresses')}, ${plural(faults.total, 'fault')} (${formatPercent(faultRate)}), ${hits}${tlbTrafficSuffix(report)}`,
    ],
    describeStop(report),
  );
}
