import { withEvents } from '../inspect/events.js';
import { type Replayed, type ReplayHooks, replayTrace } from '../machine/replay.js';
import { resolveSettings } from '../machine/settings.js';
import { choosePolicy, modulePathOf } from '../policies/custom.js';
import { MmulabError } from '../support/errors.js';
import { refuseOverwrite, writeWhole, writeWholeInterruptibly } from '../support/output-file.js';
import type { Trace } from '../trace/model.js';
import { warn } from './console.js';
import type { Flags } from './options.js';
import { openGiven, pathOf, replayProgress, withProgress } from './traces.js';

/** Refuses output files that are inputs, or each other, or standard output while that has the result. */
export function checkOutputs(names: (string | undefined)[], flags: Flags, outputs: (string | undefined)[]): void {
  const policies = (flags.policy ?? '').split(',').map(modulePathOf);
  const inputs = [...names, ...policies, flags.backingFile].filter((name) => name !== undefined).map(pathOf);
  if (flags.figure !== undefined && flags.svg === undefined)
    throw new MmulabError('--figure chooses what --svg writes; add --svg FILE');
  const given = [...outputs, flags.svg].filter((output) => output !== undefined);
  if (given.includes('-')) throw new MmulabError('standard output is taken by the result; name a file');
  if (new Set(given).size < given.length) throw new MmulabError('two outputs have the same name; give each its own');
  for (const output of given) refuseOverwrite(output, inputs);
}

/** What every single-replay command does first. Options are checked before the trace is opened. */
export async function replayGiven(
  name: string | undefined,
  flags: Flags & { image?: string },
  hooksFor: (trace: Trace) => ReplayHooks = () => ({}),
): Promise<Replayed> {
  const settings = resolveSettings(flags);
  const policy = await choosePolicy(flags.policy);
  checkOutputs([name], flags, [flags.events, flags.html, flags.image]);
  const trace = await openGiven(name, flags);
  const hooks = { progress: replayProgress(trace), ...hooksFor(trace) };
  const replay = (all: ReplayHooks): Promise<Replayed> => replayTrace(withProgress(trace), settings, policy, all);
  // A user's policy may loop.
  const write = modulePathOf(flags.policy ?? '') === undefined ? writeWhole : writeWholeInterruptibly;
  const replayed = await (flags.events === undefined
    ? replay(hooks)
    : write(flags.events, (file) =>
        replay(withEvents(hooks, trace, (event) => file.write(`${JSON.stringify(event)}\n`))),
      ));
  if (settings.backing !== 'auto' && flags.backingFile === undefined && replayed.simulation.kernel.spaces.hasMappings) {
    warn(`--backing has no effect where a trace maps its own memory, as ${trace.name} does`);
  }
  return replayed;
}
