import { constants, openSync, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { unlessAborted } from '../../support/abort.js';
import { fileError, MmulabError } from '../../support/errors.js';
import { ByteStream } from './byte-stream.js';

const READ_BYTES = 1 << 20;

/** A program that writes the contents of a packed file to standard output. */
export interface Unpacker {
  /** The shell command, for a file name that is already quoted; `-` is standard input. */
  command(file: string): string;
  /** It cannot read from a pipe. */
  seeks?: boolean;
}

/** Raw bytes from a file, a pipe or memory. */
export interface Input {
  name: string;
  stream: ByteStream;
  /** Only a regular file can be read out of order. */
  file?: { size: number; readAt(position: number, length: number): Promise<Buffer> };
  /** For advice: the regular file that the bytes come from, and programs that would unpack it this far. */
  path?: string;
  unpackedBy?: Unpacker[];
  progress(): number | undefined;
  close(): Promise<void>;
}

/** Neither an abort nor `close` waits for a source that has stalled. `explain` words the source's own errors. */
export function streamInput(
  name: string,
  source: AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
  explain = (error: unknown): unknown => error,
): Input {
  const iterator = source[Symbol.asyncIterator]();
  let isWaiting = false;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (;;) {
      isWaiting = true;
      const { done, value } = await unlessAborted(Promise.resolve(iterator.next()), signal).catch((error) => {
        throw signal?.aborted ? error : explain(error);
      });
      isWaiting = false;
      if (done) return;
      if (!(value instanceof Uint8Array))
        throw new MmulabError('a trace stream must give bytes; open it without an encoding');
      yield value;
    }
  }
  const close = async (): Promise<void> => {
    // A stream that has stalled ends only when it is destroyed, and any other source may never answer.
    if (source instanceof Readable) source.destroy();
    const returned = Promise.resolve(iterator.return?.());
    if (isWaiting) returned.catch(() => {});
    else await unlessAborted(returned, signal).catch((error) => signal?.aborted || Promise.reject(error));
  };
  return { name, stream: new ByteStream(chunks()), progress: () => undefined, close };
}

/**
 * A FIFO that is read as a file holds a thread until its writer acts, and the process cannot exit meanwhile. Only Linux
 * can be trusted to poll one, and to wait for its first writer while it does.
 */
function openIfFifo(name: string): Readable | undefined {
  try {
    if (process.platform !== 'linux' || !statSync(name).isFIFO()) return undefined;
    return new Socket({ fd: openSync(name, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  } catch (error) {
    throw fileError('read', name, error);
  }
}

export async function openInput(name: string, signal?: AbortSignal): Promise<Input> {
  const pipe = name === '-' ? process.stdin : openIfFifo(name);
  const shown = name === '-' ? 'standard input' : name;
  if (pipe) return streamInput(shown, pipe, signal, (error) => fileError('read', shown, error));
  const fail = (error: unknown): never => {
    throw fileError('read', name, error);
  };
  const handle: FileHandle = await open(name).catch(fail);
  const stats = await handle.stat();
  const readAt = async (position: number | null, length: number): Promise<Buffer> => {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafeSlow(length), 0, length, position).catch(fail);
    return buffer.subarray(0, bytesRead);
  };
  let consumed = 0;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let upcoming = readAt(null, READ_BYTES); ; ) {
      const chunk = await upcoming;
      if (chunk.length === 0) return;
      // The next read runs while this chunk is parsed. Its failure is met at the await above.
      upcoming = readAt(null, READ_BYTES);
      upcoming.catch(() => {});
      consumed += chunk.length;
      yield chunk;
    }
  }
  return {
    name,
    stream: new ByteStream(chunks()),
    file: stats.isFile() ? { size: stats.size, readAt } : undefined,
    path: stats.isFile() ? name : undefined,
    progress: () => (stats.isFile() && stats.size > 0 ? consumed / stats.size : undefined),
    close: () => handle.close(),
  };
}
