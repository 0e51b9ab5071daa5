// Starts a program under valgrind.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { MmulabError } from '../support/errors.js';
import { inheritedDescriptors } from './inherited-descriptors.js';
import { findProgram } from './programs.js';
import { stackOption } from './stack-limit.js';

/** Without the first two, valgrind drops loads whose value is unused; without the third, it runs instructions ahead. */
const EXACT_OPTIONS = [
  '--px-default=allregs-at-each-insn',
  '--px-file-backed=allregs-at-each-insn',
  '--vex-guest-chase=no',
  '--command-line-only=yes',
  '--vgdb=no',
];

export interface RecordRequest {
  command: string[];
  /** The descriptor that the program's standard output goes to. */
  outputTo: number;
  skip: number;
  limit: number;
  /** The function whose call is the phase to keep, or the mark that begins it. */
  phase?: string;
  /** Asks for a reduced trace, which is good for this many frames or more. */
  minFrames?: number;
  /** Ends the recording, with a whole file. Its reason is the signal that the program gets first. */
  stop: AbortSignal;
  onProgress(accesses: number): void;
  warn(message: string): void;
}

export interface RecordResult {
  accesses: number;
  exitCode: number | null;
  signal: string | null;
  /** Whether mmulab ended the program, at a limit or a signal. */
  cutShort: boolean;
  childProcesses: number;
  /** `warmup` is how many of the accesses come before it. */
  phase?: { warmup: number; ended: boolean };
}

/** How long a program has to take the hint of a signal. */
export const GRACE_MS = 500;

/** Debian's `valgrind` is a script that changes how the program finds libraries and allocates, around the real one. */
export function findValgrind(): string {
  if (process.platform !== 'linux')
    throw new MmulabError('record needs Linux and valgrind; elsewhere, make a trace with Pin or DynamoRIO');
  const valgrind = findProgram('valgrind');
  if (valgrind) return findProgram(`${valgrind}.bin`) ?? valgrind;
  throw new MmulabError(
    'record needs valgrind, which is not on the PATH; on Debian or Ubuntu, run: sudo apt-get install valgrind',
  );
}

export async function launch(
  { command, outputTo }: RecordRequest,
  options: string[],
  { env = {}, pipeAt }: { env?: NodeJS.ProcessEnv; pipeAt?: number },
): Promise<ChildProcess> {
  const stdio: (number | 'pipe' | undefined)[] = [0, outputTo, 2];
  for (const descriptor of inheritedDescriptors()) stdio[descriptor] = descriptor;
  if (pipeAt !== undefined) stdio[pipeAt] = 'pipe';
  const child = spawn(findValgrind(), [...EXACT_OPTIONS, stackOption(), ...options, '--', ...command], {
    stdio: Array.from(stdio, (use) => use ?? 'ignore'),
    env: { ...process.env, ...env },
  });
  await once(child, 'spawn');
  return child;
}

export const isRunning = (child: ChildProcess): boolean => child.exitCode === null && child.signalCode === null;

/** What a trace keeps of a command: not the program's folder, so that the trace can be shared. */
export const commandToKeep = ([program, ...rest]: string[]): string[] => [program.replace(/.*\//, ''), ...rest];
