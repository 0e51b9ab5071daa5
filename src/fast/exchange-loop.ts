import type { Kernel } from '../kernel/kernel.js';
import { STALLED, SWAP_IN } from '../kernel/ledger.js';
import type { Mapping } from '../kernel/mapping.js';
import type { Pool } from '../kernel/pool.js';
import type { Processor, SteppedLoop } from '../kernel/processor.js';
import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page } from '../support/ids.js';
import { ALL_RIGHTS, type Codes, KIND_BITS, KIND_MASK } from '../trace/model.js';

/**
 * Stands in for the plain loop on a simple machine. It serves hits itself, and the commonest fault of a program that
 * does not fit, an *exchange*: a private page comes back from swap and takes the frame of another. It works in the
 * kernel's own tables, so it can hand any other access to the processor.
 */
export class ExchangeLoop implements SteppedLoop {
  /** While the machine is not simple, the processor gets every access. */
  isOn = false;
  private readonly pool: Pool;

  constructor(
    private readonly kernel: Kernel,
    private readonly processor: Processor,
    private readonly tellsHits: boolean,
  ) {
    [this.pool] = kernel.memory.pools;
  }

  run(codes: Codes, from: number, to: number, time: number): number {
    if (!this.isOn) return this.processor.run(codes, from, to, time);
    for (let at = from; at < to; at++) if (!this.access(codes[at], time + (at - from))) return at;
    return to;
  }

  readonly access = (code: number, time: number): boolean => {
    const { processor } = this;
    if (this.isOn === false) return processor.access(code, time);
    const { mmu } = this.kernel;
    const page = code >>> KIND_BITS;
    const kind = code & KIND_MASK;
    processor.time = time;
    if (mmu.entries.permits(page, kind)) {
      mmu.entries.markUsed(page, kind);
      if (this.tellsHits) this.pool.policy.touch?.(mmu.entries.frameOf(page), time);
    } else if (!this.exchange(page, kind, time)) return processor.fault(page, kind, time);
    if (!mmu.tlb.access(page, kind)) mmu.countWholeWalks(1);
    return true;
  };

  /** False if the fault is still to be served, though a frame may have been freed for it. */
  private readonly exchange = (page: Page, kind: number, time: number): boolean => {
    const { spaces, memory } = this.kernel;
    const { pool } = this;
    const mapping = spaces.knownMappingOf(page);
    const dataPage = spaces.dataPageOf(page);
    if (mapping === undefined || !(mapping.rights & (1 << kind)) || mapping.locked) return false;
    if (!pool.vacant.isEmpty || !this.isSwappedOut(dataPage)) return false;
    const frame = memory.victims.choose(pool, dataPage, time);
    if (frame === NONE) return false;
    // A policy that has evicted others too has filled the free list, at whose end this frame belongs.
    if (!pool.vacant.isEmpty || !this.isOrdinary(frame)) {
      memory.evict(frame);
      return false;
    }
    this.takeOut(frame);
    this.putIn(frame, page, kind, mapping, time);
    return true;
  };

  private isSwappedOut(dataPage: DataPage): boolean {
    const { dataPages } = this.kernel;
    return (
      dataPages.isPrivateAnonymous(dataPage) &&
      dataPages.frameOf(dataPage) === NONE &&
      dataPages.swapSlotOf(dataPage) !== NONE
    );
  }

  /** It holds a private page, whose one entry says all that there is to know. */
  private isOrdinary(frame: Frame): boolean {
    const { frames, dataPages } = this.kernel;
    return (
      !frames.hasAnyFlag(frame) &&
      frames.reverseMap.first(frame) !== NONE &&
      dataPages.isPrivateAnonymous(frames.dataPageOf(frame))
    );
  }

  private readonly takeOut = (frame: Frame): void => {
    const { mmu, frames, dataPages, writeBack, ledger } = this.kernel;
    const page = frames.reverseMap.first(frame);
    if (mmu.entries.isDirty(page)) {
      writeBack.demandRoomFor(frame);
      writeBack.count(frame, false, STALLED);
    }
    mmu.tlb.invalidate(page);
    mmu.tlb.announce(page, ALL_RIGHTS);
    mmu.entries.clear(page);
    frames.reverseMap.remove(frame, page);
    dataPages.setFrame(frames.dataPageOf(frame), NONE);
    ledger.evictions++;
  };

  private readonly putIn = (
    frame: Frame,
    page: Page,
    kind: number,
    { account, rights }: Mapping,
    time: number,
  ): void => {
    const { mmu, spaces, frames, dataPages, memory, ledger } = this.kernel;
    const dataPage = spaces.dataPageOf(page);
    frames.fill(frame, dataPage, page, account.id);
    dataPages.setFrame(dataPage, frame);
    frames.map(frame, page, rights);
    mmu.entries.markUsed(page, kind);
    memory.admit(frame, time);
    ledger.everMoved.swapIn++;
    account.faults[SWAP_IN]++;
    this.processor.noteFrames(time);
  };
}
