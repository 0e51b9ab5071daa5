import { CAUSES, classOf, type FaultCause, type FaultClass } from '../kernel/ledger.js';
import { NONE } from '../support/arrays.js';
import type { Simulation } from './simulation.js';

/** What the kernel did for one access. Pages are ids. */
export interface Outcome {
  fault: FaultClass | null;
  cause: FaultCause | null;
  victims: number[];
  written: { page: number; target: 'swap' | 'file' }[];
}

/** Returns a function that gives what has happened since it was last called. */
export function collectOutcomes({ kernel }: Simulation): () => Outcome {
  let cause = NONE;
  let victims: Outcome['victims'] = [];
  let written: Outcome['written'] = [];
  kernel.ledger.observers.push({
    fault(_page, _kind, found, _account, isPopulating) {
      if (!isPopulating) cause = found;
    },
    eviction: (page) => victims.push(page),
    writeBack: (page, _frame, target) => written.push({ page, target }),
  });
  return () => {
    const outcome = { fault: cause === NONE ? null : classOf(cause), cause: CAUSES[cause] ?? null, victims, written };
    cause = NONE;
    victims = [];
    written = [];
    return outcome;
  };
}
