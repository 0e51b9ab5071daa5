import type { Mmu } from '../hardware/mmu.js';

/** Gives threads their cores: in turn, as each first does something. A thread never moves. */
export class Scheduler {
  private readonly processes = new Map<number, { running: number; coreByThread: Map<number, number> }>();
  private readonly pidByCore: number[] = [];
  private threads = 0;

  constructor(private readonly mmu: Mmu) {}

  switchThread(pid: number, tid: number): void {
    this.processOf(pid).running = tid;
  }

  /** Must come before the process does anything. */
  run(pid: number): void {
    const { mmu } = this;
    const { running, coreByThread } = this.processOf(pid);
    const core = coreByThread.get(running) ?? this.threads++ % mmu.config.cores;
    coreByThread.set(running, core);
    mmu.cores.use(core);
    if ((this.pidByCore[core] ?? pid) !== pid) mmu.cores.switchSpace();
    this.pidByCore[core] = pid;
    mmu.cores.shootdowns?.noteRun(pid, core);
  }

  /** After `exec`, the thread that called it is the process's first and only one. */
  keepOnlyRunning(pid: number): void {
    this.processes.set(pid, { running: 0, coreByThread: new Map([[0, this.mmu.cores.running.id]]) });
  }

  forget(pid: number): void {
    this.processes.delete(pid);
  }

  private processOf(pid: number): { running: number; coreByThread: Map<number, number> } {
    const known = this.processes.get(pid) ?? { running: 0, coreByThread: new Map() };
    this.processes.set(pid, known);
    return known;
  }
}
