import { fstatSync, openSync, readSync } from 'node:fs';
import type { ReadOrigin } from '../kernel/config.js';
import { fileError, MmulabError } from '../support/errors.js';
import type { Flags } from './options.js';

/** Pages are read as they are needed, and the file is never opened for writing. */
function originIn(name: string): ReadOrigin {
  try {
    const descriptor = openSync(name, 'r');
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new MmulabError(`--backing-file ${name} must be a regular file`);
    return (_file, offset, into) => {
      if (offset >= 0n && offset < stats.size) readSync(descriptor, into, 0, into.length, offset);
    };
  } catch (error) {
    throw fileError('read', name, error);
  }
}

/** The flags to replay with, and where memory's bytes come from if `--backing-file` was given. */
export function applyBackingFile<T extends Flags>(flags: T): [T, ReadOrigin | undefined] {
  if (flags.backingFile === undefined) return [flags, undefined];
  if ((flags.backing ?? 'file') !== 'file')
    throw new MmulabError('--backing-file backs all of memory with a file; leave out --backing');
  return [{ ...flags, backing: 'file' }, originIn(flags.backingFile)];
}
