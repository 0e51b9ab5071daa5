import { availableParallelism } from 'node:os';
import { throwIfAborted } from '../support/abort.js';
import { MmulabError, messageOf } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { parseCount } from '../support/units.js';
import type * as Tasks from './worker.js';

type TaskName = keyof typeof Tasks;

export interface WorkerPool {
  run<Name extends TaskName>(name: Name, task: Parameters<(typeof Tasks)[Name]>[0]): ReturnType<(typeof Tasks)[Name]>;
  close(): Promise<void>;
}

/** An error loses its class between threads. Tasks fail for their input or their policy, so it is the user's to see. */
function rethrow(error: unknown): never {
  throw new MmulabError(messageOf(error), { cause: error });
}

const LOADER_FLAG = /^(?:-r|-C|--require|--import|--conditions|--(?:experimental-)?loader)(?:=|$)/;
const TYPESCRIPT_FLAG = /^--experimental-(?:strip|transform)-types$/;

/**
 * Threads inherit Node's flags, and with `--input-type` none can start from a file. A list of flags is refused if one
 * is for the whole process, so it keeps only those that a policy may need to load.
 */
function threadFlags(flags: string[]): string[] | undefined {
  if (!flags.some((flag) => flag.startsWith('--input-type'))) return undefined;
  return flags.flatMap((flag, index) => {
    if (LOADER_FLAG.test(flag)) return flag.includes('=') ? flag : [flag, flags[index + 1]];
    return TYPESCRIPT_FLAG.test(flag) ? flag : [];
  });
}

/** An abort ends the threads, and fails their tasks. */
export async function openPool(threads: number, signal?: AbortSignal): Promise<WorkerPool> {
  const { Tinypool } = await import('tinypool');
  throwIfAborted(signal);
  const pool = new Tinypool({
    filename: new URL('worker.cjs', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    execArgv: threadFlags(process.execArgv),
  });
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    signal?.removeEventListener('abort', close);
    closing ??= pool.destroy();
    return closing;
  };
  signal?.addEventListener('abort', close);
  // A closed pool would start threads again.
  const run = (name: TaskName, task: unknown): Promise<unknown> =>
    closing ? Promise.reject(new Error('the worker threads have ended')) : pool.run(task, { name });
  return { run: (name, task) => run(name, task).catch(rethrow) as ReturnType<(typeof Tasks)[typeof name]>, close };
}

export function workersOf(workers: number | string | undefined): number {
  const count =
    workers === undefined ? Math.min(availableParallelism(), LIMITS.workers) : parseCount('--workers', workers, 1);
  checkLimit('--workers', count, LIMITS.workers);
  return count;
}
