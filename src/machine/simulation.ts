import { Shortcuts } from '../fast/index.js';
import { HUGE_PAGES } from '../hardware/entries.js';
import { frameNumbersOf, tableFrameAmong } from '../hardware/frame-numbers.js';
import { checkFramesFit } from '../hardware/geometry.js';
import { Mmu } from '../hardware/mmu.js';
import type { Quota, ReadOrigin } from '../kernel/config.js';
import { CLEANED, UNUSED } from '../kernel/frame-table.js';
import { hugeZeroFrame } from '../kernel/huge/huge-pages.js';
import { createKernel, type Kernel } from '../kernel/kernel.js';
import { CAUSES } from '../kernel/ledger.js';
import { NotResident } from '../kernel/pool.js';
import { Exhausted } from '../kernel/swap.js';
import type { SystemCalls } from '../kernel/system-calls.js';
import { type PolicyChoice, TouchFailure } from '../policies/choice.js';
import { hearsOfHits } from '../policies/policy.js';
import type { Parts } from '../policies/structures/toolkit.js';
import { MmulabError, messageOf } from '../support/errors.js';
import { KeyTable } from '../support/key-table.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { formatCount, formatHex } from '../support/units.js';
import { footprintAfter, totalsOf, UNKNOWN_TOTALS } from '../trace/accesses.js';
import type { LookAhead } from '../trace/look-ahead.js';
import { KIND_BITS, KIND_MASK, KIND_NAMES, type ReplayBatch, type TraceEvent, WRITE } from '../trace/model.js';
import { AccessTally } from './access-tally.js';
import { FrameMeter } from './frame-meter.js';
import { PageIds } from './page-ids.js';
import { PlacedBatch } from './placed-batch.js';
import { PlainLoop } from './plain-loop.js';
import { policyMaker } from './policy-maker.js';
import type { AccessPlace, Report } from './report.js';
import type { Settings } from './settings.js';
import { Tenants } from './tenants.js';

const INVALID_ACCESSES_KEPT = 5;
/** Events, and pages of a long one, that `advance` takes before it gives way. */
const EVENT_STEPS = 256;

/** Readahead names some pages that the trace does not. */
const roomFor = (footprint = 0): number => Math.min(footprint + (footprint >> 3) + 1024, LIMITS.pages);

export interface SimulationConfig {
  settings: Settings;
  frames: number;
  /** Of the trace, if it is known. */
  footprint?: number;
  quotas?: Quota[];
  /** The frame numbers of a given page table. */
  givenFrames?: number[];
  policy: PolicyChoice;
  policyParts?: Parts;
  /** Calls `touch` for each hit, even if the policy would be content with less. */
  tellsEveryHit?: boolean;
  /** Leaves out every shortcut. The counts are the same. */
  isPlain?: boolean;
  lookAhead?: LookAhead;
  readOrigin?: ReadOrigin;
}

/** Sees each access on its own, which takes the plain loop. */
export interface Watcher {
  before?(page: number, kind: number): void;
  after(page: number, kind: number): void;
}

/** Reads the counters when the replay reaches `due`, and then moves that on. */
export interface Sampler {
  readonly due: number;
  sample(): void;
}

/** A whole machine, fed with batches. It interleaves accesses with events, ticks, the cleaner and the warm-up's end. */
export class Simulation {
  readonly pages = new KeyTable(undefined, roomFor(this.config.footprint));
  readonly ids = new PageIds(this.pages);
  readonly kernel: Kernel;
  readonly calls: SystemCalls;
  /** Accesses of the trace so far, counted or not, those that a reduced trace has dropped included. */
  position = 0;
  batch = new PlacedBatch();
  /** The next access of the batch. */
  place = 0;
  isWarmingUp: boolean;
  footprint = 0;
  tally = new AccessTally();
  readonly killed: number[] = [];
  stopped: Report['stopped'] = null;
  tenants?: Tenants;
  /** Until a policy or the kernel asks for them, other costs would have given the same counts. */
  dependsOnCosts = false;
  sampler?: Sampler;
  /** Each hears of an event before it is applied. */
  readonly eventObservers: ((event: TraceEvent) => void)[] = [];
  private readonly plain: PlainLoop;
  private readonly frameMeter: FrameMeter;
  private readonly shortcuts?: Shortcuts;
  private readonly dead = new Set<number>();
  private readonly tickInterval: number;
  private nextEvent = 0;
  /** What is left of the event that is being applied. */
  private call?: Iterator<void>;

  constructor(readonly config: SimulationConfig) {
    const { settings, frames, policy, quotas, lookAhead, readOrigin } = config;
    checkLimit(`frames in ${settings.sizeOption}`, frames, LIMITS.frames);
    if (settings.standby >= frames)
      throw new MmulabError(
        `--standby ${settings.standby} must be less than the ${frames} frames of ${settings.sizeOption}`,
      );
    const framesWithZeroPage =
      settings.thp === 'never' ? frames + settings.system.zeroFrames : hugeZeroFrame(frames) + HUGE_PAGES;
    checkFramesFit(settings.sizeOption, settings.geometry, framesWithZeroPage);
    const frameNumbers = frameNumbersOf(frames, config.givenFrames);
    const tableFrame = frameNumbers ? tableFrameAmong(frameNumbers, settings.geometry) : framesWithZeroPage;
    const offsetOfAccess = (): number => this.batch.offsets[this.plain.time - this.batch.firstTime];
    const mmu = new Mmu(settings, this.pages, tableFrame, offsetOfAccess, frameNumbers);
    const shortcuts = config.isPlain || policy.trims ? undefined : new Shortcuts();
    const { isLinuxOwn, trims } = policy;
    const createPolicy = policyMaker(config, shortcuts);
    const askCosts = (): Settings['costs'] => {
      this.dependsOnCosts = true;
      return settings.costs;
    };
    // A system call's use of a page has the time of the next access.
    const isWrite = (time: number): boolean =>
      !this.call && (this.batch.codes[time - this.batch.firstTime] & KIND_MASK) === WRITE;
    this.kernel = createKernel(
      { ...settings, frames, quotas, lookAhead, readOrigin, createPolicy, isLinuxOwn, trims, askCosts, isWrite },
      settings.system,
      this.pages,
      mmu,
    );
    this.isWarmingUp = settings.window.warmup > 0;
    this.calls = this.kernel.calls;
    this.frameMeter = new FrameMeter(
      this.kernel.memory.freeFrames,
      (time) => this.batch.positionAtTime(time) - this.tally.skipped,
    );
    this.plain = new PlainLoop(this.kernel, hearsOfHits(policy.needs), this.frameMeter);
    this.shortcuts = shortcuts;
    const needs = config.tellsEveryHit && hearsOfHits(policy.needs) ? 'accesses' : policy.needs;
    shortcuts?.attach(this.kernel, this.plain, needs, settings);
    this.tickInterval = this.kernel.memory.pools[0].policy.tickInterval ?? Number.POSITIVE_INFINITY;
  }

  /** Does nothing once the machine has stopped. */
  replay(batch: ReplayBatch, watcher?: Watcher): void {
    if (this.stopped) return;
    this.beginBatch(batch);
    while (this.advance(batch.codes.length, watcher));
  }

  beginBatch(batch: ReplayBatch): void {
    this.ids.adopt(batch);
    this.batch = new PlacedBatch(
      batch,
      this.ids.translate(batch.codes),
      this.batch.firstTime + this.place,
      this.position,
    );
    this.place = 0;
    this.kernel.future?.cursor.beginBatch(batch.codes);
    this.shortcuts?.beginBatch(batch);
    this.nextEvent = 0;
    this.tally.addTotals(batch.totals, 1);
  }

  /** Replays the batch up to a place. Returns whether any of it is left. */
  advance(place: number, watcher?: Watcher): boolean {
    const batch = this.batch.source;
    if (!batch) return false;
    if (watcher) this.settle();
    const { codes, events } = batch;
    const end = Math.min(place, codes.length);
    try {
      for (let steps = 0; !this.stopped && events[this.nextEvent]?.at <= end; steps++) {
        if (steps === EVENT_STEPS) return true;
        this.runUntil(events[this.nextEvent].at, watcher);
        this.call ??= this.apply(events[this.nextEvent].event);
        if (this.stopped || !this.call.next().done) continue;
        this.call = undefined;
        this.nextEvent++;
      }
      this.runUntil(end, watcher);
    } catch (error) {
      if (!(error instanceof Exhausted)) throw this.explain(error);
      this.calls.endOperation();
      // The access that found no room never completed, so it is not counted.
      const failed = this.plain.time - this.batch.firstTime;
      if (failed >= this.place) this.advanceTo(failed, this.batch.positionAt(failed));
      this.stopped = { reason: error.reason, ...this.placeOfStop() };
    }
    if (!this.stopped && end < codes.length) return true;
    this.footprint = this.stopped ? footprintAfter(codes.subarray(0, this.place), this.footprint) : batch.footprint;
    if (this.stopped) this.uncount(this.place, codes.length);
    if (this.stopped && this.isWarmingUp) this.restartCounters();
    return false;
  }

  /** Must come before the kernel's state is looked at, unless the simulation is plain or has observers. */
  settle(): void {
    this.shortcuts?.handBack();
  }

  /** Grows with each page that is loaded or evicted, which is where a policy spends its time. */
  get work(): number {
    return this.kernel.ledger.evictions + this.kernel.memory.peakInUse;
  }

  /** The frames in use after each counted access, added up. */
  get frameAccesses(): number {
    return this.frameMeter.sumOver(this.position - this.tally.skipped);
  }

  /** During an access, its number; at any other time, that of the last one done. */
  get accessesBegun(): number {
    return this.plain.time < this.batch.firstTime
      ? this.position
      : Math.max(this.batch.positionAtTime(this.plain.time) + 1, this.position);
  }

  /** For a position within the current batch. */
  addressAt(position: number): bigint {
    const place = this.batch.placeAt(position);
    return this.kernel.spaces.addressOf(this.batch.codes[place] >> KIND_BITS) + BigInt(this.batch.offsets[place]);
  }

  private describeAccess(place: number): AccessPlace {
    const [code, position] = [this.batch.codes[place], this.batch.positionAt(place)];
    const address = formatHex(this.addressAt(position));
    return {
      access: position + 1,
      pid: this.pages.owner[code >> KIND_BITS],
      kind: KIND_NAMES[code & KIND_MASK],
      address,
    };
  }

  /** A system call that finds no room is blamed on the access after it, or else on the one before, if the batch has any. */
  private placeOfStop(): AccessPlace {
    if (this.batch.codes.length > 0) return this.describeAccess(Math.min(this.place, this.batch.codes.length - 1));
    const event = this.batch.source?.events[this.nextEvent].event;
    const address = formatHex(event && 'start' in event ? event.start : 0);
    return { access: this.position + 1, pid: this.calls.running, kind: 'write', address };
  }

  private *apply(event: TraceEvent): Generator<void> {
    const { dead, calls } = this;
    this.settle();
    for (const observer of this.eventObservers) observer(event);
    if (event.type === 'tenant') {
      this.tenants ??= new Tenants(this.kernel);
      this.tenants.add(event);
    }
    if (event.type === 'switch' || event.type === 'tenant' || !dead.has(calls.running)) {
      yield* calls.apply(event, this.batch.firstTime + this.place);
    } else if (event.type === 'fork') dead.add(event.pid);
    else if (event.type === 'exit') dead.delete(calls.running);
  }

  private runUntil(end: number, watcher?: Watcher): void {
    const { batch } = this;
    const { codes } = batch;
    const loop = this.shortcuts && !watcher ? this.shortcuts : this.plain;
    while (!this.stopped && this.position < batch.positionAt(end)) {
      const from = this.place | 0;
      const deadline = this.nextDeadline();
      const to = Math.min(watcher ? from + 1 : end, batch.placeAt(deadline)) | 0;
      const reached = Math.min(batch.positionAt(to), deadline);
      if (this.dead.has(this.calls.running)) {
        this.uncount(from, to);
        this.tally.skipped += reached - this.position;
        [this.place, this.position] = [to, reached];
      } else {
        const [page, kind] = [codes[from] >> KIND_BITS, codes[from] & KIND_MASK];
        this.calls.scheduler?.run(this.calls.running);
        // Events and ticks may have changed the frames in use.
        this.frameMeter.noteAfter(this.position - this.tally.skipped);
        watcher?.before?.(page, kind);
        const stop = loop.run(codes, from, to, batch.firstTime + from);
        watcher?.after(page, kind);
        if (stop < to) this.handleInvalid(stop);
        else this.advanceTo(to, reached);
      }
      this.meetDeadlines();
    }
  }

  private advanceTo(place: number, position: number): void {
    this.tally.addFor(this.calls.running, position - this.position);
    this.place = place | 0;
    this.position = position;
  }

  private handleInvalid(place: number): void {
    const { onInvalid } = this.config.settings;
    this.advanceTo(place + 1, this.batch.positionAt(place) + 1);
    if (this.tally.firstInvalid.length < INVALID_ACCESSES_KEPT)
      this.tally.firstInvalid.push({ ...this.describeAccess(place), cause: CAUSES[this.plain.invalidCause] });
    if (onInvalid === 'stop') this.stopped = { reason: 'invalid', ...this.describeAccess(place) };
    if (onInvalid !== 'kill') return;
    this.calls.exit();
    this.dead.add(this.calls.running);
    this.killed.push(this.calls.running);
  }

  private nextDeadline(): number {
    const { position } = this;
    const { window, cleaner } = this.config.settings;
    const nextMultiple = (interval: number): number => position - (position % interval) + interval;
    const warmupEnd = position < window.warmup ? window.warmup : Number.POSITIVE_INFINITY;
    return Math.min(
      warmupEnd,
      this.sampler?.due ?? Number.POSITIVE_INFINITY,
      nextMultiple(this.tickInterval),
      nextMultiple(cleaner?.interval ?? Number.POSITIVE_INFINITY),
    );
  }

  private meetDeadlines(): void {
    const { position, kernel } = this;
    const { window, cleaner } = this.config.settings;
    if (this.stopped) return;
    if (position % this.tickInterval === 0) kernel.memory.tick(position);
    if (cleaner && position % cleaner.interval === 0)
      kernel.writeBack.clean(cleaner.batch, kernel.memory.freeFrames.highWater);
    this.calls.endOperation();
    if (position === window.warmup) this.restartCounters();
    if (position === this.sampler?.due) this.sampler.sample();
  }

  /** No batch spans the end of the warm-up, so no counted access is lost here. */
  private restartCounters(): void {
    const { ledger, mmu, memory, frames } = this.kernel;
    this.isWarmingUp = false;
    ledger.reset();
    mmu.resetCounters();
    this.tenants?.resetCounters();
    for (const frame of memory.framesInUse()) frames.clearFlag(frame, CLEANED | UNUSED);
    this.tally = new AccessTally();
    this.frameMeter.restart(this.position);
  }

  private uncount(from: number, to: number): void {
    this.tally.addTotals(
      this.batch.source?.originalPlaces ? UNKNOWN_TOTALS : totalsOf(this.batch.codes.subarray(from, to)),
      -1,
    );
  }

  private explain(error: unknown): unknown {
    const { policy } = this.config;
    const isPolicys = error instanceof NotResident || (policy.isCustom && !(error instanceof MmulabError));
    if (!isPolicys) return error;
    const access = formatCount(error instanceof TouchFailure ? error.time + 1 : this.accessesBegun);
    return new MmulabError(`policy ${policy.label} failed at access ${access}: ${messageOf(error)}`, { cause: error });
  }
}
