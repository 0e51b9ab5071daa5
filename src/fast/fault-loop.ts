import { startsAnonymous } from '../kernel/config.js';
import { FIRST_DATA_PAGE } from '../kernel/data-pages.js';
import type { Kernel } from '../kernel/kernel.js';
import { FILE_IN, SWAP_IN, ZERO_FILL } from '../kernel/ledger.js';
import type { Pool } from '../kernel/pool.js';
import type { Processor } from '../kernel/processor.js';
import { hearsOfHits, type Needs, type Policy } from '../policies/policy.js';
import type { Page } from '../support/ids.js';
import { type Codes, FETCH, KIND_BITS, KIND_MASK } from '../trace/model.js';
import { ACCESSED, CompactMemory, DIRTY, FRAME_SHIFT, FROM_FILE, IN_SWAP, PRESENT } from './compact-memory.js';
import type { Foresight } from './foresight.js';
import { quickened, type TlbAccess } from './ordered-tlb.js';
import { MANY_PAGES, PRELOAD_SPAN, Preloader } from './preloader.js';

/** The loop for one process without mappings that faults often. It starts on an empty, simple machine, and keeps the state in its own way. */
export class FaultLoop {
  readonly memory: CompactMemory;
  private readonly preloader: Preloader;
  private readonly pool: Pool;
  private readonly policy: Policy;
  private readonly tlb?: TlbAccess;
  private readonly tellsHits: boolean;
  /** Since the last `report`. Faults are by what the page's word says of its place. */
  private readonly faultsByPlace = new Int32Array(4);
  private evictions = 0;
  private writes = 0;
  private walks = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly processor: Processor,
    foresight: Foresight,
    needs: Needs,
  ) {
    this.memory = new CompactMemory(kernel);
    [this.pool] = kernel.memory.pools;
    this.policy = this.pool.policy;
    this.tlb = kernel.mmu.tlb.levels.length > 0 ? quickened(kernel.mmu.tlb, this.memory) : undefined;
    this.tellsHits = hearsOfHits(needs);
    this.preloader = new Preloader(this.memory, this.tlb !== undefined, foresight, needs);
  }

  /** Returns `to`, or the place of an access that it cannot serve. */
  readonly run = (codes: Codes, from: number, to: number, time: number): number => {
    const preloads = this.kernel.pages.count >= MANY_PAGES;
    let at = from;
    for (let end = from; at === end && at < to; ) {
      end = Math.min(to, at + PRELOAD_SPAN);
      if (preloads) this.preloader.preload(codes, at, end, this.pool.vacant.isEmpty);
      at = this.runEach(codes, at, end, time + (at - from));
    }
    this.report();
    return at;
  };

  private readonly runEach = (codes: Codes, from: number, to: number, time: number): number => {
    const { tlb, policy, tellsHits } = this;
    const { words } = this.memory;
    const { future } = this.kernel;
    for (let at = from; at < to; at++) {
      const page = codes[at] >>> KIND_BITS;
      const kind = codes[at] & KIND_MASK;
      const now = time + (at - from);
      const word = words[page];
      if (kind > FETCH) return at;
      if (word & PRESENT) {
        words[page] = word | ACCESSED | (kind & DIRTY);
        future?.noteUse(page, now);
        if (tellsHits) policy.touch?.(word >>> FRAME_SHIFT, now);
      } else if (page >= this.memory.touched && !this.touchFirst(page, kind)) return at;
      else this.fault(page, kind, now);
      if (tlb === undefined || !tlb.access(page, kind)) this.walks++;
    }
    return to;
  };

  /** False for a page that is out of the ordinary. */
  private touchFirst(page: Page, kind: number): boolean {
    const { memory } = this;
    const { pages, mmu, spaces, config } = this.kernel;
    if (page !== memory.touched || page >= pages.count || !mmu.tables.canTranslate(page)) return false;
    if (pages.owner[page] !== pages.owner[0]) return false;
    memory.account ??= spaces.mappingOf(page)?.account;
    // The page may make the tables deeper, and the walks so far were of the old depth.
    mmu.countWholeWalks(this.walks);
    this.walks = 0;
    mmu.tables.insert(page);
    memory.lowBytes[page] = pages.low[page];
    memory.words[memory.touched++] = startsAnonymous(config.backing, kind) ? 0 : FROM_FILE;
    return true;
  }

  private readonly fault = (page: Page, kind: number, time: number): void => {
    const { memory, policy } = this;
    const { words } = memory;
    this.processor.time = time;
    this.kernel.future?.noteUse(page, time);
    this.faultsByPlace[(words[page] / IN_SWAP) & 3]++;
    const frame = this.pool.vacant.isEmpty ? this.replace(page, time) : memory.takeFreeFrame();
    words[page] |= (frame << FRAME_SHIFT) | PRESENT | ACCESSED | (kind & DIRTY);
    memory.pageIn[frame] = page + 1;
    policy.load(frame, page + FIRST_DATA_PAGE, time);
    this.processor.noteFrames(time);
  };

  private replace(page: Page, time: number): number {
    const { memory } = this;
    const frame = this.policy.victim(page + FIRST_DATA_PAGE, time);
    // A policy that has evicted others too has filled the free list, at whose end this frame belongs.
    if (!this.pool.vacant.isEmpty) {
      memory.evict(frame);
      return memory.takeFreeFrame();
    }
    const victim = memory.pageAt(frame);
    const word = memory.words[victim];
    memory.words[victim] = (word & (IN_SWAP | FROM_FILE)) | ((word & DIRTY) * IN_SWAP);
    this.writes += word & DIRTY;
    this.evictions++;
    this.tlb?.invalidate(victim);
    return frame;
  }

  private report(): void {
    const { memory, faultsByPlace } = this;
    const { ledger, mmu } = this.kernel;
    const faults = memory.account?.faults;
    if (!faults) return;
    faults[ZERO_FILL] += faultsByPlace[0];
    faults[SWAP_IN] += faultsByPlace[1] + faultsByPlace[3];
    faults[FILE_IN] += faultsByPlace[2];
    ledger.evictions += this.evictions;
    memory.countWrites(this.writes);
    mmu.countWholeWalks(this.walks);
    faultsByPlace.fill(0);
    this.evictions = this.writes = this.walks = 0;
  }
}
