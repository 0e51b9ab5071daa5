import { CAUSES, classOf } from '../../kernel/ledger.js';
import type { Report } from '../../machine/report.js';
import type { Blame } from '../../study/blame/functions.js';
import { TIMELINE_SERIES, type Timeline } from '../../study/timeline.js';
import { ratio } from '../../support/arrays.js';
import { formatCount, formatPercent, formatTime, plural } from '../../support/units.js';
import { blameTables } from '../blame.js';
import { translationRows } from '../translation-rows.js';
import { CAUSE_WORDS, describeMachine, describeStop, knownTimeOf, timePartsOf } from '../words.js';
import type { ChartPage, Figure } from './model.js';

const NAMED_MAPPINGS = 6;
const TABLE_ROWS = 30;

function bars(
  title: string,
  label: string,
  items: [name: string, series: string, value: number][],
  format = formatCount,
): Figure[] {
  const data = items
    .filter(([, , x]) => x > 0)
    .map(([name, series, x]) => ({ name, series, x, text: format(x), tip: `${name}: ${format(x)}` }));
  return data.length === 0 ? [] : [{ kind: 'bars', title, x: { label }, data }];
}

const spanText = (from: number, to: number): string => `accesses ${formatCount(from + 1)} to ${formatCount(to)}`;

function overTime({ counts, width }: Timeline, length: number): Figure {
  const data = TIMELINE_SERIES.flatMap((series, index) =>
    counts[index].some(Boolean)
      ? [...counts[index].subarray(0, Math.ceil(length / width))].map((y, bin) => {
          const x = Math.min((bin + 1) * width, length);
          return { series, x, y, tip: `${series}: ${formatCount(y)}\n${spanText(bin * width, x)}` };
        })
      : [],
  );
  return {
    kind: 'lines',
    title: 'Faults over time',
    x: { label: 'Accesses' },
    y: { label: `Count in each ${plural(width, 'access', 'accesses')}` },
    data,
  };
}

function addressMap(timeline: Timeline): Figure {
  const rows = timeline.rows();
  const rowsOf = (name: string): number => rows.filter((row) => row.name === name).length;
  const named = [...new Set(rows.map(({ name }) => name))]
    .sort((a, b) => rowsOf(b) - rowsOf(a))
    .slice(0, NAMED_MAPPINGS);
  const data = rows.flatMap(({ name, address, pages, runs }, row) =>
    runs.map(([from, to]) => ({
      series: named.includes(name) ? name : 'other',
      row,
      from,
      to,
      tip: `${name}\n${plural(pages, 'page')} from ${address}\n${spanText(from, to)}`,
    })),
  );
  return {
    kind: 'map',
    title: 'Addresses against time',
    note: `Only pages that were used are drawn, up to ${formatCount(Math.max(1, ...rows.map(({ pages }) => pages)))} to a row. A row is filled while any of them is in use.`,
    x: { label: 'Accesses' },
    y: { label: 'Address' },
    addresses: rows.map(({ address }) => address),
    data,
  };
}

export function runPage(
  report: Report & Partial<Blame>,
  timeline: Timeline,
  length: number,
  command: string,
): ChartPage {
  const { accesses, faults, writeBacks, tlb, time, config } = report;
  const writes: [string, string, number][] = [
    ['to swap', 'by destination', writeBacks.swap],
    ['to files', 'by destination', writeBacks.file],
    ['stalled a fault', 'by timing', writeBacks.stalled],
    ['in the background', 'by timing', writeBacks.background],
    ['on unmap or exit', 'by timing', writeBacks.onUnmap],
    ['dirtied again', 'of those, wasted', writeBacks.wasted],
  ];
  return {
    title: `Replay of ${report.trace?.name}`,
    notes: [
      describeMachine(report),
      ...describeStop(report),
      ...(config.warmup > 0 ? ['The two figures over time include the warm-up.'] : []),
    ],
    command,
    tiles: [
      ['accesses', formatCount(accesses.total)],
      ['faults', formatCount(faults.total)],
      ['fault rate', formatPercent(report.faultRate)],
      ['write-backs', formatCount(writeBacks.total)],
      ['TLB hit rate', tlb ? formatPercent(ratio(tlb.hits, accesses.total)) : 'unknown'],
      [`modelled time on ${config.device}`, formatTime(knownTimeOf(report))],
      ...translationRows(report).map(([name, figure]): [string, string] => [name.trim().toLowerCase(), figure]),
    ],
    figures: [
      overTime(timeline, length),
      addressMap(timeline),
      ...bars(
        'Faults by cause',
        'Faults',
        CAUSES.map((cause, index) => [CAUSE_WORDS[cause], classOf(index), faults.causes[cause]]),
      ),
      ...bars('Write-backs', 'Pages written', writes),
      ...bars(
        'Where the time went',
        'Modelled time (ms)',
        timePartsOf(report).map(([key, name]) => [name, 'time', time[key] / 1e6]),
        (ms) => formatTime(ms * 1e6),
      ),
    ],
    tables: blameTables(report, report.sites).map((table) => ({
      ...table,
      rows: table.rows.slice(0, TABLE_ROWS + 1),
    })),
  };
}
