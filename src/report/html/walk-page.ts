import type { Snapshot } from '../../inspect/snapshots.js';
import type { Step } from '../../inspect/steps.js';
import { pagesOf } from '../../inspect/victim-reasons.js';
import type { FaultCause } from '../../kernel/ledger.js';
import type { Report } from '../../machine/report.js';
import { plural } from '../../support/units.js';
import { describeMachine, describeStop } from '../words.js';
import { accessLabel, type FrameGrid, frameGrid } from './frame-grid.js';
import type { Table, WalkPage } from './model.js';

const VERBS = { read: 'Reading', write: 'Writing', fetch: 'Fetching from' };
const OUTCOMES: Record<FaultCause, string> = {
  zeroFill: 'It has no contents yet, so it gets zeros',
  reclaim: 'It is taken back from the standby list',
  cached: 'Its contents are in memory already, so it is mapped',
  copyOnWrite: 'It was shared, so it gets a page of its own to write',
  swapIn: 'It is read from swap',
  fileIn: 'It is read from its file',
  unmapped: 'No mapping holds it, so nothing is loaded',
  protection: 'Its mapping does not allow that, so nothing is loaded',
  nonCanonical: 'The architecture has no such address, so nothing is loaded',
};

function describeHit({ frame, tlbHit }: Step, hasTlb: boolean): string {
  if (!hasTlb) return `walks the page table, and finds frame ${frame}`;
  return `${tlbHit ? 'hits the TLB, which gives' : 'misses the TLB, and a walk of the page table finds'} frame ${frame}`;
}

export function sentenceOf(step: Step, hasTlb: boolean): string {
  const { kind, page, fault, cause, frame, victims, reason, written, workingSet } = step;
  const action = `${VERBS[kind]} page ${page}`;
  return [
    cause === null
      ? `${action} ${describeHit(step, hasTlb)}.`
      : `${action} is ${fault === 'invalid' ? 'an' : 'a'} ${fault} fault.`,
    victims.length > 0 && `The policy evicts ${pagesOf(victims)}${reason ? `: ${reason}` : ''}.`,
    written.length > 0 && `Dirty page ${written.join(' and ')} is written back.`,
    cause !== null &&
      `${OUTCOMES[cause].replace(/^It(s?)/, (_, owns) => (victims.length + written.length > 0 ? `Page ${page}${owns && "'s"}` : `It${owns}`))}${frame === null ? '' : `, in frame ${frame}`}.`,
    workingSet?.pages && `The working set is now {${workingSet.pages.join(', ')}}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** With `showsBits`, the policy's mark is a hand, where its next search starts. Otherwise it is the next victim. */
export function tablesOf(
  { frames, states, status }: Pick<Step, 'frames' | 'states' | 'status'>,
  { tlb, table, swap, frameNumbers }: Snapshot,
  showsBits: boolean,
): Table[] {
  const bit = (value: boolean): string => (value ? '1' : '0');
  const frameRows = frames.map((page, frame) => {
    const state = states[frame];
    return [
      String(frameNumbers?.[frame] ?? frame),
      page ?? 'free',
      [state?.hand && (showsBits ? 'hand' : 'next victim'), state?.standby && 'standby', state?.note]
        .filter(Boolean)
        .join(', '),
    ];
  });
  return [
    {
      title: 'TLB',
      rows: [
        ['Level', 'Set', 'Page', 'Frame'],
        ...tlb.map(({ level, set, page, frame }) => [level, String(set), page, String(frame)]),
      ],
    },
    {
      title: 'Page table',
      rows: [
        ['Page', 'Valid', 'Frame', 'Ref', 'Dirty'],
        ...table.map((entry) => [
          entry.page,
          bit(entry.valid),
          String(entry.frame ?? '-'),
          bit(entry.accessed),
          bit(entry.dirty),
        ]),
      ],
    },
    { title: status ? `Frames (policy: ${status})` : 'Frames', rows: [['Frame', 'Page', 'Policy'], ...frameRows] },
    {
      title: 'Swap',
      rows: [
        ['Slot', 'Page', 'Copy'],
        ...swap.map(({ slot, page, stale }) => [String(slot), page, stale ? 'stale' : 'good']),
      ],
    },
  ];
}

/** The tables before the first access. */
export function startTables(start: Snapshot, frameCount: number): Table[] {
  const frames = Array.from(
    { length: frameCount },
    (_, at) => start.table.find(({ frame }) => frame === (start.frameNumbers?.[at] ?? at))?.page ?? null,
  );
  return tablesOf({ frames, states: [], status: null }, start, false);
}

export interface StepPage extends WalkPage {
  grid: FrameGrid;
}

export function walkPage(
  report: Report,
  steps: Step[],
  snapshots: Snapshot[],
  command: string,
  showsBits: boolean,
): StepPage {
  return {
    title: `${plural(steps.length, 'access', 'accesses')}, one at a time`,
    notes: [
      describeMachine(report),
      ...describeStop(report),
      'Rows that have just changed are marked. The arrow keys move too.',
    ],
    command,
    grid: frameGrid(report.config.policy, steps, showsBits),
    steps: steps.map((step, index) => ({
      page: accessLabel(step),
      fault: step.fault,
      sentence: sentenceOf(step, report.config.tlb !== 'none'),
      tables: tablesOf(step, snapshots[index], showsBits),
    })),
  };
}
