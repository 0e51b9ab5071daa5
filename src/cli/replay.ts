import { pathOf } from '../library/paths.js';
import { type ReplayOptions, replaySource } from '../library/replay.js';
import { pathsOf, type Source } from '../library/sources.js';
import type { Replayed, ReplayHooks } from '../machine/replay.js';
import { modulePathOf } from '../policies/custom.js';
import { MmulabError } from '../support/errors.js';
import { refuseOverwrite, writeWhole, writeWholeInterruptibly } from '../support/output-file.js';
import { formatCount } from '../support/units.js';
import type { Trace } from '../trace/model.js';
import { showProgress } from './console.js';
import type { Flags } from './options.js';
import { commandTask } from './sources.js';

/** Refuses output files that are inputs, or each other, or standard output while that has the result. */
export function checkOutputs(sources: Source[], flags: Flags, outputs = [flags.html]): void {
  const policies = (flags.policy ?? '').split(',').map(modulePathOf);
  const inputs = [...pathsOf(sources), ...policies, flags.backingFile].filter((name) => name !== undefined).map(pathOf);
  if (flags.figure !== undefined && flags.svg === undefined)
    throw new MmulabError('--figure chooses what --svg writes; add --svg FILE');
  const given = [...outputs, flags.svg].filter((output) => output !== undefined);
  if (given.includes('-')) throw new MmulabError('standard output is taken by the result; name a file');
  if (new Set(given).size < given.length) throw new MmulabError('two outputs have the same name; give each its own');
  for (const output of given) refuseOverwrite(output, inputs);
}

/** The library's replay, with a bar and `--events`. */
export function replayGiven(
  source: Source,
  flags: Flags & { image?: string },
  hooksFor: (trace: Trace) => ReplayHooks,
): Promise<Replayed> {
  checkOutputs([source], flags, [flags.events, flags.html, flags.image]);
  const replay = (onEvent?: ReplayOptions['onEvent']): Promise<Replayed> =>
    replaySource(source, { ...flags, onEvent }, commandTask(), (trace) => ({
      progress: ({ position }, survey) =>
        showProgress(survey ? position / survey.accesses : trace.progress?.(), `${formatCount(position)} accesses`),
      ...hooksFor(trace),
    }));
  if (flags.events === undefined) return replay();
  // A user's policy may loop.
  const write = modulePathOf(flags.policy ?? '') === undefined ? writeWhole : writeWholeInterruptibly;
  return write(flags.events, (file) => replay((event) => file.write(`${JSON.stringify(event)}\n`)));
}
