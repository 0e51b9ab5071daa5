import { buildReport } from '../../machine/build-report.js';
import type { RunOptions } from '../../machine/options.js';
import { type Replayed, type ReplayHooks, replayWorkload } from '../../machine/replay.js';
import type { Report } from '../../machine/report.js';
import { resolveSettings } from '../../machine/settings.js';
import { type Prepared, workloadOf } from '../../machine/workload.js';
import { choosePolicy } from '../../policies/custom.js';
import type { PolicyDefinition } from '../../policies/policy.js';
import { type Floor, floorsOf } from '../floor/floor.js';
import type { ShareCell } from './job-progress.js';
import type { Job } from './plan.js';

/** The work of jobs that differ only in their costs. */
export interface JobTask {
  prepared: Prepared;
  options: Job['options'];
  costs: RunOptions['cost'][];
  findsFloor?: boolean;
  share: ShareCell;
}

export interface Answer {
  report: Report;
  floor?: Floor;
}

/**
 * Answers for each of the costs in turn, or only for the first if the counts depend on them. Floors are found for all,
 * as they share their work. `checkIn` may throw, to end the replay.
 */
export async function replayPrepared(
  { prepared, options, costs, findsFloor, share }: JobTask,
  policy: string | PolicyDefinition,
  checkIn?: () => void,
): Promise<Answer[]> {
  const machines = costs.map((cost) => resolveSettings({ ...options, cost }));
  const progress: ReplayHooks['progress'] = ({ position }) => {
    // `--frames all` may replay more than once.
    share[0] = Math.max(share[0], position / Math.max(prepared.survey.accesses, 1));
    checkIn?.();
  };
  const [workload, choice] = [workloadOf(prepared, machines[0]), await choosePolicy(policy)];
  const replay = (index: number): Promise<Replayed> => replayWorkload(workload, machines[index], choice, { progress });
  const { simulation, report } = await replay(0);
  if (!findsFloor)
    return simulation.dependsOnCosts
      ? [{ report }]
      : machines.map((machine) => ({ report: buildReport(simulation, report.trace, machine) }));
  const floorAt = await floorsOf(workload, machines[0], report.config.frames, { progress });
  const answers: Answer[] = [];
  for (const [index, machine] of machines.entries())
    answers.push({ report: index === 0 ? report : (await replay(index)).report, floor: floorAt(machine) });
  return answers;
}

/** Runs in a worker thread. */
export function runJob(task: JobTask): Promise<Answer[]> {
  return replayPrepared(task, task.options.policy);
}
