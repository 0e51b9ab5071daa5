import { pathOf } from '../library/paths.js';
import { type ReplayOptions, replaySource } from '../library/replay.js';
import { pathsOf, type Source } from '../library/sources.js';
import type { Replayed, ReplayHooks } from '../machine/replay.js';
import { modulePathOf } from '../policies/custom.js';
import { csvRowWriter } from '../report/csv.js';
import { DEFAULT_INTERVAL, IntervalCounter } from '../study/intervals.js';
import { MmulabError } from '../support/errors.js';
import { type OutputFile, refuseOverwrite, writeWhole, writeWholeInterruptibly } from '../support/output-file.js';
import { formatCount, parseCount } from '../support/units.js';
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

/** The library's replay, with a bar, `--events` and `--timeline`. */
export function replayGiven(
  source: Source,
  flags: Flags & { image?: string; interval?: string },
  hooksFor: (trace: Trace) => ReplayHooks,
): Promise<Replayed> {
  checkOutputs([source], flags, [flags.events, flags.timeline, flags.html, flags.image]);
  if (flags.interval !== undefined && flags.timeline === undefined)
    throw new MmulabError('--interval is the length of a row of --timeline; add --timeline FILE');
  const interval = parseCount('--interval', flags.interval ?? DEFAULT_INTERVAL, 1);
  const replay = async (events?: OutputFile, timeline?: OutputFile): Promise<Replayed> => {
    const onEvent: ReplayOptions['onEvent'] = events && ((event) => events.write(`${JSON.stringify(event)}\n`));
    let intervals: IntervalCounter | undefined;
    const replayed = await replaySource(source, { ...flags, onEvent }, commandTask(), (trace) => {
      const hooks = hooksFor(trace);
      return {
        progress: ({ position }, survey) =>
          showProgress(survey ? position / survey.accesses : trace.progress?.(), `${formatCount(position)} accesses`),
        ...hooks,
        attach(simulation) {
          const isReduced = trace.reduced?.() !== undefined;
          if (timeline) intervals = new IntervalCounter(simulation, interval, isReduced, csvRowWriter(timeline));
          return hooks.attach?.(simulation);
        },
      };
    });
    intervals?.finish();
    return replayed;
  };
  // A user's policy may loop.
  const write = modulePathOf(flags.policy ?? '') === undefined ? writeWhole : writeWholeInterruptibly;
  const into = (name: string | undefined, fill: (file?: OutputFile) => Promise<Replayed>): Promise<Replayed> =>
    name === undefined ? fill() : write(name, fill);
  return into(flags.events, (events) => into(flags.timeline, (timeline) => replay(events, timeline)));
}
