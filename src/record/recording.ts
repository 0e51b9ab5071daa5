import { setTimeout as delay } from 'node:timers/promises';
import { MmulabError } from '../support/errors.js';
import { writeWhole } from '../support/output-file.js';
import { buildTool, NoTool } from './build-tool.js';
import { recordWithLackey } from './lackey/recording.js';
import { findValgrind, type RecordRequest, type RecordResult } from './launch.js';
import { findProgram } from './programs.js';
import { recordWithTool } from './tool-recording.js';

export const RECORDERS = ['auto', 'tool', 'lackey'] as const;
export type Recorder = (typeof RECORDERS)[number];

/** The tool ends a window only between blocks, and a fetch and its operand may each lie on two pages. */
const LEAST_MIN_FRAMES = 4;
const SIGNAL_WAIT_MS = 1000;

async function toolFor(
  recorder: Recorder,
  valgrind: string,
  { stop, warn, minFrames }: RecordRequest,
): Promise<string | undefined> {
  if (recorder === 'lackey' && minFrames !== undefined)
    throw new MmulabError('lackey cannot reduce a recording; record all of it, and then use convert --reduce');
  if (recorder === 'lackey') return undefined;
  try {
    return await buildTool(valgrind);
  } catch (error) {
    if (!(error instanceof NoTool)) throw error;
    // Ctrl-C ends the compiler too, which is no reason to turn to lackey. Its end may be heard of before the signal.
    if ((error.cause as { signal?: string } | undefined)?.signal === 'SIGINT')
      await delay(SIGNAL_WAIT_MS, undefined, { signal: stop }).catch(() => {});
    if (stop.aborted) return undefined;
    if (recorder === 'tool') throw new MmulabError(`the recorder cannot be built: ${error.message}`);
    if (minFrames !== undefined)
      throw new MmulabError(`lackey cannot reduce a recording, and the recorder cannot be built: ${error.message}`);
    warn(`recording with lackey, which is 50 to 90 times slower and follows no children, as ${error.message}`);
    return undefined;
  }
}

/** Records a program into a .mmut file, whole or not at all. */
export async function record(
  output: string,
  recorder: Recorder,
  request: RecordRequest,
): Promise<RecordResult & { recorder: Recorder }> {
  if (request.minFrames !== undefined && request.minFrames < LEAST_MIN_FRAMES)
    throw new MmulabError(
      `--min-frames must be ${LEAST_MIN_FRAMES} or more while recording; for fewer, record without --reduce`,
    );
  const valgrind = findValgrind();
  const [program] = request.command;
  if (!findProgram(program)) throw new MmulabError(`cannot run ${program}: no such program, or it is not executable`);
  const tool = await toolFor(recorder, valgrind, request);
  if (request.stop.aborted) throw new MmulabError(`stopped before ${program} began; nothing was recorded`);
  if (!tool && request.phase !== undefined)
    throw new MmulabError("lackey cannot find a phase; that takes mmulab's own tool, which is --recorder tool");
  const result = await writeWhole(output, (file) => {
    const write = (bytes: Uint8Array): void => file.write(bytes);
    return tool ? recordWithTool(tool, request, write) : recordWithLackey(request, write);
  });
  return { ...result, recorder: tool ? 'tool' : 'lackey' };
}
