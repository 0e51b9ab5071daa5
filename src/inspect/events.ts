import { CAUSES, classOf, type FaultCause, type FaultClass, UNMAPPED, WRITE_REASONS } from '../kernel/ledger.js';
import type { ReplayHooks } from '../machine/replay.js';
import type { Simulation } from '../machine/simulation.js';
import { NONE } from '../support/arrays.js';
import { formatHex } from '../support/units.js';
import { type AccessKind, KIND_NAMES, type Trace } from '../trace/model.js';
import { CACHE_LABEL, labelOfNumber } from './labels.js';

interface EventPlace {
  /** Counts from 1, warm-up included. */
  access: number;
  warmup?: true;
  pid: number;
  /** As the trace writes it. */
  page: string;
}

/** A line of `--events`. */
export type PagingEvent = EventPlace &
  (
    | {
        type: 'fault';
        /** Null if the access was invalid. */
        frame: number | null;
        address: string;
        kind: AccessKind;
        class: FaultClass;
        cause: FaultCause;
        mapping: string;
        /** A system call brought the page in, after the access of that number. */
        populate?: true;
      }
    | { type: 'eviction'; frame: number; dirty: boolean }
    | { type: 'writeBack'; frame: number; target: 'swap' | 'file'; reason: (typeof WRITE_REASONS)[number] }
  );

/** Calls `emit` for each fault, eviction and write-back. A fault comes once it is served, after those that it caused. */
function watchEvents(simulation: Simulation, trace: Trace, emit: (event: PagingEvent) => void): void {
  const { pages, kernel } = simulation;
  const describe = <Type extends string>(type: Type, page: number): EventPlace & { type: Type } => ({
    type,
    access: simulation.accessesBegun,
    ...(simulation.isWarmingUp && { warmup: true }),
    pid: page === NONE ? simulation.calls.running : pages.owner[page],
    page: page === NONE ? CACHE_LABEL : labelOfNumber(trace, pages.numberOf(page)),
  });
  kernel.ledger.observers.push({
    fault: (page, kind, cause, { name }, isPopulating) =>
      emit({
        ...describe('fault', page),
        frame: cause < UNMAPPED ? kernel.mmu.entries.frameNumberOf(page) : null,
        address: formatHex(
          isPopulating ? kernel.spaces.addressOf(page) : simulation.addressAt(simulation.accessesBegun - 1),
        ),
        kind: KIND_NAMES[kind],
        class: classOf(cause),
        cause: CAUSES[cause],
        mapping: name,
        ...(isPopulating && { populate: true }),
      }),
    eviction: (page, frame, dirty) =>
      emit({ ...describe('eviction', page), frame: kernel.mmu.entries.numberOf(frame), dirty }),
    writeBack: (page, frame, target, reason) =>
      emit({
        ...describe('writeBack', page),
        frame: kernel.mmu.entries.numberOf(frame),
        target,
        reason: WRITE_REASONS[reason],
      }),
  });
}

/** @internal */
export function withEvents(hooks: ReplayHooks, trace: Trace, emit: (event: PagingEvent) => void): ReplayHooks {
  return {
    ...hooks,
    offsets: true,
    attach(simulation) {
      watchEvents(simulation, trace, emit);
      return hooks.attach?.(simulation);
    },
  };
}
