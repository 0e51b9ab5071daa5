// Keeps track of the recorded processes, and gives the events that begin, switch and end them.
import path from 'node:path';
import { MAY_WRITE, type Span, type TraceEvent } from '../trace/model.js';
import { Translations } from './translations.js';

/** What kernel/fork.c charges for a thread: a stack of 16 KiB, and a task_struct of 10. */
const THREAD_BYTES = 26 * 1024;

export interface Process {
  /** In the trace, which counts from 0. The child of a vfork has its parent's until it runs a program of its own. */
  pid: number;
  borrowsMemory: boolean;
  translations: Translations;
  /** Beside its first. */
  threads: number;
}

export class Processes {
  children = 0;
  /** Whether valgrind gave up on a process, whatever its log says. */
  hasLostOne = false;
  /** By the system's pid. */
  readonly live = new Map<number, Process>();
  /** Children that have not been heard from, by their parent's pid and a serial number. */
  private readonly unborn = new Map<string, Process>();
  private running = 0;
  private pidsGiven = 0;
  private firstHasEnded = false;

  constructor(private readonly emit: (event: TraceEvent) => void) {}

  /** The first process's exit is left out if nothing follows it, so that a replay ends with its memory in place. */
  switchTo({ pid }: Pick<Process, 'pid'>): void {
    if (this.firstHasEnded) {
      this.firstHasEnded = false;
      this.exit(0);
    }
    if (pid !== this.running) this.emit({ type: 'switch', pid });
    this.running = pid;
  }

  loadImage(systemPid: number, program: string): Process {
    const old = this.live.get(systemPid);
    const pid = old && !old.borrowsMemory ? old.pid : this.pidsGiven++;
    const process = { pid, borrowsMemory: false, translations: new Translations(), threads: 0 };
    this.live.set(systemPid, process);
    this.switchTo(process);
    if (old) this.changeThreads(old, -old.threads);
    if (old) this.emit({ type: 'exec', program: path.basename(program) });
    return process;
  }

  changeThreads(process: Process, change: number): void {
    process.threads += change;
    if (change !== 0) this.emit({ type: 'kernelMemory', change: change * THREAD_BYTES });
  }

  beginFork(parent: Process, token: string, borrowsMemory: boolean): void {
    const pid = borrowsMemory ? parent.pid : this.pidsGiven++;
    if (!borrowsMemory) this.emit({ type: 'fork', pid });
    this.unborn.set(token, { pid, borrowsMemory, translations: parent.translations.copy(), threads: 0 });
  }

  /** Takes back what a fork gave the child against advice. Setting the parent's rights afresh ends its copy on write. */
  withhold(parent: Process, token: string, span: Span, rights: number, isWiped: boolean): void {
    const child = this.unborn.get(token);
    if (!child || child.borrowsMemory) return;
    this.switchTo(child);
    this.emit({ type: isWiped ? 'discard' : 'unmap', ...span });
    this.switchTo(parent);
    if (!(rights & MAY_WRITE)) return;
    this.emit({ type: 'protect', ...span, rights: rights & ~MAY_WRITE });
    this.emit({ type: 'protect', ...span, rights });
  }

  /** Either the parent or the child may be first to tell. A `systemPid` of 0 says that the fork failed. */
  endFork(token: string, systemPid: number): void {
    const child = this.unborn.get(token);
    if (!child) return;
    this.unborn.delete(token);
    this.live.set(systemPid, child);
    if (systemPid === 0) this.end(systemPid);
    else this.children++;
  }

  end(systemPid: number): void {
    const process = this.live.get(systemPid);
    this.live.delete(systemPid);
    if (!process || process.borrowsMemory) return;
    this.changeThreads(process, -process.threads);
    if (process.pid === 0) this.firstHasEnded = true;
    else this.exit(process.pid);
  }

  /** The tool tells of every exit, so one that only the parent saw was valgrind's own. */
  reap(systemPid: number, hasExited: boolean): void {
    this.hasLostOne ||= hasExited && this.live.has(systemPid);
    this.end(systemPid);
  }

  private exit(pid: number): void {
    this.switchTo({ pid });
    this.emit({ type: 'exit' });
  }
}
