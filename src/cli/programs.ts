// Recording for the commands: into a file, or in place of a trace.
import { openSync } from 'node:fs';
import path from 'node:path';
import { checkSource, type Source } from '../library/sources.js';
import type { RecordResult } from '../record/launch.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { refuseOverwrite } from '../support/output-file.js';
import { withScratchFolder } from '../support/spill.js';
import { formatCount, parseCount } from '../support/units.js';
import { MARKS } from '../trace/phase.js';
import { minFramesOf } from '../trace/reduced.js';
import { showProgress, warn } from './console.js';
import type { Flags } from './options.js';

const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];
const LONG_RECORDING_MS = 10_000;

export interface RecordFlags extends Pick<Flags, 'json' | 'csv' | 'limit' | 'reduce' | 'minFrames'> {
  skip?: string;
  recorder?: string;
  phase?: string;
  phaseMarks?: boolean;
}

function phaseOf({ phase, phaseMarks, skip }: RecordFlags): string | undefined {
  if (phase === '') throw new MmulabError("--phase needs a function's name");
  if (phase !== undefined && phaseMarks)
    throw new MmulabError('--phase and --phase-marks each choose a phase; give one');
  if (skip !== undefined && (phase || phaseMarks))
    throw new MmulabError('a phase starts warm from all that came before it; leave out --skip');
  return phaseMarks ? MARKS.begin : phase;
}

export async function recordProgram(
  command: string[],
  output: string,
  flags: RecordFlags,
  stop: AbortSignal,
): Promise<RecordResult> {
  const { RECORDERS, record } = await import('../record/recording.js');
  const { findProgram } = await import('../record/programs.js');
  refuseOverwrite(output, [findProgram(command[0]) ?? '', '-', ...command.slice(1)]);
  const minFrames = minFramesOf(flags);
  const recorder = oneOf('--recorder', flags.recorder ?? 'auto', RECORDERS);
  let adviseAt = minFrames === undefined && recorder !== 'lackey' ? performance.now() + LONG_RECORDING_MS : undefined;
  const onProgress = (accesses: number): void => {
    if (adviseAt !== undefined && performance.now() > adviseAt) {
      adviseAt = undefined;
      warn('this is recording every access; if you need faults and not the TLB, --reduce is far faster');
    }
    showProgress(undefined, `recorded ${formatCount(accesses)} accesses`);
  };
  return record(output, recorder, {
    command,
    minFrames,
    outputTo: flags.json || flags.csv ? STANDARD_ERROR : STANDARD_OUTPUT,
    skip: parseCount('--skip', flags.skip ?? 0),
    limit: flags.limit === undefined ? Number.POSITIVE_INFINITY : parseCount('--limit', flags.limit, 1),
    phase: phaseOf(flags),
    stop,
    onProgress,
    warn,
  });
}

export function describeEnding({ cutShort, signal, exitCode, phase }: RecordResult): string {
  if (phase?.ended) return 'the program was stopped at the end of the phase';
  return `the program ${cutShort ? 'was stopped' : signal ? `died of ${signal}` : `exited with ${exitCode}`}`;
}

/** The words after `--`, if the first names a program and not a trace. */
export async function programIn(names: string[]): Promise<string[] | undefined> {
  const dashes = process.argv.indexOf('--');
  const command = dashes < 0 ? [] : process.argv.slice(dashes + 1);
  if (command.length === 0 || !(await import('../record/programs.js')).namesProgram(command[0])) return undefined;
  if (names.length > command.length)
    throw new MmulabError(`both ${names[0]} and a program after -- name a trace; give one`);
  return command;
}

/** The program after `--`, if there is one. It runs when its trace is first opened, after the options have been checked. */
export async function programSource(names: string[], flags: Flags): Promise<Source | undefined> {
  const command = await programIn(names);
  if (!command && (flags.reduce || flags.minFrames !== undefined))
    throw new MmulabError(
      `${flags.reduce ? '--reduce' : '--min-frames'} is for recording a program after --; to reduce a trace, use convert --reduce`,
    );
  if (!command) return undefined;
  if (flags.refs !== undefined) throw new MmulabError('both --refs and a program after -- name a trace; give one');
  if ('out' in flags)
    throw new MmulabError('--out saves results for a trace that stays; record the program to a file first');
  // --limit counts accesses as they are replayed, which is what is recorded only at the usual settings.
  const isAsRecorded = flags.pageSize === undefined && flags.fetch !== false && flags.split !== false;
  const record = async (folder: string): Promise<string> => {
    const file = path.join(folder, 'program.mmut');
    const limit = isAsRecorded ? flags.limit : undefined;
    const result = await recordProgram(command, file, { ...flags, limit }, new AbortController().signal);
    if (result.exitCode !== 0 && !result.cutShort) warn(describeEnding(result));
    // The folder goes before the replay, so that a signal has nothing to clean up, and can end a policy that loops.
    return `/proc/self/fd/${openSync(file, 'r')}`;
  };
  const name = path.basename(command[0]);
  let recorded: Promise<string> | undefined;
  return {
    name,
    path: command[0],
    async open(options, task) {
      recorded ??= withScratchFolder(record);
      return { ...(await checkSource(await recorded).open(options, task)), name };
    },
  };
}
