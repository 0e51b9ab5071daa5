import type { Entries } from '../../hardware/entries.js';
import { FILE, NO_DATA } from '../../kernel/data-pages.js';
import { CACHED, SWAP_IN, UNMAPPED, ZERO_FILL } from '../../kernel/ledger.js';
import type { Settings } from '../../machine/settings.js';
import { Simulation } from '../../machine/simulation.js';
import { chooseOptions } from '../../policies/choice.js';
import { NONE } from '../../support/arrays.js';
import { LIMITS } from '../../support/limits.js';
import { unlistedPage } from '../../trace/map-codes.js';
import {
  type Codes,
  FETCH,
  KIND_BITS,
  KIND_MASK,
  type ReplayBatch,
  type Survey,
  type TraceEvent,
  WRITE,
} from '../../trace/model.js';
import { CurveCounts } from './counts.js';

/** One pass cannot be exact for this trace. */
export class NeedsReplays extends Error {}

/**
 * The one pass. A machine with frames to spare resolves mappings, copies and invalid accesses, and its frames are
 * the items of the LRU stack. Whatever faults there, faults at every size.
 */
export class CurvePass {
  readonly counts: CurveCounts;
  private readonly simulation: Simulation;
  private readonly entries: Entries;
  private readonly hasManyMappers: Uint8Array;
  /** For a page that shares its frame: the sizes below this have evicted the frame, and unmapped it, since its last use. */
  private readonly unmappedBelow = new Map<number, number>();

  constructor(settings: Settings, { footprint, events }: Survey) {
    const frames = events === 0 ? footprint : Math.min(4 * footprint + 1024, LIMITS.frames);
    this.counts = new CurveCounts(frames);
    this.hasManyMappers = new Uint8Array(frames);
    const policy = chooseOptions({
      name: 'curve',
      needs: 'faults',
      create: () => ({
        load: (frame) => this.counts.add(frame, this.simulation.kernel.memory.isFile(frame)),
        remove: (frame) => this.free(frame),
        victim() {
          throw new NeedsReplays('the trace keeps far more pages than it names');
        },
      }),
    });
    this.simulation = new Simulation({
      settings: { ...settings, tlbLevels: [] },
      frames,
      footprint,
      policy,
      isPlain: true,
    });
    this.entries = this.simulation.kernel.mmu.entries;
  }

  add(batch: ReplayBatch): void {
    const { ids } = this.simulation;
    ids.adopt(batch);
    const codes = ids.translate(batch.codes);
    let next = 0;
    for (const { at, event } of batch.events) {
      this.run(codes, next, at);
      this.apply(event);
      next = at;
    }
    this.run(codes, next, codes.length);
    this.counts.gather();
  }

  private run(codes: Codes, from: number, to: number): void {
    const { entries, counts, hasManyMappers } = this;
    for (let at = counts.cache.run(codes, from, to); at < to; at = counts.cache.run(codes, at, to)) {
      const page = codes[at] >>> KIND_BITS;
      const kind = codes[at] & KIND_MASK;
      const frame = entries.frameOf(page);
      if (!entries.permits(page, kind)) this.fault(page, kind);
      else if (hasManyMappers[frame]) {
        const depth = counts.use(frame, kind === WRITE);
        counts.count('faults', depth, this.noteSharedUse(page, frame, depth));
      } else if (!counts.useOrBind(frame, page, entries.rightsOf(page), kind === WRITE)) continue;
      at++;
    }
  }

  private fault(page: number, kind: number): void {
    if (page >= this.simulation.pages.count || kind > FETCH) throw unlistedPage();
    const { counts } = this;
    counts.flushCache();
    const { transfers } = this.simulation.kernel.ledger;
    const [copies, originalReadBelow] = [transfers.extraFills, this.readBelow(page, kind)];
    const cause = this.simulation.kernel.faults.handle(page, kind, 0);
    if (cause >= UNMAPPED) return;
    const frame = this.entries.frameOf(page);
    if (cause === CACHED) this.hasManyMappers[frame] = 1;
    const depth = this.counts.use(frame, kind === WRITE);
    this.unmappedBelow.delete(page);
    if (this.hasManyMappers[frame]) this.noteSharedUse(page, frame, depth);
    counts.count('faults', depth);
    if (cause >= SWAP_IN) counts.count('major', 1);
    else if (transfers.extraFills > copies) counts.count('major', 1, originalReadBelow);
    if (cause === ZERO_FILL || transfers.extraFills > copies) counts.count('fills', 1);
  }

  /** A copy leaves its original where it is in the stack, but has to read it in the sizes that have lost it. */
  private readBelow(page: number, kind: number): number {
    const { spaces, dataPages, mmu } = this.simulation.kernel;
    const mapping = kind === WRITE && mmu.tables.canTranslate(page) ? spaces.mappingOf(page) : undefined;
    if (!mapping?.store || mapping.implicit) return 1;
    const own = spaces.dataPageOf(page);
    const frame = dataPages.frameOf(own === NO_DATA ? spaces.dataPageInStore(page, mapping, mapping.store) : own);
    return frame === NONE ? 1 : this.counts.readBelow(frame);
  }

  /** Returns the size below which this use faults. */
  private noteSharedUse(page: number, frame: number, depth: number): number {
    const { unmappedBelow } = this;
    const { frames } = this.simulation.kernel;
    for (
      let mapper = frames.reverseMap.first(frame);
      mapper !== NONE;
      mapper = frames.reverseMap.after(frame, mapper)
    ) {
      unmappedBelow.set(mapper, Math.max(unmappedBelow.get(mapper) ?? 0, depth));
    }
    const below = unmappedBelow.get(page) ?? depth;
    unmappedBelow.set(page, 0);
    return below;
  }

  private free(frame: number): void {
    const { dataPages, frames } = this.simulation.kernel;
    this.counts.free(frame, dataPages.originOf(frames.dataPageOf(frame)) === FILE);
    this.hasManyMappers[frame] = 0;
  }

  private apply(event: TraceEvent): void {
    const { calls, pages, kernel } = this.simulation;
    this.counts.flushCache();
    if (event.type === 'fork') throw new NeedsReplays('after a fork, which writes fault depends on the size of memory');
    if (event.type === 'map' && event.huge) throw new NeedsReplays('a huge page needs a run of free frames');
    if (event.type === 'lock' || (event.type === 'map' && event.locked))
      throw new NeedsReplays('locked pages leave the stack');
    if (event.type === 'remap') {
      const distance = (event.newStart - event.start) >> kernel.spaces.pageShift;
      const moving = kernel.spaces.pagesIn(calls.running, event.start, event.start + event.size);
      const known = moving.map((page) => this.unmappedBelow.get(page) ?? 0);
      for (const [index, page] of moving.entries()) {
        const target = pages.internNumber(calls.running, pages.numberOf(page) + distance);
        if (known[index] > 0 || this.unmappedBelow.has(target)) this.unmappedBelow.set(target, known[index]);
      }
    }
    Array.from(calls.apply(event, 0));
  }
}
