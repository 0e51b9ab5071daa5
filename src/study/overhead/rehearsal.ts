import { replayWorkload } from '../../machine/replay.js';
import type { Report } from '../../machine/report.js';
import type { Settings } from '../../machine/settings.js';
import { placeAndReasonOf } from '../../machine/stops.js';
import type { Workload } from '../../machine/workload.js';
import type { PolicyChoice } from '../../policies/choice.js';
import { hearsOfHits, type Needs } from '../../policies/policy.js';
import { countingParts } from '../../policies/structures/counting.js';
import { ratio } from '../../support/arrays.js';
import { MmulabError } from '../../support/errors.js';
import type { Spill } from '../../support/spill.js';
import { type Tape, TapeRecorder } from './tape.js';

export interface Job {
  /** As the user wrote it, so that a worker can load it again. */
  spec: string;
  choice: PolicyChoice;
  /** A definition has no name that a worker could load it by. */
  isInWorker: boolean;
  isBaseline: boolean;
  /** Which of the memory sizes it has. */
  size: number;
  settings: Settings;
}

/** What is the same on every machine. */
export interface Counts {
  policy: string;
  /** The policy as it was given, which tells apart modules of one name. */
  spec: string;
  frames: number;
  needs: Needs;
  /** Real hardware gives only reference and dirty bits. */
  needsEveryAccess: boolean;
  bytesPerFrame: number;
  steps: { perAccess: number; perEviction: number; worstEviction: number; perTick: number };
  /** False where a module took nothing from `frames`, so that its 0 says nothing. */
  counted: { bytes: boolean; steps: boolean };
  calls: Tape['calls'];
  report: Report;
}

/** An invalid access stops every policy at one place, as was asked. Any other stop leaves counts that compare with nothing. */
function checkWhole({ stopped, config }: Report): void {
  if (!stopped || stopped.reason === 'invalid') return;
  const mend = stopped.reason === 'outOfSwap' ? 'give more --swap or more memory' : 'give more memory';
  throw new MmulabError(`the replay stopped at ${placeAndReasonOf(stopped, config)}; ${mend}`);
}

/** A whole replay, which gives the counts and the tape. `onProgress` may throw, to end it. */
export async function rehearse(
  workload: Workload,
  { spec, choice, settings }: Job,
  spill: Spill,
  onProgress?: (share: number) => void,
): Promise<{ tape: Tape; counts: Counts }> {
  const tally = { steps: 0, bytes: 0 };
  const recorder = new TapeRecorder(spill, tally);
  const { report } = await replayWorkload(workload, settings, recorder.wrap(choice), {
    policyParts: countingParts(tally),
    tellsEveryHit: true,
    attach: (simulation) => void recorder.follow(simulation),
    progress: ({ position }, survey) => onProgress?.(ratio(position, survey?.accesses ?? 0)),
  });
  checkWhole(report);
  const tape = recorder.finish();
  const { inEvictions, inTicks, worst } = recorder.steps;
  const seesState = !choice.isCustom || tally.bytes > 0;
  const counts = {
    policy: choice.label,
    spec,
    frames: report.config.frames,
    needs: choice.needs,
    needsEveryAccess: hearsOfHits(choice.needs),
    bytesPerFrame: tally.bytes / tape.frames,
    steps: {
      perAccess: ratio(tally.steps, report.accesses.total),
      perEviction: ratio(inEvictions, tape.calls.evictions),
      worstEviction: worst,
      perTick: ratio(inTicks, tape.calls.ticks),
    },
    counted: { bytes: seesState, steps: seesState || tally.steps > 0 },
    calls: tape.calls,
    report,
  };
  return { tape, counts };
}
