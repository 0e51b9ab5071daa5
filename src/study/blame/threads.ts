// Follows each thread's instructions through a replay, and in the C library the last one that it ran outside.
import type { Simulation } from '../../machine/simulation.js';
import { NONE } from '../../support/arrays.js';
import { FETCH, KIND_BITS, KIND_MASK, READ, type TraceEvent, WRITE } from '../../trace/model.js';
import type { CodeFile, CodeMap, Stretch } from './code-map.js';

export interface Instruction {
  file: CodeFile;
  offset: number;
}

/** A call from the library to the program, such as `qsort` makes. It is over when its return address is loaded. */
interface Callback {
  /** Of the place on the stack that holds the return address. */
  pageAddress: bigint;
  offset: number;
  caller?: Instruction;
}

interface Thread {
  /** Of its last fetch. */
  stretch: Stretch;
  offset: number;
  /** The last load or store of that instruction, or -1. */
  operand: number;
  operandOffset: number;
  caller?: Instruction;
  callbacks: Callback[];
}

interface Process {
  threads: Map<number, Thread>;
  running: Thread;
}

const NOWHERE: Stretch = { from: 0, to: 0, file: { name: '[no fetch]', kind: 'noFetch' }, shift: 0, isLibrary: true };
const CHANGES_CODE = new Set<TraceEvent['type']>(['map', 'unmap', 'remap', 'exec', 'exit']);

const newThread = (): Thread => ({ stretch: NOWHERE, offset: 0, operand: NONE, operandOffset: 0, callbacks: [] });
const processOf = (running: Thread): Process => ({ threads: new Map([[0, running]]), running });

function instructionOf({ stretch, offset }: Thread): Instruction {
  return { file: stretch.file, offset: stretch.file.kind === 'file' ? offset + stretch.shift : 0 };
}

export class Threads {
  private readonly processes = new Map<number, Process>();
  private followed = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly code: CodeMap,
  ) {
    simulation.eventObservers.push((event) => this.beforeEvent(event));
  }

  /** The instruction of the access at a time, and its caller if it is in the library. Time may not go back. */
  placeAt(time: number): { instruction: Instruction; isLibrary: boolean; caller?: Instruction } {
    this.followUntil(time + 1);
    const thread = this.process().running;
    const { isLibrary } = thread.stretch;
    return { instruction: instructionOf(thread), isLibrary, caller: isLibrary ? thread.caller : undefined };
  }

  followUntil(end: number): void {
    if (end <= this.followed) return;
    const { simulation } = this;
    const { codes, offsets } = simulation.batch;
    const thread = this.process().running;
    let page = NONE;
    for (let at = simulation.batch.placeAt(this.followed), to = simulation.batch.placeAt(end); at < to; at++) {
      const code = codes[at];
      const offset = offsets[at];
      if ((code & KIND_MASK) !== FETCH) {
        // A signal's frame starts with its return address, and may go on in the next page.
        if (offset === 0 && (code & KIND_MASK) === WRITE && (thread.operand & KIND_MASK) === WRITE) continue;
        thread.operand = code;
        thread.operandOffset = offset;
        continue;
      }
      if (code >> KIND_BITS !== page || offset < thread.stretch.from || offset >= thread.stretch.to) {
        page = code >> KIND_BITS;
        this.enter(thread, this.code.stretchAt(page, offset));
      } else if (thread.stretch.isLibrary) this.noteReturn(thread);
      thread.offset = offset;
      thread.operand = NONE;
    }
    this.followed = end;
  }

  private enter(thread: Thread, stretch: Stretch): void {
    const wasInLibrary = thread.stretch.isLibrary;
    if (stretch.isLibrary && !wasInLibrary) thread.caller = instructionOf(thread);
    if (stretch.isLibrary) this.noteReturn(thread);
    else if (wasInLibrary && (thread.operand & KIND_MASK) === WRITE) {
      // A callback that was left by longjmp is forgotten when its place on the stack is used again.
      this.endCallback(thread);
      const { operandOffset: offset, caller } = thread;
      thread.callbacks.push({ pageAddress: this.operandPage(thread), offset, caller });
    }
    thread.stretch = stretch;
  }

  /** The return may come from the library itself, if the callback ended by jumping there. */
  private noteReturn(thread: Thread): void {
    const ended = (thread.operand & KIND_MASK) === READ ? this.endCallback(thread) : undefined;
    if (ended) thread.caller = ended.caller;
  }

  /** Ends the callback whose return address is at the thread's operand, and those within it. */
  private endCallback(thread: Thread): Callback | undefined {
    const { callbacks, operandOffset } = thread;
    for (let depth = callbacks.length - 1; depth >= 0; depth--)
      if (callbacks[depth].offset === operandOffset && callbacks[depth].pageAddress === this.operandPage(thread))
        return callbacks.splice(depth)[0];
    return undefined;
  }

  private operandPage({ operand }: Thread): bigint {
    return this.simulation.kernel.spaces.addressOf(operand >> KIND_BITS);
  }

  private process(): Process {
    const { running } = this.simulation.calls;
    const process = this.processes.get(running) ?? processOf(newThread());
    this.processes.set(running, process);
    return process;
  }

  private beforeEvent(event: TraceEvent): void {
    this.followUntil(this.simulation.position);
    const process = this.process();
    if (CHANGES_CODE.has(event.type)) this.code.forget();
    if (event.type === 'exec' || event.type === 'exit') this.processes.delete(this.simulation.calls.running);
    if (event.type === 'fork')
      this.processes.set(event.pid, processOf({ ...process.running, callbacks: [...process.running.callbacks] }));
    if (event.type !== 'thread') return;
    process.running = process.threads.get(event.tid) ?? newThread();
    process.threads.set(event.tid, process.running);
  }
}
