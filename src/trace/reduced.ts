// What a reduced trace cannot be asked.
import { MmulabError } from '../support/errors.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { parseCount } from '../support/units.js';
import type { Paging } from './model.js';

export function needsFullTrace(name: string, consequence: string): MmulabError {
  return new MmulabError(`${name} is reduced, so ${consequence}; use a trace that was made without --reduce`);
}

/** `shift` is how many bits larger than the trace's the pages are to be. */
export function checkPagingOfReduced(name: string, { split, fetch, modifyTwice }: Paging, shift: number): void {
  if (shift < 0) throw needsFullTrace(name, 'it cannot tell pages under 4 KiB apart');
  const flag = !split ? '--no-split' : !fetch ? '--no-fetch' : modifyTwice ? '--modify twice' : undefined;
  if (flag) throw needsFullTrace(name, `it cannot count accesses as ${flag} does`);
}

export const MIN_FRAMES = 256;

/** The least memory that a trace is to be good for, if it is to be reduced. */
export function minFramesOf({
  reduce,
  minFrames,
}: {
  reduce?: boolean;
  minFrames?: number | string;
}): number | undefined {
  if (!reduce && minFrames !== undefined) throw new MmulabError('--min-frames is for a reduced trace; add --reduce');
  if (!reduce) return undefined;
  const frames = parseCount('--min-frames', minFrames ?? MIN_FRAMES, 1);
  checkLimit('--min-frames', frames, LIMITS.frames);
  return frames;
}
