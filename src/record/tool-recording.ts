// Records a program, and all that it starts, with our own tool.
import { type ChildProcess, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { onAbruptEnd } from '../support/cleanup.js';
import { MmulabError } from '../support/errors.js';
import { withScratchFolder } from '../support/spill.js';
import { plural } from '../support/units.js';
import { LEVELS, NativeWriter, type NewChunk } from '../trace/native/writer.js';
import { describeUnfollowed } from '../trace/unfollowed.js';
import { TOOL_NAME } from './build-tool.js';
import { ChunkBuilder } from './chunk-builder.js';
import { complaintInLogs, describeComplaint } from './complaints.js';
import { LandmarkBuilder } from './landmark-builder.js';
import { commandToKeep, GRACE_MS, isRunning, launch, type RecordRequest, type RecordResult } from './launch.js';
import { Phase, phaseOptions } from './phase.js';
import { Pipe } from './pipe.js';
import { ToolStream } from './tool-stream.js';

const WATCH_MS = 20;
/** What the program leaves running is waited for, until it has been silent for this long. */
const SILENCE_MS = 2000;

export const toolOptions = (pipe: string): string[] => [
  `--tool=${TOOL_NAME}`,
  `--pipe=${pipe}`,
  '--watcher=-1',
  '--trace-children=yes',
  '--fair-sched=try',
  '--quiet',
  // Quiet would also hide that valgrind lacks an instruction.
  '--sigill-diagnostics=yes',
];

function reducingOptions({ minFrames, skip, limit }: RecordRequest): string[] {
  if (minFrames === undefined) return [];
  const edges = [skip, skip + limit].filter((edge) => edge > 0 && Number.isFinite(edge));
  return [`--min-frames=${minFrames}`, ...edges.map((edge) => `--edge=${edge}`)];
}

function isAlive(pid: number): boolean {
  try {
    return !/^\d+ \(.*\) [ZX]/s.test(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

/** Decides when the recording is over. A process has no end of the pipe open during an exec, so one is held for it. */
class Supervisor {
  wasCut = false;
  lastHeard = performance.now();
  private killAt = Number.POSITIVE_INFINITY;
  private isHolding = true;
  /** A process that was killed says nothing, and its pid may go to a stranger. */
  private readonly gone = new WeakSet<object>();

  constructor(
    private readonly child: ChildProcess,
    private readonly known: Map<number, object>,
    private readonly heldEnd: number,
    private readonly warn: RecordRequest['warn'],
  ) {}

  stop(signal: NodeJS.Signals): void {
    this.wasCut ||= this.alive().length > 0;
    this.killAt = Math.min(this.killAt, performance.now() + (signal === 'SIGKILL' ? 0 : GRACE_MS));
    if (isRunning(this.child)) this.child.kill(signal);
    this.check();
  }

  check(): void {
    const now = performance.now();
    const alive = this.alive();
    if (isRunning(this.child) && now < this.killAt) return;
    if (alive.length > 0 && !this.wasCut && now - this.lastHeard > SILENCE_MS) {
      this.warn(`ended ${plural(alive.length, 'idle process', 'idle processes')} that the program left running`);
      this.wasCut = true;
      this.killAt = now;
    }
    if (now >= this.killAt) this.killAll();
    if (alive.length === 0 && now - this.lastHeard >= WATCH_MS) this.letGo();
  }

  killAll(): void {
    for (const pid of this.alive()) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended by itself since.
      }
    }
  }

  letGo(): void {
    if (this.isHolding) fs.closeSync(this.heldEnd);
    this.isHolding = false;
  }

  private alive(): number[] {
    const alive = new Set(isRunning(this.child) ? [this.child.pid ?? 0].filter(isAlive) : []);
    for (const [pid, known] of this.known) {
      if (!this.gone.has(known) && isAlive(pid)) alive.add(pid);
      else this.gone.add(known);
    }
    return [...alive];
  }
}

async function recordIn(
  folder: string,
  tool: string,
  request: RecordRequest,
  writer: NativeWriter,
): Promise<RecordResult> {
  const pipePath = path.join(folder, 'pipe');
  // The PATH is the program's, and may have none of the system's folders.
  execFileSync('mkfifo', ['-m', '600', pipePath], { env: { PATH: `/usr/bin:/bin:${process.env.PATH}` } });
  const heldEnd = fs.openSync(pipePath, 'r+');
  const pipe = new Pipe(pipePath);
  let failure: unknown;
  const phase = new Phase(request);
  const emit = (chunk: NewChunk): void => {
    try {
      if (failure === undefined) writer.add(chunk);
    } catch (error) {
      failure = error;
    }
  };
  const builder =
    request.minFrames === undefined ? new ChunkBuilder(phase.part, emit) : new LandmarkBuilder(phase.part, emit);
  const stream = new ToolStream(builder, phase);
  const log = `--log-file=${folder.replaceAll('%', '%%')}/log.%p`;
  const child = await launch(
    request,
    [...toolOptions(pipePath), ...phaseOptions(request), ...reducingOptions(request), log],
    {
      env: { VALGRIND_LIB: tool },
    },
  );
  const supervisor = new Supervisor(child, stream.processes.live, heldEnd, request.warn);
  const stop = (): void => supervisor.stop(request.stop.reason);
  const watch = setInterval(() => supervisor.check(), WATCH_MS);
  const cancelCleanUp = onAbruptEnd(() => supervisor.killAll());
  request.stop.addEventListener('abort', stop);
  if (request.stop.aborted) stop();
  try {
    // After a failure to write, the pipe is still read to its end, as that is how new processes are heard of and ended.
    await pipe.drain(stream, () => {
      supervisor.lastHeard = performance.now();
      if (builder.isPastLimit || failure !== undefined) supervisor.stop('SIGKILL');
      request.onProgress(builder.accesses + builder.skipped);
    });
    if (isRunning(child)) await once(child, 'exit');
  } finally {
    clearInterval(watch);
    cancelCleanUp();
    request.stop.removeEventListener('abort', stop);
    supervisor.killAll();
    supervisor.letGo();
    pipe.close();
  }
  builder.flush();
  if (failure !== undefined) throw failure;
  if (child.exitCode !== null) stream.processes.reap(child.pid ?? 0, true);
  const complaint = complaintInLogs(folder) ?? (stream.processes.hasLostOne ? 'a process ended outside it' : undefined);
  if (complaint) request.warn(describeComplaint(complaint));
  const unfollowed = [...stream.unfollowed].sort();
  if (unfollowed.length > 0) request.warn(describeUnfollowed('the program', unfollowed));
  const { accesses, skipped } = builder;
  if (accesses === 0)
    throw new MmulabError(
      skipped > 0
        ? `--skip leaves nothing: the program made ${plural(skipped, 'access', 'accesses')}`
        : `valgrind could not run ${request.command[0]}`,
    );
  const cutShort = supervisor.wasCut || builder.isPastLimit;
  phase.check(cutShort);
  writer.finish(
    { cut: cutShort || complaint !== undefined || child.signalCode === 'SIGKILL', skipped, unfollowed },
    stream.symbols.list(),
  );
  return {
    accesses,
    exitCode: child.exitCode,
    signal: child.signalCode,
    cutShort,
    childProcesses: stream.processes.children,
    ...(phase.start !== undefined && { phase: { warmup: phase.start, ended: phase.hasEnded } }),
  };
}

/** `tool` is the folder that the tool was built into. */
export async function recordWithTool(
  tool: string,
  request: RecordRequest,
  write: (bytes: Uint8Array) => void,
): Promise<RecordResult> {
  const writer = await NativeWriter.open(
    { unit: 'address', command: commandToKeep(request.command), phase: request.phase, minFrames: request.minFrames },
    request.minFrames === undefined ? LEVELS.recording : LEVELS.converting,
    write,
  );
  return withScratchFolder((folder) => recordIn(folder, tool, request, writer)).finally(() => writer.close());
}
