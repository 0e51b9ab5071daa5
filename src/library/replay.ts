import { type PagingEvent, withEvents } from '../inspect/events.js';
import { warnOfCaveats } from '../machine/caveats.js';
import type { RunOptions } from '../machine/options.js';
import { type Replayed, type ReplayHooks, replayTrace } from '../machine/replay.js';
import type { Report } from '../machine/report.js';
import { resolveSettings } from '../machine/settings.js';
import type { Simulation } from '../machine/simulation.js';
import { choosePolicy } from '../policies/custom.js';
import type { Trace } from '../trace/model.js';
import { FUNCTION, typesFor } from './option-types.js';
import type { Source, TraceSource } from './sources.js';
import { runTask, type Task, type TaskOptions } from './task.js';
import { soleSource, TENANT_TYPES, type TenantOptions } from './tenants.js';

export interface ReplayOptions extends RunOptions, TenantOptions, TaskOptions {
  /** Gets each fault, eviction and write-back, as `--events` writes them. */
  onEvent?(event: PagingEvent): void;
}

/** Replays a trace in any format that the command reads. */
export function replay(source: TraceSource | readonly TraceSource[], options: ReplayOptions = {}): Promise<Report> {
  return runTask(options, { ...typesFor('replay'), ...TENANT_TYPES, onEvent: FUNCTION }, async (checked, task) => {
    let counted: Simulation | undefined;
    const { report } = await replaySource(soleSource(source, checked), checked, task, (trace) => ({
      attach(simulation) {
        counted = simulation;
        return undefined;
      },
      progress(simulation, survey) {
        const share = survey ? simulation.position / survey.accesses : trace.progress?.();
        // The trials that size memory come first, and would use the whole share up.
        task.progress(simulation === counted ? share : undefined);
      },
    }));
    return report;
  });
}

/** @internal Options are checked before the trace is opened. */
export async function replaySource(
  source: Source,
  { onEvent, ...options }: ReplayOptions,
  task: Task,
  hooksFor: (trace: Trace) => ReplayHooks,
): Promise<Replayed> {
  const settings = resolveSettings(options);
  const policy = await choosePolicy(options.policy);
  const trace = await source.open(options, task);
  const hooks = onEvent ? withEvents(hooksFor(trace), trace, onEvent) : hooksFor(trace);
  const replayed = await replayTrace(task.watch(trace), settings, policy, hooks);
  // With `readOrigin`, the backing is not the user's own choice.
  if (settings.backing !== 'auto' && !hooks.readOrigin && replayed.simulation.kernel.spaces.hasMappings)
    task.warn(`--backing has no effect where a trace maps its own memory, as ${trace.name} does`);
  warnOfCaveats([replayed.report], task.warn);
  return replayed;
}
