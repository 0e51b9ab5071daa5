import type { Entries } from '../hardware/entries.js';
import type { Kernel } from '../kernel/kernel.js';
import { UNMAPPED } from '../kernel/ledger.js';
import type { Processor } from '../kernel/processor.js';
import { unlistedPage } from '../trace/map-codes.js';
import { type Codes, FETCH, KIND_BITS, KIND_MASK } from '../trace/model.js';
import type { FrameMeter } from './frame-meter.js';

/** Takes each access through the MMU, the fault handler and the policy. It defines what a replay counts. */
export class PlainLoop implements Processor {
  time = -1;
  /** The cause of the invalid access at which `run` returned early. */
  invalidCause = UNMAPPED;
  private readonly entries: Entries;
  private readonly trims: boolean;

  constructor(
    private readonly kernel: Pick<Kernel, 'config' | 'mmu' | 'pages' | 'memory' | 'faults' | 'calls'>,
    private readonly tellsHits: boolean,
    private readonly meter: FrameMeter,
  ) {
    this.entries = kernel.mmu.entries;
    this.trims = kernel.config.trims;
  }

  readonly run = (codes: Codes, from: number, to: number, time: number): number => {
    for (let at = from; at < to; at++) if (!this.access(codes[at], time + (at - from))) return at;
    return to;
  };

  readonly access = (code: number, time: number): boolean => {
    const page = code >>> KIND_BITS;
    const kind = code & KIND_MASK;
    if (!this.entries.permits(page, kind)) return this.fault(page, kind, time);
    if (this.trims) this.hitAndTrim(page, kind, time);
    else {
      this.translate(page, kind, time);
      if (this.tellsHits) this.kernel.memory.touch(page, time);
    }
    return true;
  };

  translate(page: number, kind: number, time: number): void {
    this.time = time;
    this.kernel.mmu.translate(page, kind);
  }

  noteFrames(time: number): void {
    this.meter.noteAccess(time);
  }

  /** The MMU comes last, as trimming may find swap full, and then the access is not counted. */
  private hitAndTrim(page: number, kind: number, time: number): void {
    const { mmu, memory, calls } = this.kernel;
    this.time = time;
    memory.beginAccess(calls.running);
    memory.touch(page, time);
    memory.endAccess(time);
    calls.endOperation();
    this.noteFrames(time);
    mmu.translate(page, kind);
  }

  readonly fault = (page: number, kind: number, time: number): boolean => {
    const { mmu, pages, memory, faults, calls } = this.kernel;
    if (page >= pages.count || kind > FETCH) throw unlistedPage();
    this.time = time;
    if (this.trims) memory.beginAccess(calls.running);
    const cause = faults.handle(page, kind, time);
    if (this.trims) memory.endAccess(time);
    calls.endOperation();
    this.noteFrames(time);
    if (cause < UNMAPPED) mmu.translateAfterFault(page, kind);
    else {
      mmu.countInvalid(kind);
      this.invalidCause = cause;
    }
    return cause < UNMAPPED;
  };
}
