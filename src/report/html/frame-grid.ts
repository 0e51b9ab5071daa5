import type { Step } from '../../inspect/steps.js';

const KIND_SUFFIXES = { read: '', write: ':w', fetch: ':x' };
/** Past this many, frames that are never used are left out. */
export const FRAMES_ALWAYS_SHOWN = 8;
export const OUTCOME_MARKS = { hit: '', fault: 'F', invalid: '!' };

export interface GridColumn {
  page: string;
  /** For each of the grid's frames. */
  cells: string[];
  /** The index of the cell that the access used, or -1. */
  used: number;
  outcome: 'hit' | 'fault' | 'invalid';
  victims: string;
  faultsSoFar: number;
  /** Only under `ws`: the size of the working set, and how many columns its window covers. */
  window?: { pages: number; columns: number };
}

/** The textbook's table: a column for each access, and the frames down the side. */
export interface FrameGrid {
  policy: string;
  frames: number[];
  columns: GridColumn[];
}

export const accessLabel = ({ page, kind }: Step): string => page + KIND_SUFFIXES[kind];

function cellOf({ frames, states }: Step, frame: number, showsBits: boolean): string {
  const state = states[frame];
  if (!state) return '';
  const name = state.standby ? `(${frames[frame]})` : frames[frame];
  return [showsBits && state.hand && '›', name, showsBits && state.referenced && '+', state.dirty && '*']
    .filter(Boolean)
    .join('');
}

/** `showsBits` adds the hand and the reference bits, for policies that go by them. */
export function frameGrid(
  policy: string,
  steps: Step[],
  showsBits: boolean,
  frameNumbers?: readonly number[],
): FrameGrid {
  const all = [...(steps[0]?.frames.keys() ?? [])];
  const frames = all.filter(
    (frame) => all.length <= FRAMES_ALWAYS_SHOWN || steps.some((step) => step.frames[frame] !== null),
  );
  const numbers = frames.map((frame) => frameNumbers?.[frame] ?? frame);
  let faultsSoFar = 0;
  const columns = steps.map((step): GridColumn => {
    const outcome = step.fault === null ? 'hit' : step.fault === 'invalid' ? 'invalid' : 'fault';
    if (outcome === 'fault' && !step.warmup) faultsSoFar++;
    return {
      page: accessLabel(step),
      cells: frames.map((frame) => cellOf(step, frame, showsBits)),
      used: numbers.indexOf(step.frame ?? -1),
      outcome,
      victims: step.victims.join(','),
      faultsSoFar,
      window: step.workingSet && { pages: step.workingSet.size, columns: step.access - step.workingSet.since + 1 },
    };
  });
  return { policy, frames: numbers, columns };
}
