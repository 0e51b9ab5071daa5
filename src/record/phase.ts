// Begins and ends the one phase that a recording keeps.
import { MmulabError } from '../support/errors.js';
import { printable } from '../support/units.js';
import type { TraceEvent } from '../trace/model.js';
import { describePhase, MARKS } from '../trace/phase.js';
import type { RecordRequest } from './launch.js';

interface Builder {
  accesses: number;
  isPastLimit: boolean;
  addEvent(event: TraceEvent): void;
  flush(): void;
}

export function phaseOptions({ phase }: RecordRequest): string[] {
  return phase === undefined ? [] : [`--phase=${phase}`];
}

export class Phase {
  /** What the builder keeps. With a phase, the limit counts from its start. */
  readonly part: { skip: number; limit: number };
  /** The accesses before it. */
  start?: number;
  hasEnded = false;
  private systemPid = 0;

  constructor(private readonly request: RecordRequest) {
    const { skip, limit, phase } = request;
    this.part = { skip, limit: phase === undefined ? limit : Number.POSITIVE_INFINITY };
  }

  /** The first call counts, in whichever process. Marks may come from two. */
  note(begins: boolean, systemPid: number, builder: Builder): void {
    if (begins && this.start === undefined) {
      // A reduced chunk knows its totals only as a whole.
      builder.flush();
      builder.addEvent({ type: 'phase' });
      this.start = builder.accesses;
      this.systemPid = systemPid;
      this.part.limit = this.start + this.request.limit;
    }
    const mayEnd = systemPid === this.systemPid || this.request.phase === MARKS.begin;
    if (begins || this.start === undefined || !mayEnd || builder.isPastLimit) return;
    this.hasEnded = builder.isPastLimit = true;
    this.part.limit = builder.accesses;
  }

  /** Once the program is over. */
  check(wasStopped: boolean): void {
    const { phase, warn } = this.request;
    if (phase === undefined || this.hasEnded) return;
    if (this.start === undefined) throw new MmulabError(`${whyNoPhase(phase, wasStopped)}; nothing was written`);
    if (!wasStopped) warn(`the program ended before ${describePhase(phase)} did, so the phase runs to its end`);
  }
}

function whyNoPhase(phase: string, wasStopped: boolean): string {
  if (wasStopped) return `the program was stopped before ${describePhase(phase)} began`;
  if (phase === MARKS.begin) return `the program made no mark: it never opened or looked for ${MARKS.begin}`;
  return `the program never entered a function named ${printable(phase)}, or it was inlined, or its symbol was stripped`;
}
