import type { Step } from '../inspect/steps.js';
import { pagesOf } from '../inspect/victim-reasons.js';
import type { Report } from '../machine/report.js';
import { formatPercent, plural, printable } from '../support/units.js';
import { inBands, indent, paragraphs, wrapText } from './table.js';
import { tlbTrafficSuffix } from './translation-rows.js';
import { describeMachine, describeStop, meanFramesSuffix } from './words.js';

const KIND_SUFFIXES = { read: '', write: ':w', fetch: ':x' };
const FAULT_MARKS = { minor: 'm', major: 'M', invalid: '!' };
/** More sentences than this would bury the table; the page has them all. */
const MOST_REASONS = 20;

function frameCell(step: Step, frame: number, showsBits: boolean): string {
  const state = step.states[frame];
  if (!state) return ' ·';
  const page = step.frames[frame];
  const name = state.standby ? `(${page})` : step.fault && step.frame === frame ? `[${page}]` : page;
  const bits = `${showsBits && state.referenced ? '+' : ''}${state.dirty ? '*' : ''}`;
  return `${state.hand ? '>' : ' '}${name}${bits}${state.note ? ` ${state.note}` : ''}`;
}

function shootdownCell({ shootdownsBefore, shootdowns }: Step): string {
  return `${shootdownsBefore ? `<${shootdownsBefore} ` : ''}${shootdowns ?? ''}`.trimEnd();
}

function reasonLines(steps: Step[], width: number): string[] {
  const explained = steps.filter(({ reason }) => reason);
  if (explained.length > MOST_REASONS) return wrapText('--html says why each victim was chosen.', width);
  return explained.flatMap(({ access, victims, reason }) => {
    const [first, ...rest] = wrapText(printable(`Access ${access} evicts ${pagesOf(victims)}: ${reason}.`), width - 2);
    return [first, ...indent(rest)];
  });
}

/** The textbook table: a column for each access, and the frames down the side. */
export function renderSteps(report: Report, steps: Step[], showsBits: boolean, width: number): string {
  const row = (name: string, cell: (step: Step) => string): string[] => [
    name,
    ...steps.map((step) => ` ${cell(step)}`),
  ];
  const rowIfUsed = (name: string, cell: (step: Step) => string): string[][] =>
    steps.some(cell) ? [row(name, cell)] : [];
  const { cores, nested, tlbPrefetch } = report.config;
  const showsTlb = cores > 1 || nested !== null || tlbPrefetch !== 'none' || steps.some(({ huge }) => huge);
  const rows = [
    row('access', (step) => `${step.access}${step.warmup ? '~' : ''}`),
    row('page', (step) => step.page + KIND_SUFFIXES[step.kind]),
    ...Array.from({ length: report.config.frames }, (_, frame) => [
      `frame ${frame}`,
      ...steps.map((step) => frameCell(step, frame, showsBits)),
    ]),
    row('fault', (step) => (step.fault ? FAULT_MARKS[step.fault] : '')),
    row('victim', (step) => step.victims.join(',')),
    ...rowIfUsed('written', (step) => step.written.join(',')),
    ...rowIfUsed('working set', ({ workingSet: set }) =>
      set ? (set.pages?.join(',') ?? plural(set.size, 'page')) : '',
    ),
    ...rowIfUsed('core', (step) => String(step.core ?? '')),
    ...rowIfUsed('size', (step) => (step.huge ? 'huge' : '')),
    ...rowIfUsed('TLB', (step) => (showsTlb ? (step.prefetchHit ? 'hit^' : step.tlbHit ? 'hit' : 'miss') : '')),
    ...rowIfUsed('prefetch', (step) => step.prefetched ?? ''),
    ...rowIfUsed('shootdowns', shootdownCell),
    ...rowIfUsed('policy', (step) => step.status ?? ''),
  ];
  const anyState = (test: (state: NonNullable<Step['states'][number]>) => boolean): boolean =>
    steps.some((step) => step.states.some((state) => state && test(state)));
  const legend = [
    '[p] loaded now',
    'M major fault',
    steps.some(({ fault }) => fault === 'minor') && 'm minor fault',
    steps.some(({ fault }) => fault === 'invalid') && '! invalid',
    anyState(({ hand }) => hand) && (showsBits ? '> hand' : '> next victim'),
    showsBits && '+ referenced',
    anyState(({ dirty }) => dirty) && '* dirty',
    anyState(({ standby }) => standby) && '(p) on standby',
    steps.some(({ prefetchHit }) => prefetchHit) && '^ on a prefetched entry',
    steps.some(({ shootdownsBefore }) => shootdownsBefore) && '<n before the access',
    report.config.warmup > 0 && '~ warm-up',
  ].filter(Boolean);
  const { faults, accesses, evictions, writeBacks } = report;
  const summary = `${plural(faults.total, 'fault')} in ${plural(accesses.total, 'access', 'accesses')} (${formatPercent(report.faultRate)})`;
  return paragraphs(
    wrapText(printable(describeMachine(report)), width),
    ...inBands(rows, width, 'l', ' '),
    wrapText(legend.join(', '), width),
    reasonLines(steps, width),
    wrapText(
      `${summary}, ${plural(evictions, 'eviction')}, ${plural(writeBacks.total, 'write-back')}${tlbTrafficSuffix(report)}${meanFramesSuffix(report)}`,
      width,
    ),
    describeStop(report),
  );
}
