// What a user's policy does outside its interface: printing, and failing in a timer or a promise.
import { Writable } from 'node:stream';
import { MmulabError, messageOf } from '../support/errors.js';
import { writeFully } from '../support/output-file.js';

const STANDARD_ERROR = 2;

/** The policy modules that this thread has begun to load, as the user named them. */
export const policyFiles = new Set<string>();

/** It writes at once, so that nothing is lost when a thread is ended or a policy never returns. */
function standardError(): Writable {
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      try {
        writeFully(STANDARD_ERROR, chunk);
      } catch {
        // With standard error closed there is nowhere left to say anything.
      }
      done();
    },
  });
}

/** Keeps standard output for the result. Only for threads of our own: a host's output is not ours to move. */
export function divertPrinting(): void {
  let diverted: Writable | undefined;
  Object.defineProperty(process, 'stdout', { configurable: true, get: () => (diverted ??= standardError()) });
}

/** The same in a worker. Node may at any time call a private method of that thread's stream, so the object must stay. */
export function divertWorkerPrinting(): void {
  const diverted = standardError();
  process.stdout.write = (...args: unknown[]) => Reflect.apply(diverted.write, diverted, args) || true;
}

/** Words an uncaught error. It is left as it is if no policy can have caused it. */
export function blameStray(error: unknown): unknown {
  if (policyFiles.size === 0 || error instanceof MmulabError) return error;
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const places = [...policyFiles].flatMap((file) => {
    const [, after] = stack.split(`/${file.split('/').at(-1)}:`);
    return after === undefined ? [] : `${file}:${Number.parseInt(after, 10)}`;
  });
  const culprit = places[0] ?? [...policyFiles].join(' or ');
  const reason = messageOf(error).split('\n')[0];
  return new MmulabError(`policy ${culprit} failed in a timer or a promise that nothing waits for: ${reason}`, {
    cause: error,
  });
}
