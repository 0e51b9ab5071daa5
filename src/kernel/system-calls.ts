import type { Span, TraceEvent } from '../trace/model.js';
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
    if (event.type === 'switch') {
      if (event.pid !== pid && !scheduler) this.parts.mmu.cores.switchSpace();
      this.running = event.pid;
    } else if (event.type === 'thread') scheduler?.switchThread(pid, event.tid);
    else {
      this.parts.memory.faulting = undefined;
      scheduler?.run(pid);
      this.call(event, pid);
      yield* this.system.call(event, {
        pid,
        time,
        rounded: (span) => mappings.rounded(span),
        change: (start, end, fields) => mappings.change(pid, start, end, fields),
        populate: (page, kind) => this.faults.populate(page, kind, time),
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

  private call(event: TraceEvent, pid: number): void {
    const { mappings } = this;
    const rounded = (span: Span): [bigint, bigint] => mappings.rounded(span);
    if (event.type === 'map') mappings.map(pid, event);
    else if (event.type === 'unmap') mappings.unmap(pid, ...rounded(event));
    else if (event.type === 'protect') mappings.change(pid, ...rounded(event), { rights: event.rights });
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
