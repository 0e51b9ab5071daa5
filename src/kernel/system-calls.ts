import { checkLimit, LIMITS } from '../support/limits.js';
import { formatHex } from '../support/units.js';
import { larger, smaller } from '../support/wide.js';
import { MAY_WRITE, READ, type Span, type TraceEvent, WRITE } from '../trace/model.js';
import type { FaultHandler } from './fault-handler.js';
import { fork } from './fork.js';
import type { HugePages } from './huge/huge-pages.js';
import { END_OF_MEMORY } from './mapping.js';
import { MappingCalls, type MappingParts } from './mapping-calls.js';
import { Scheduler } from './scheduler.js';
import type { System } from './system.js';

/** Carries out a trace's events for the running process. */
export class SystemCalls {
  running = 0;
  /** What each process last ran, where the trace says. */
  readonly programs = new Map<number, string>();
  /** One core needs none. */
  readonly scheduler?: Scheduler;
  private readonly mappings: MappingCalls;

  constructor(
    private readonly parts: MappingParts,
    private readonly system: System,
    private readonly hugePages: HugePages,
    private readonly faults: FaultHandler,
  ) {
    this.scheduler = parts.mmu.config.cores > 1 ? new Scheduler(parts.mmu) : undefined;
    this.mappings = new MappingCalls(parts, system, hugePages);
  }

  /** A call that goes through many pages yields as it goes, so that the replay can be interrupted. */
  *apply(event: TraceEvent, time: number): Generator<void> {
    const { running: pid, scheduler, mappings } = this;
    if (event.type === 'phase') return;
    if (event.type === 'tenant') this.parts.spaces.tenantByPid.set(event.pid, event.tenant);
    else if (event.type === 'switch') {
      if (event.pid !== pid && !scheduler) this.parts.mmu.cores.switchSpace();
      this.running = event.pid;
    } else if (event.type === 'thread') scheduler?.switchThread(pid, event.tid);
    else {
      this.parts.memory.faulting = undefined;
      scheduler?.run(pid);
      this.call(event, pid);
      if (event.type === 'lock' && !event.onFault) yield* this.populate(pid, ...mappings.rounded(event), time);
      yield* this.system.call(event, {
        pid,
        time,
        rounded: (span) => mappings.rounded(span),
        change: (start, end, fields) => mappings.change(pid, start, end, fields),
        populate: (start, end) => this.populate(pid, start, end, time),
      });
      this.endOperation();
    }
  }

  /** Frees the running process's frames, in page order. */
  exit(): void {
    const { spaces, mmu } = this.parts;
    this.mappings.unmap(this.running, 0n, END_OF_MEMORY);
    mmu.tables.release(this.running);
    spaces.spaces.delete(this.running);
    this.endOperation();
    mmu.cores.shootdowns?.forget(this.running);
  }

  /** After a fault, a system call or a tick. */
  endOperation(): void {
    const { huge, cores } = this.parts.mmu;
    if (huge.areEnabled) this.hugePages.review();
    cores.shootdowns?.send();
  }

  /** A private page becomes the process's own, and a shared one is not made dirty. */
  private *populate(pid: number, start: bigint, end: bigint, time: number): Generator<void> {
    const { pages, spaces } = this.parts;
    for (const { mapping, ...range } of spaces.spaceOf(pid).overlapping(start, end)) {
      if (mapping.rights === 0) continue;
      const [first, last] = [
        larger(range.start, start) >> spaces.pageShift,
        (smaller(range.end, end) - 1n) >> spaces.pageShift,
      ];
      checkLimit(`pages to populate at ${formatHex(start)}`, Number(last - first) + 1, LIMITS.pages);
      const kind = mapping.rights & MAY_WRITE && !mapping.shared ? WRITE : READ;
      for (let number = first; number <= last; number++)
        yield this.faults.populate(pages.internNumber(pid, number), kind, time);
    }
  }

  private call(event: TraceEvent, pid: number): void {
    const { mappings } = this;
    const rounded = (span: Span): [bigint, bigint] => mappings.rounded(span);
    if (event.type === 'map') mappings.map(pid, event);
    else if (event.type === 'unmap') mappings.unmap(pid, ...rounded(event));
    else if (event.type === 'protect') mappings.change(pid, ...rounded(event), { rights: event.rights });
    else if (event.type === 'lock' || event.type === 'unlock')
      mappings.change(pid, ...rounded(event), { locked: event.type === 'lock' });
    else if (event.type === 'discard') mappings.discard(pid, ...rounded(event));
    else if (event.type === 'remap')
      mappings.remap(pid, rounded(event), rounded({ start: event.newStart, size: event.newSize }));
    else if (event.type === 'dropFile') mappings.freeIfUnmapped(this.parts.spaces.knownFile(event.file));
    else if (event.type === 'fork') fork(this.parts, this.system, this.hugePages, [pid, event.pid]);
    else if (event.type === 'exec') {
      this.programs.set(pid, event.program);
      this.exit();
      this.scheduler?.keepOnlyRunning(pid);
    } else if (event.type === 'exit') {
      this.exit();
      this.scheduler?.forget(pid);
    }
  }
}
