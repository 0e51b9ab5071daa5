import { MmulabError } from '../../support/errors.js';
import { shellCommand } from '../../support/shell.js';
import type { Input, Unpacker } from './input.js';

/** Without -f, zstd ignores a symbolic link. */
export const UNZSTD = 'zstd -dc -f';

export function unpacker(words: string, seeks = false): Unpacker {
  return { command: (file) => `${words} ${file}`, seeks };
}

/** Programs take a leading dash for an option, and tar takes what is before a colon for a host. */
function asArgument(path: string): string {
  return shellCommand([/^-|^[^/]*:/.test(path) ? `./${path}` : path]);
}

/** The shell command that takes the file through the layers already unpacked, through `last`, and into mmulab. */
export function pipeCommand({ path, unpackedBy = [] }: Input, last: Unpacker): string {
  const programs = [...unpackedBy, last];
  // The dots stand for whatever wrote to the pipe.
  const start = path === undefined ? '...' : programs[0].command(asArgument(path));
  const pipeline = programs
    .slice(path === undefined ? 0 : 1)
    .reduce(
      (before, { command, seeks }) =>
        seeks ? `{ t=$(mktemp) && ${before} > "$t" && ${command('"$t"')}; rm "$t"; }` : `${before} | ${command('-')}`,
      start,
    );
  return `${pipeline} | mmulab run -`;
}

/** Refuses a sound file that another program can unpack. `what` follows its name. */
export function cannotUnpack(input: Input, what: string, program: Unpacker): MmulabError {
  return new MmulabError(`${input.name} ${what}; unpack it, or pipe it in: ${pipeCommand(input, program)}`);
}
