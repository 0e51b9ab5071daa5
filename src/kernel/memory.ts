import { type Entries, HUGE_PAGES } from '../hardware/entries.js';
import type { FrameList } from '../policies/policy.js';
import { LinkedList, Links } from '../policies/structures/list.js';
import { NONE } from '../support/arrays.js';
import type { DataPage, Frame, Page } from '../support/ids.js';
import { Census } from './census.js';
import type { KernelConfig } from './config.js';
import { type DataPages, FILE, IMAGE, NO_DATA } from './data-pages.js';
import { CLEANED, DIRTY, type FrameTable, LAZY, LOCKED } from './frame-table.js';
import type { Future } from './future.js';
import { FreeFrames } from './huge/free-frames.js';
import { type Account, BACKGROUND, type Ledger, STALLED } from './ledger.js';
import type { Mapping } from './mapping.js';
import type { PageBytes } from './page-bytes.js';
import { Pool } from './pool.js';
import { Exhausted } from './swap.js';
import type { Victims } from './victims.js';
import type { WriteBack } from './write-back.js';

/** Physical memory: finds a frame for a data page, and evicts to do so. */
export class Memory {
  readonly pools: Pool[];
  readonly freeFrames: FreeFrames;
  readonly census: Census;
  /** Evicted pages that still have their frames, oldest first. */
  readonly standby: FrameList;
  /** With one policy and no standby list, its indices are the frame numbers. */
  indicesAreFrames: boolean;
  peakInUse = 0;
  /** The most frames' worth that pages and the overhead have taken together. */
  peakWithOverhead = 0;
  /** The mapping of the fault that is being served. */
  faulting?: Mapping;
  /** The pool of the access that is being served, if its policy trims. */
  private trimming?: Pool;
  private reserved = 0;
  private lastLoad = 0;
  private readonly standbyLimit: number;
  private readonly poolByPid?: Map<number, Pool>;
  readonly onlyPool?: Pool;
  /** Writes that a policy asks for hold up a fault, unless it asks during a tick. */
  private writeReason = STALLED;

  /** `overhead` gives the frames' worth that is taken by what is not a page. */
  constructor(
    config: KernelConfig,
    private readonly entries: Entries,
    private readonly frames: FrameTable,
    private readonly dataPages: DataPages,
    private readonly ledger: Ledger,
    private readonly writeBack: WriteBack,
    readonly victims: Victims,
    private readonly data?: PageBytes,
    private readonly future?: Future,
    readonly overhead?: () => number,
  ) {
    this.freeFrames = new FreeFrames(config.frames | 0);
    this.census = new Census(frames, dataPages);
    this.standbyLimit = config.standby;
    this.standby = new LinkedList(new Links(config.standby > 0 ? config.frames : 0, 1), 1);
    const sizes = config.quotas?.map(({ frames }) => frames) ?? [config.frames - config.standby];
    this.indicesAreFrames = sizes.length === 1 && config.standby === 0 && !overhead;
    this.pools = sizes.map((size, id) => new Pool(id, size | 0, config.isLinuxOwn));
    this.onlyPool = sizes.length === 1 ? this.pools[0] : undefined;
    this.poolByPid =
      config.quotas && new Map(config.quotas.flatMap(({ pids }, id) => pids.map((pid) => [pid, this.pools[id]])));
  }

  poolFor(pid: number): Pool {
    return this.onlyPool ?? this.poolByPid?.get(pid) ?? this.pools[0];
  }

  poolOf(frame: Frame): Pool {
    return this.onlyPool ?? this.pools[this.frames.poolOf(frame)];
  }

  isOnStandby(frame: Frame): boolean {
    return this.frames.poolOf(frame) === NONE;
  }

  /** A private copy of a file's page is anonymous. A page that is advised as free is as cheap to drop as a file's. */
  isFile(frame: Frame): boolean {
    const dataPage = this.frames.dataPageOf(frame);
    const origin = this.dataPages.originOf(dataPage);
    return (
      origin === FILE ||
      this.frames.hasFlag(frame, LAZY) ||
      (origin === IMAGE && this.dataPages.swapSlotOf(dataPage) === NONE && !this.frames.isDirty(frame))
    );
  }

  /** Tells the policy of a use of a mapped page. */
  readonly touch = (page: Page, time: number): void => {
    const frame = this.entries.frameOf(page);
    this.future?.noteUse(page, time);
    this.tell(frame, time);
  };

  /** A frame's next use changes when its mappers do, or when an access to it is refused, so OPT must rank it again. */
  reconsider(frame: Frame): void {
    if (this.future && frame !== NONE && !this.isOnStandby(frame)) this.tell(frame, this.future.now);
  }

  tell(frame: Frame, time: number): void {
    // The zero page lies past the frames, and no policy has it.
    if (frame >= this.frames.count) return;
    this.poolOf(frame).policy.touch?.(this.frames.indexOf(frame), time);
  }

  /** Gives a data page a frame, or takes its own back from the standby list. `admit` must follow. */
  readonly place = (dataPage: DataPage, page: Page, account: Account, time: number, copied?: Uint8Array): Frame => {
    const bytes = copied ?? this.data?.copyOf(dataPage, page);
    const pool = this.poolFor(account.pid);
    const own = this.dataPages.frameOf(dataPage);
    if (own !== NONE) this.standby.remove(own);
    if (pool === this.trimming) this.trim(pool, time, true);
    if (this.overhead) this.makeRoomBeside(this.overhead, pool, dataPage, time);
    else if (pool.vacant.isEmpty) this.evictOne(pool, dataPage, time);
    if (own !== NONE) return this.takeBack(pool, own);
    this.countRead(dataPage);
    const frame = this.takeFreeFrame();
    this.occupy(pool, frame, dataPage, page, account.id, bytes);
    return frame;
  };

  private takeBack(pool: Pool, frame: Frame): Frame {
    this.frames.clearReferenced(frame);
    this.frames.place(frame, pool.id, pool.occupy(frame));
    return frame;
  }

  private countRead(dataPage: DataPage): void {
    if (this.dataPages.swapSlotOf(dataPage) !== NONE) this.ledger.everMoved.swapIn++;
    else if (this.dataPages.originOf(dataPage) === FILE) this.ledger.everMoved.fileIn++;
  }

  /** Puts a data page in a frame that nothing maps yet. `page` names it in reports, and may be -1. */
  loadUnmapped(dataPage: DataPage, page: Page, account: Account, flags: number, time: number): Frame {
    const frame = this.place(dataPage, page, account, time);
    this.frames.setFlag(frame, flags);
    this.admit(frame, time);
    return frame;
  }

  private evictOne(pool: Pool, incoming: DataPage, time: number): void {
    const frame = this.victims.choose(pool, incoming, time);
    if (frame !== NONE) this.evict(frame);
  }

  /** Evicting to zram adds to the overhead, so this goes on until there is room left over. */
  private makeRoomBeside(overhead: () => number, pool: Pool, dataPage: DataPage, time: number): void {
    for (; this.reserved > overhead(); this.reserved--) this.pools.find(({ room, size }) => room < size)?.releaseOne();
    while (pool.vacant.isEmpty || this.reserved < overhead()) {
      if (pool.vacant.isEmpty) this.evictOne(pool, dataPage, time);
      else if (pool.room === 1) throw new Exhausted('outOfMemory');
      else {
        pool.reserveOne();
        this.reserved++;
      }
    }
  }

  /** The first frame of an aligned run, or -1. Nothing is evicted for it. `occupy` must follow for each frame. */
  takeFreeRun(pool: Pool): Frame {
    const owed = Math.max((this.overhead?.() ?? 0) - this.reserved, 0);
    const first = pool.size - pool.vacant.inUse - owed >= HUGE_PAGES ? this.freeFrames.takeRun() : NONE;
    if (first !== NONE) this.indicesAreFrames = false;
    this.peakInUse = Math.max(this.peakInUse, this.freeFrames.inUse);
    return first;
  }

  readonly occupy = (
    pool: Pool,
    frame: Frame,
    dataPage: DataPage,
    page: Page,
    account: number,
    bytes?: Uint8Array,
  ): void => {
    if (bytes) this.data?.fill(frame, bytes);
    this.frames.fill(frame, dataPage, page, account);
    this.census.count(frame, 1);
    this.dataPages.setFrame(dataPage, frame);
    this.frames.place(frame, pool.id, pool.occupy(frame));
  };

  readonly takeFreeFrame = (): Frame => {
    this.peakInUse = Math.max(this.peakInUse, this.freeFrames.inUse + 1);
    return this.freeFrames.take();
  };

  /** Tells the policy of a placed frame, once its entry is there for the policy to read. */
  readonly admit = (frame: Frame, time: number): void => {
    const pool = this.poolOf(frame);
    this.lastLoad = time;
    if (!(pool.keepsLockedPagesApart && this.frames.hasFlag(frame, LOCKED)))
      pool.policy.load(this.frames.indexOf(frame), this.frames.dataPageOf(frame), time);
    if (!this.overhead) return;
    this.peakWithOverhead = Math.max(this.peakWithOverhead, this.freeFrames.inUse + this.reserved);
  };

  /** Changes whether a frame is locked or advised as free. Linux's own policies keep each of those on other lists. */
  reclassify(frame: Frame, flags: number): void {
    const pool = this.poolOf(frame);
    this.census.changeFlags(frame, LOCKED | LAZY, flags);
    if (!pool.keepsLockedPagesApart) return;
    pool.policy.remove(this.frames.indexOf(frame));
    this.admit(frame, this.lastLoad);
  }

  /** Frees the frame of a data page that nothing maps, without writing it. */
  free(frame: Frame): void {
    const { frames } = this;
    if (frame >= frames.count) return;
    if (this.isOnStandby(frame)) this.standby.remove(frame);
    else {
      const pool = this.poolOf(frame);
      pool.policy.remove(frames.indexOf(frame));
      pool.vacate(frames.indexOf(frame));
    }
    if (frames.hasFlag(frame, CLEANED) && frames.isDirty(frame)) this.ledger.wastedWrites++;
    this.release(frame);
  }

  /** Ends a data page that nothing uses any more. */
  destroy(dataPage: DataPage): void {
    const frame = this.dataPages.frameOf(dataPage);
    if (frame !== NONE) this.free(frame);
    this.writeBack.freeSlotOf(dataPage);
    for (const { policy } of this.pools) policy.forget?.(dataPage);
    for (const observer of this.ledger.observers) observer.destroy?.(dataPage);
    this.dataPages.destroy(dataPage);
  }

  /** As a policy sees it. Writing a page that cannot go would gain nothing. */
  isDirty(frame: Frame): boolean {
    return this.frames.isDirty(frame) && this.victims.isEvictable(frame);
  }

  clean(frame: Frame): void {
    if (this.isDirty(frame)) this.writeBack.write(frame, this.writeReason);
  }

  tick(time: number): void {
    this.writeReason = BACKGROUND;
    for (const { policy } of this.pools) policy.tick?.(time);
    this.victims.giveBack(this.lastLoad);
    this.writeReason = STALLED;
  }

  /** These two enclose each access under a policy that trims. */
  beginAccess(pid: number): void {
    this.trimming = this.poolFor(pid);
  }

  endAccess(time: number): void {
    const pool = this.trimming;
    if (!pool) return;
    this.trimming = undefined;
    this.trim(pool, time, false);
    pool.virtualTime++;
  }

  private trim(pool: Pool, time: number, isLoading: boolean): void {
    pool.policy.trim?.(time, isLoading);
    this.victims.giveBack(time);
  }

  /** Frames that hold a data page, standby included. */
  *framesInUse(): Generator<number> {
    for (let frame = 0; frame < this.freeFrames.highWater; frame++) {
      if (this.frames.dataPageOf(frame) !== NO_DATA) yield frame;
    }
  }

  readonly evict = (frame: Frame): void => {
    const { frames, ledger } = this;
    const isWatched = ledger.observers.length > 0;
    const page = isWatched ? frames.pageOf(frame) : NONE;
    frames.unmapEverywhere(frame);
    this.poolOf(frame).vacate(frames.indexOf(frame));
    frames.place(frame, NONE, NONE);
    const dropped = this.standbyLimit === 0 ? frame : this.passThroughStandby(frame);
    // Nothing maps it, so its own flag tells.
    const needsWriting = dropped !== NONE && frames.hasFlag(dropped, DIRTY);
    if (isWatched) this.announceEviction(page, frame, needsWriting ? dropped : NONE);
    if (needsWriting) this.writeBack.write(dropped, STALLED);
    if (dropped !== NONE) this.release(dropped);
    ledger.evictions++;
  };

  private announceEviction(page: Page, frame: Frame, written: Frame): void {
    // With swap full the replay ends here, so that the eviction is neither counted nor announced.
    if (written !== NONE) this.writeBack.demandRoomFor(written);
    for (const observer of this.ledger.observers) observer.eviction?.(page, frame, this.frames.isDirty(frame));
  }

  /** The frame that falls off the standby list as this one joins it, or -1. */
  private passThroughStandby(frame: Frame): Frame {
    this.standby.push(frame);
    return this.standby.size > this.standbyLimit ? this.standby.shift() : NONE;
  }

  private readonly release = (frame: Frame): void => {
    const { frames } = this;
    if (frames.isUnused(frame)) this.ledger.readAheadUnused++;
    this.census.count(frame, -1);
    this.dataPages.setFrame(frames.dataPageOf(frame), NONE);
    frames.empty(frame);
    this.data?.freeFrame(frame);
    this.freeFrames.give(frame);
  };
}
