// What the commands give to the library: a source, and a task that speaks to the terminal.
import { checkSource, checkSources, refsSource, type Source } from '../library/sources.js';
import { Task } from '../library/task.js';
import { mergedIfTenants } from '../library/tenants.js';
import { MmulabError } from '../support/errors.js';
import { showProgress, warn } from './console.js';
import type { Flags } from './options.js';
import { programSource } from './programs.js';

/** The trace that a command was given: a file, `-`, or `--refs`. */
export function sourceOf(name: string | undefined, { refs, refsName = '--refs' }: Flags): Source {
  if (name !== undefined && refs !== undefined) throw new MmulabError(`both ${name} and --refs name a trace; give one`);
  if (name !== undefined) return checkSource(name);
  if (refs !== undefined) return refsSource({ refs }, refsName);
  throw new MmulabError('name a trace: a file, - for standard input, demo:compiler, or --refs 7,0,1');
}

/** The traces that a command was given, or the program after `--`. With `--quantum` they are one. */
export async function sourcesOf(names: string[], flags: Flags): Promise<Source[]> {
  const program = await programSource(names, flags);
  const sources = program ? [program] : names.length > 0 ? checkSources(names) : [];
  if (flags.refs !== undefined) sources.push(sourceOf(undefined, flags));
  return mergedIfTenants(sources, flags);
}

/** For a command that takes one trace. */
export async function sourceOrProgramOf(names: string[], flags: Flags): Promise<Source> {
  const sources = await sourcesOf(names, flags);
  if (sources.length === 1) return sources[0];
  if (names.length > 1)
    throw new MmulabError(
      `${names[0]} is no program, and this command takes one trace; put -- before a program, or add --quantum 1000 to run traces together`,
    );
  return sourceOf(names[0], flags);
}

/** The bar shows the reading of a trace, and then the `work` that follows it. */
export function commandTask(work?: string): Task {
  const onProgress = work === undefined ? undefined : (share: number) => showProgress(share, work);
  return new Task({ onWarning: warn, onProgress }, (share) => showProgress(share, 'reading'));
}
