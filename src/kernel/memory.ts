import { type Entries, HUGE_PAGES } from '../hardware/entries.js';
import type { FrameBits, FrameList, Policy } from '../policies/policy.js';
import { LinkedList, Links } from '../policies/structures/list.js';
import { NONE } from '../support/arrays.js';
import { type DataPages, FILE, IMAGE, NO_DATA } from './data-pages.js';
import { CLEANED, type FrameTable } from './frame-table.js';
import { FreeFrames } from './free-frames.js';
import type { Future } from './future.js';
import { BACKGROUND, type Ledger, STALLED } from './ledger.js';
import type { PageBytes } from './page-bytes.js';
import { type FrameActions, Pool, type PoolParts } from './pool.js';
import { Exhausted } from './swap.js';
import type { WriteBack } from './write-back.js';

export interface MemoryConfig {
  frames: number;
  standby: number;
  /** For local replacement: frames by process id. */
  quotas?: Map<number, number>;
  isLinuxOwn: boolean;
  createPolicy(bits: FrameBits): Policy;
}

export interface MemoryParts {
  entries: Entries;
  frames: FrameTable;
  dataPages: DataPages;
  ledger: Ledger;
  writeBack: WriteBack;
  data?: PageBytes;
  future?: Future;
  viewFor: PoolParts['viewFor'];
  /** The frames' worth that is taken by what is not a page. */
  overhead?(): number;
}

/** Physical memory: finds a frame for a data page, and evicts to do so. */
export class Memory {
  readonly pools: Pool[];
  readonly freeFrames: FreeFrames;
  /** Evicted pages that still have their frames, oldest first. */
  readonly standby: FrameList;
  /** With one policy and no standby list, its slot numbers are the frame numbers. */
  slotsAreFrames: boolean;
  peakInUse = 0;
  /** The most frames' worth that pages and the overhead have taken together. */
  peakWithOverhead = 0;
  /** Hears of each data page whose id is about to be free for another. */
  onDestroy?: (dataPage: number) => void;
  private reservedSlots = 0;
  private readonly overhead?: () => number;
  private readonly standbyLimit: number;
  private readonly poolByPid?: Map<number, Pool>;
  private readonly entries: Entries;
  private readonly frames: FrameTable;
  private readonly dataPages: DataPages;
  private readonly ledger: Ledger;
  private readonly writeBack: WriteBack;
  private readonly data?: PageBytes;
  private readonly future?: Future;
  /** Writes that a policy asks for hold up a fault, unless it asks during a tick. */
  private writeReason = STALLED;

  constructor(config: MemoryConfig, parts: MemoryParts) {
    const { frames, future } = parts;
    this.entries = parts.entries;
    this.frames = frames;
    this.dataPages = parts.dataPages;
    this.ledger = parts.ledger;
    this.writeBack = parts.writeBack;
    this.data = parts.data;
    this.future = future;
    this.overhead = parts.overhead;
    this.freeFrames = new FreeFrames(config.frames);
    this.standbyLimit = config.standby;
    this.standby = new LinkedList(new Links(config.standby > 0 ? config.frames : 0, 1), 1);
    const actions: FrameActions = {
      isReferenced: (frame) => frames.isReferenced(frame),
      clearReferenced: (frame) => frames.clearReferenced(frame),
      isDirty: (frame) => frames.isDirty(frame),
      isFile: (frame) => this.isFile(frame),
      clean: (frame) => {
        if (frames.isDirty(frame)) this.writeBack.write(frame, this.writeReason);
      },
      evict: (frame) => this.evict(frame),
      nextUse: (frame) => {
        if (!future) throw new Error("nextUse works only with needs: 'future'");
        return future.nextUseOf(frame);
      },
    };
    const sizes = config.quotas ? [...config.quotas.values()] : [config.frames - config.standby];
    this.slotsAreFrames = sizes.length === 1 && config.standby === 0 && !parts.overhead;
    const needsFitting = parts.overhead !== undefined && !config.isLinuxOwn;
    this.pools = sizes.map((size, id) => new Pool(id, size, { ...config, ...parts, actions, needsFitting }));
    this.poolByPid = config.quotas && new Map([...config.quotas.keys()].map((pid, id) => [pid, this.pools[id]]));
  }

  poolFor(pid: number): Pool {
    return this.poolByPid?.get(pid) ?? this.pools[0];
  }

  isOnStandby(frame: number): boolean {
    return this.frames.poolOf(frame) === NONE;
  }

  /** A private copy of a file's page is anonymous. */
  isFile(frame: number): boolean {
    const dataPage = this.frames.dataPageOf(frame);
    const origin = this.dataPages.originOf(dataPage);
    return (
      origin === FILE || (origin === IMAGE && this.dataPages.slotOf(dataPage) === NONE && !this.frames.isDirty(frame))
    );
  }

  /** Tells the policy of a use of a mapped page. */
  touch(page: number, time: number): void {
    const frame = this.entries.frameOf(page);
    this.future?.noteUse(page, time);
    this.tell(frame, time);
  }

  /** A frame's next use changes when its mappers do, or when an access to it is refused, so OPT must rank it again. */
  reconsider(frame: number): void {
    if (this.future && frame !== NONE && !this.isOnStandby(frame)) this.tell(frame, this.future.now);
  }

  tell(frame: number, time: number): void {
    // The zero page lies past the frames, and no policy has it.
    if (frame >= this.frames.count) return;
    this.pools[this.frames.poolOf(frame)].policy.touch?.(this.frames.slotOf(frame), time);
  }

  /** Gives a data page a frame in the pool, or takes its own back from the standby list. `admit` must follow. */
  place(pool: Pool, dataPage: number, page: number, account: number, time: number): number {
    let frame = this.dataPages.frameOf(dataPage);
    if (frame !== NONE) this.standby.remove(frame);
    if (this.overhead) this.makeRoomBeside(this.overhead, pool, dataPage, time);
    else if (pool.freeSlots.isEmpty) this.evict(pool.residentAt(pool.policy.victim(dataPage, time)));
    if (frame === NONE) {
      if (this.dataPages.slotOf(dataPage) !== NONE) this.ledger.everMoved.swapIn++;
      else if (this.dataPages.originOf(dataPage) === FILE) this.ledger.everMoved.fileIn++;
      frame = this.takeFreeFrame();
      this.frames.fill(frame, dataPage, page, account);
      this.dataPages.setFrame(dataPage, frame);
    } else this.frames.clearReferenced(frame);
    this.frames.place(frame, pool.id, pool.occupy(frame));
    return frame;
  }

  /** Evicting to zram adds to the overhead, so this goes on until a slot is left over. */
  private makeRoomBeside(overhead: () => number, pool: Pool, dataPage: number, time: number): void {
    for (; this.reservedSlots > overhead(); this.reservedSlots--)
      this.pools.find(({ room, size }) => room < size)?.releaseSlot();
    while (pool.freeSlots.isEmpty || this.reservedSlots < overhead()) {
      if (pool.freeSlots.isEmpty) {
        const slot = pool.policy.victim(dataPage, time);
        // A fitted policy names none if it has made room already.
        if (slot !== NONE || pool.freeSlots.isEmpty) this.evict(pool.residentAt(slot));
      } else if (pool.room === 1) throw new Exhausted('outOfMemory');
      else {
        pool.reserveSlot();
        this.reservedSlots++;
      }
    }
  }

  /** The first frame of an aligned run, or -1. Nothing is evicted for it. `occupy` must follow for each frame. */
  takeFreeRun(pool: Pool): number {
    const owed = Math.max((this.overhead?.() ?? 0) - this.reservedSlots, 0);
    const first = pool.size - pool.freeSlots.inUse - owed >= HUGE_PAGES ? this.freeFrames.takeRun() : NONE;
    if (first !== NONE) this.slotsAreFrames = false;
    this.peakInUse = Math.max(this.peakInUse, this.freeFrames.inUse);
    return first;
  }

  occupy(pool: Pool, frame: number, dataPage: number, page: number, account: number): void {
    this.frames.fill(frame, dataPage, page, account);
    this.dataPages.setFrame(dataPage, frame);
    this.frames.place(frame, pool.id, pool.occupy(frame));
  }

  takeFreeFrame(): number {
    this.peakInUse = Math.max(this.peakInUse, this.freeFrames.inUse + 1);
    return this.freeFrames.take();
  }

  /** Tells the policy of a placed frame, once its entry is there for the policy to read. */
  admit(pool: Pool, frame: number, time: number): void {
    pool.policy.load(this.frames.slotOf(frame), this.frames.dataPageOf(frame), time);
    if (!this.overhead) return;
    this.peakWithOverhead = Math.max(this.peakWithOverhead, this.freeFrames.inUse + this.reservedSlots);
  }

  /** Frees the frame of a data page that nothing maps, without writing it. */
  free(frame: number): void {
    const { frames } = this;
    if (this.isOnStandby(frame)) this.standby.remove(frame);
    else {
      const pool = this.pools[frames.poolOf(frame)];
      pool.policy.remove(frames.slotOf(frame));
      pool.vacate(frames.slotOf(frame));
    }
    if (frames.hasFlag(frame, CLEANED) && frames.isDirty(frame)) this.ledger.wastedWrites++;
    this.release(frame);
  }

  /** Ends a data page that nothing uses any more. */
  destroy(dataPage: number): void {
    const frame = this.dataPages.frameOf(dataPage);
    if (frame !== NONE) this.free(frame);
    this.writeBack.freeSlotOf(dataPage);
    for (const { policy } of this.pools) policy.forget?.(dataPage);
    this.onDestroy?.(dataPage);
    this.dataPages.destroy(dataPage);
  }

  tick(time: number): void {
    this.writeReason = BACKGROUND;
    for (const { policy } of this.pools) policy.tick?.(time);
    this.writeReason = STALLED;
  }

  /** Frames that hold a data page, standby included. */
  *framesInUse(): Generator<number> {
    for (let frame = 0; frame < this.freeFrames.highWater; frame++) {
      if (this.frames.dataPageOf(frame) !== NO_DATA) yield frame;
    }
  }

  evict(frame: number): void {
    const { frames, ledger } = this;
    const page = frames.pageOf(frame);
    frames.unmapEverywhere(frame);
    this.pools[frames.poolOf(frame)].vacate(frames.slotOf(frame));
    frames.place(frame, NONE, NONE);
    const dropped = this.passThroughStandby(frame);
    const needsWriting = dropped !== NONE && frames.isDirty(dropped);
    // With swap full the replay ends here, so that the eviction is neither counted nor announced.
    if (needsWriting) this.writeBack.demandRoomFor(dropped);
    for (const observer of ledger.observers) observer.eviction?.(page, frame, frames.isDirty(frame));
    if (needsWriting) this.writeBack.write(dropped, STALLED);
    if (dropped !== NONE) this.release(dropped);
    ledger.evictions++;
  }

  /** The frame that falls off the standby list as this one joins it, or -1. */
  private passThroughStandby(frame: number): number {
    if (this.standbyLimit === 0) return frame;
    this.standby.push(frame);
    return this.standby.size > this.standbyLimit ? this.standby.shift() : NONE;
  }

  private release(frame: number): void {
    const { frames } = this;
    if (frames.isUnused(frame)) this.ledger.readAheadUnused++;
    this.dataPages.setFrame(frames.dataPageOf(frame), NONE);
    frames.empty(frame);
    this.data?.freeFrame(frame);
    this.freeFrames.give(frame);
  }
}
