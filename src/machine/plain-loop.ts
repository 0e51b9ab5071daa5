import type { Entries } from '../hardware/entries.js';
import type { Kernel } from '../kernel/kernel.js';
import { UNMAPPED } from '../kernel/ledger.js';
import type { Processor } from '../kernel/processor.js';
import { unlistedPage } from '../trace/map-codes.js';
import { type Codes, FETCH, KIND_BITS, KIND_MASK } from '../trace/model.js';

/** Takes each access through the MMU, the fault handler and the policy. It defines what a replay counts. */
export class PlainLoop implements Processor {
  time = -1;
  /** The cause of the invalid access at which `run` returned early. */
  invalidCause = UNMAPPED;
  private readonly entries: Entries;

  constructor(
    private readonly kernel: Pick<Kernel, 'mmu' | 'pages' | 'memory' | 'faults' | 'calls'>,
    private readonly tellsHits: boolean,
  ) {
    this.entries = kernel.mmu.entries;
  }

  readonly run = (codes: Codes, from: number, to: number, time: number): number => {
    for (let at = from; at < to; at++) {
      const page = codes[at] >>> KIND_BITS;
      const kind = codes[at] & KIND_MASK;
      const now = time + (at - from);
      if (this.entries.permits(page, kind)) {
        this.translate(page, kind, now);
        if (this.tellsHits) this.kernel.memory.touch(page, now);
      } else if (!this.fault(page, kind, now)) return at;
    }
    return to;
  };

  translate(page: number, kind: number, time: number): void {
    this.time = time;
    this.kernel.mmu.translate(page, kind);
  }

  readonly fault = (page: number, kind: number, time: number): boolean => {
    const { mmu, pages, faults, calls } = this.kernel;
    if (page >= pages.count || kind > FETCH) throw unlistedPage();
    this.time = time;
    const cause = faults.handle(page, kind, time);
    calls.endOperation();
    if (cause < UNMAPPED) mmu.translateAfterFault(page, kind);
    else {
      mmu.countInvalid(kind);
      this.invalidCause = cause;
    }
    return cause < UNMAPPED;
  };
}
