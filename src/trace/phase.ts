// A recording of one phase has a `phase` event where that begins. All that comes before is warm-up.
import { printable } from '../support/units.js';
import type { PlacedEvent } from './model.js';

/** A program marks a phase by giving these paths to any system call; tool/phase.c has them too. */
export const MARKS = { begin: '/mmulab/begin', end: '/mmulab/end' };

/** A phase is named by its function, or by its first mark. */
export const describePhase = (phase: string): string =>
  phase === MARKS.begin ? 'the marked phase' : `the call of ${printable(phase)}`;

export const phasePlaceIn = (events: PlacedEvent[]): number | undefined =>
  events.find(({ event }) => event.type === 'phase')?.at;
