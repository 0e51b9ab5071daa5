// What every long call shares: warnings, progress and abort.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { throwIfAborted } from '../support/abort.js';
import { withBatchHook } from '../trace/batch-hook.js';
import type { Trace, Warn } from '../trace/model.js';
import { checkOptions, FUNCTION, type OptionTypes, SIGNAL } from './option-types.js';

export interface TaskOptions {
  /** Hears of skipped lines and of guesses about the format. Without it they are process warnings. */
  onWarning?(message: string): void;
  /** Gets a share from 0 to 1. It never falls, and is 1 at the end. */
  onProgress?(share: number): void;
  /** Ends the call with an `AbortError`. */
  signal?: AbortSignal;
}

/** @internal */
export const TASK_TYPES: OptionTypes<TaskOptions> = { onWarning: FUNCTION, onProgress: FUNCTION, signal: SIGNAL };

/** @internal */
export class Task {
  readonly warn: Warn;
  readonly signal?: AbortSignal;
  private share = 0;

  /** `onRead` hears how much of a trace has been read, even where that is not all the work. */
  constructor(
    private readonly options: TaskOptions,
    private readonly onRead?: (share: number | undefined) => void,
  ) {
    this.signal = options.signal;
    this.warn = options.onWarning ?? ((message) => process.emitWarning(message, 'MmulabWarning'));
  }

  /** Also the place where work in this thread stops. */
  readonly progress = (share?: number): void => {
    throwIfAborted(this.signal);
    if (share !== undefined) this.tell(Math.min(share, 1));
    throwIfAborted(this.signal);
  };

  /** A decoder may have worded the abort as a failure of its own. */
  readonly fail = (error: unknown): never => {
    throwIfAborted(this.signal);
    throw error;
  };

  /** The same trace, which stops at an abort. `shareRead` is its progress, where reading is all the work. */
  watch(trace: Trace, shareRead?: () => number | undefined): Trace {
    const { signal, progress } = this;
    return withBatchHook(trace, async () => {
      // A source that never waits would keep the caller's timer from firing.
      if (signal) await nextTurn();
      this.onRead?.(trace.progress?.());
      progress(shareRead?.());
    });
  }

  tell(share: number): void {
    if (!(share > this.share)) return;
    this.share = share;
    this.options.onProgress?.(share);
  }
}

/** @internal Checks the options of a call, and does its work as a task. */
export async function runTask<Options extends TaskOptions, Result>(
  options: Options,
  types: OptionTypes<Omit<Options, keyof TaskOptions>>,
  work: (checked: Options, task: Task) => Promise<Result>,
): Promise<Result> {
  const checked = checkOptions(options, { ...types, ...TASK_TYPES } as OptionTypes<Options>);
  const task = new Task(checked);
  throwIfAborted(task.signal);
  const result = await work(checked, task).catch(task.fail);
  task.tell(1);
  return result;
}
