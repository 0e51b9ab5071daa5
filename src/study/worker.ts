// The entry of worker threads. Each export is a task.
import { setTimeout as delay } from 'node:timers/promises';
import { blameStray, divertWorkerPrinting, policyFiles } from '../policies/strays.js';
import { type Profile, type Slice, Stopwatch, type TimingTask } from './overhead/stopwatch.js';
import * as job from './sweep/job.js';

let failTask: (error: unknown) => void = () => {};

/** A policy's stray error fails the task that is running, and leaves the thread alive for the others. */
function guarded<Task, Result>(run: (task: Task) => Promise<Result>): (task: Task) => Promise<Result> {
  const settled = async (task: Task): Promise<Result> => {
    const result = await run(task);
    // A task may never have given way, and an idle thread runs no timers.
    if (policyFiles.size > 0) await delay(1);
    return result;
  };
  return (task) =>
    new Promise((resolve, reject) => {
      failTask = reject;
      settled(task).then(resolve, reject);
    });
}

const stopwatch = new Stopwatch();
export const startTiming = guarded((task: TimingTask) => stopwatch.start(task));
export const timeSlice = guarded((slice: Slice) => stopwatch.timeSlice(slice));
export const finishTiming = guarded((profile: Profile) => stopwatch.finish(profile));
export const runJob = guarded(job.runJob);

divertWorkerPrinting();
process.on('uncaughtException', (error) => failTask(blameStray(error)));
process.on('unhandledRejection', (reason) => failTask(blameStray(reason)));

// A policy that ended its thread would leave its task unanswered for ever.
process.exit = (code): never => {
  throw new Error(`it called process.exit(${code ?? ''})`);
};
