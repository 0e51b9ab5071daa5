// Every shortcut of a replay is behind this class. A simulation without it gives the same counts, more slowly.
import type { Kernel } from '../kernel/kernel.js';
import type { AccessLoop, Processor } from '../kernel/processor.js';
import type { SystemDefinition } from '../kernel/system.js';
import type { PolicyChoice } from '../policies/choice.js';
import { type FrameBits, hearsOfHits, type Needs, type Policy } from '../policies/policy.js';
import { equip } from '../policies/structures/toolkit.js';
import { type Codes, KIND_BITS, type ReplayBatch } from '../trace/model.js';
import type { CompactMemory } from './compact-memory.js';
import { ExchangeLoop } from './exchange-loop.js';
import { FaultLoop } from './fault-loop.js';
import { Foresight } from './foresight.js';
import { HitLoop } from './hit-loop.js';
import { KernelPreloader } from './kernel-preloader.js';
import { LoopChooser } from './loop-chooser.js';
import { isSimple } from './simple-machine.js';

const SAMPLE_ACCESSES = 1 << 14;
const RECENT_PAGES = 64;

/** Whether most accesses are to one of the last few pages, as those of a program are. */
function hasLocality(codes: Codes): boolean {
  const recent = new Int32Array(RECENT_PAGES).fill(-1);
  const sample = codes.subarray(0, SAMPLE_ACCESSES);
  let repeats = 0;
  for (const code of sample) {
    const page = code >>> KIND_BITS;
    if (recent[page % RECENT_PAGES] === page) repeats++;
    recent[page % RECENT_PAGES] = page;
  }
  return repeats > 0.8 * sample.length;
}

export class Shortcuts implements AccessLoop {
  private readonly foresight = new Foresight();
  private takesCounts = false;
  private isCustom = false;
  private chooser?: LoopChooser;
  private exchangeLoop?: ExchangeLoop;
  /** Asked at each run, as an event can add an observer. */
  private isSimple = (): boolean => false;
  private faultLoop?: FaultLoop;
  /** Present while the fault loop has the state, which the policy then reads there. */
  private compact?: CompactMemory;
  private startFaultLoop?: () => FaultLoop | undefined;

  createPolicy(choice: PolicyChoice, bits: FrameBits, parts?: Parameters<typeof equip>[1]): Policy {
    const redirected: FrameBits = {
      ...bits,
      isReferenced: (frame) => (this.compact ? this.compact.isReferenced(frame) : bits.isReferenced(frame)),
      clearReferenced: (frame) => (this.compact ? this.compact.clearReferenced(frame) : bits.clearReferenced(frame)),
      isDirty: (frame) => (this.compact ? this.compact.isDirty(frame) : bits.isDirty(frame)),
      isFile: (frame) => (this.compact ?? bits).isFile(frame),
      clean: (frame) => (this.compact ?? bits).clean(frame),
      evict: (frame) => (this.compact ?? bits).evict(frame),
      nextUse: (frame) => (this.compact ? this.compact.nextUse(frame) : bits.nextUse(frame)),
    };
    const policy = choice.create(this.foresight.watch(equip(redirected, parts)));
    // A user's hand() is written for `step`, and need not be harmless at other times.
    if (!choice.isCustom) this.foresight.hand = policy.hand;
    this.isCustom = choice.isCustom;
    this.takesCounts = !choice.isCustom && policy.touchMany !== undefined;
    return policy;
  }

  attach(
    kernel: Kernel,
    processor: Processor,
    needs: Needs,
    { system, changed }: { system: SystemDefinition; changed: readonly string[] },
  ): void {
    const preloader = new KernelPreloader(kernel, this.foresight, needs);
    this.isSimple = () => isSimple(kernel, changed);
    if (this.isSimple() && !kernel.future) this.exchangeLoop = new ExchangeLoop(kernel, processor, hearsOfHits(needs));
    // A user's policy may evict several pages for one, as readahead does.
    const evictsOnePage = !system.hasPageCache && !this.isCustom;
    const hitLoop = new HitLoop(kernel, processor, this.takesCounts ? 'counts' : needs, evictsOnePage);
    this.chooser = new LoopChooser(kernel, hitLoop, this.exchangeLoop ?? processor, preloader, hearsOfHits(needs));
    const hasTicks = kernel.memory.pools[0].policy.tick !== undefined;
    this.startFaultLoop = () =>
      this.isSimple() && !hasTicks ? new FaultLoop(kernel, processor, this.foresight, needs) : undefined;
  }

  beginBatch(batch: ReplayBatch): void {
    const { codes, events } = batch;
    this.chooser?.beginBatch(batch);
    if (!this.startFaultLoop || (codes.length === 0 && events.length === 0)) return;
    // An event would end the fault loop at once.
    this.faultLoop = events[0]?.at === 0 || hasLocality(codes) ? undefined : this.startFaultLoop();
    this.compact = this.faultLoop?.memory;
    this.startFaultLoop = undefined;
  }

  run(codes: Codes, from: number, to: number, time: number): number {
    const at = this.faultLoop?.run(codes, from, to, time) ?? from;
    if (at === to) return to;
    this.handBack();
    if (this.exchangeLoop) this.exchangeLoop.isOn = this.isSimple();
    return this.chooser?.run(codes, at, to, time + at - from) ?? at;
  }

  /** Makes the model's own state whole, before an event or a report. */
  handBack(): void {
    const { compact } = this;
    this.faultLoop = this.compact = undefined;
    compact?.handBack();
  }
}
