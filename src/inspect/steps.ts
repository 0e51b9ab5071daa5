import { NO_DATA } from '../kernel/data-pages.js';
import type { FaultCause, FaultClass } from '../kernel/ledger.js';
import { collectOutcomes } from '../machine/outcome.js';
import type { Simulation, Watcher } from '../machine/simulation.js';
import { MmulabError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { formatCount } from '../support/units.js';
import { type AccessKind, KIND_NAMES, type Trace } from '../trace/model.js';
import { pageLabeller } from './labels.js';
import { type TlbTraffic, watchTlbTraffic } from './tlb-traffic.js';
import { watchVictims } from './victim-watch.js';
import { type WorkingSet, watchWorkingSets } from './working-set.js';

export interface FrameState {
  referenced: boolean;
  dirty: boolean;
  standby: boolean;
  /** The policy's hand, or its next victim, is here. */
  hand: boolean;
  /** The policy's own note, such as a count. */
  note: string | null;
}

/** One access, and the frames after it. */
export interface Step extends TlbTraffic {
  access: number;
  page: string;
  kind: AccessKind;
  warmup: boolean;
  fault: FaultClass | null;
  cause: FaultCause | null;
  /** The last of `victims`; only readahead and trimming evict more than one. */
  evicted: string | null;
  victims: string[];
  /** Why the policy chose its victim, as a clause. It is wording, so it stays out of the JSON. */
  reason?: string;
  /** Only under `ws`. */
  workingSet?: WorkingSet;
  written: string[];
  tlbHit: boolean;
  /** Only with several cores, and only for part of a huge page. */
  core?: number;
  huge?: true;
  frame: number | null;
  frames: (string | null)[];
  states: (FrameState | null)[];
  status: string | null;
}

function stateOf({ kernel: { frames, memory } }: Simulation, frame: number): FrameState {
  const standby = memory.isOnStandby(frame);
  const policy = standby ? undefined : memory.poolOf(frame).policy;
  return {
    referenced: frames.isReferenced(frame),
    dirty: frames.isDirty(frame),
    standby,
    hand: policy?.hand?.() === frames.indexOf(frame),
    note: policy?.describe?.(frames.indexOf(frame)) || null,
  };
}

export function checkStepLimit(steps: number, cellsPerStep: number): void {
  const most = Math.min(LIMITS.steps, Math.floor(LIMITS.stepCells / cellsPerStep));
  if (steps < most) return;
  throw new MmulabError(
    `this shows each access, and its limit here is ${formatCount(most)} accesses; pass --limit, or use run`,
  );
}

/** Watches a replay, and adds a step to `steps` after each access. */
export function recordSteps(simulation: Simulation, trace: Trace, steps: Step[]): Watcher {
  const { frames, mmu, memory } = simulation.kernel;
  const label = pageLabeller(trace, simulation);
  const takeOutcome = collectOutcomes(simulation);
  const traffic = watchTlbTraffic(mmu, label);
  const choices = watchVictims(simulation, label);
  const watchSet = watchWorkingSets(simulation);
  let walksBefore = 0;
  return {
    before(page, kind) {
      checkStepLimit(steps.length, frames.count);
      // What happened before a phase is no part of its first step.
      if (steps.length === 0 && simulation.position > 0) takeOutcome();
      walksBefore = mmu.walks;
      traffic.before();
      choices.before(page, kind);
    },
    after(page, kind) {
      const { fault, cause, ...outcome } = takeOutcome();
      const victims = outcome.victims.map(label);
      const written = outcome.written.map((write) => label(write.page));
      const ownFrame = mmu.entries.permits(page, kind) ? mmu.entries.frameOf(page) : null;
      const used = Array.from({ length: frames.count }, (_, frame) => frames.dataPageOf(frame) !== NO_DATA);
      const trimming = watchSet?.(label(page), victims, fault !== null && fault !== 'invalid');
      steps.push({
        access: simulation.position + 1,
        page: label(page),
        kind: KIND_NAMES[kind],
        warmup: simulation.isWarmingUp,
        fault,
        cause,
        evicted: victims.at(-1) ?? null,
        victims,
        reason: choices.after(ownFrame, victims, written) ?? trimming?.reason,
        ...(trimming?.workingSet && { workingSet: trimming.workingSet }),
        written,
        tlbHit: mmu.walks === walksBefore,
        ...(mmu.config.cores > 1 && { core: mmu.cores.running.id }),
        ...(mmu.entries.isHuge(page) && { huge: true }),
        ...traffic.after(),
        frame: ownFrame === null ? null : mmu.entries.numberOf(ownFrame),
        frames: used.map((inUse, frame) => (inUse ? label(frames.pageOf(frame)) : null)),
        states: used.map((inUse, frame) => (inUse ? stateOf(simulation, frame) : null)),
        status: memory.poolFor(simulation.calls.running).policy.status?.() || null,
      });
    },
  };
}
