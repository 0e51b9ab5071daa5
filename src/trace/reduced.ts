// What a reduced trace cannot be asked.
import { MmulabError } from '../support/errors.js';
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
