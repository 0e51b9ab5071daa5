import { type Input, openInput } from './bytes/input.js';
import { unwrap } from './bytes/unwrap.js';
import type { ReaderOptions } from './choose-reader.js';
import type { Trace } from './model.js';
import { looksNative, MAGIC } from './native/magic.js';

export interface OpenOptions extends ReaderOptions {
  /** Ends a wait for a pipe. */
  signal?: AbortSignal;
}

/** The readers of the other formats take long to load, and a `.mmut` file needs none of them. */
async function read(input: Input, options: OpenOptions): Promise<Trace> {
  const asksNothing = [options.format, options.columns, options.radix].every((option) => option === undefined);
  if (asksNothing && looksNative(await input.stream.peek(MAGIC.length)))
    return (await import('./native/reader.js')).openNative(input, options.salvage ? options.warn : undefined);
  return (await import('./choose-reader.js')).readAnyFormat(input, options);
}

/** Opens a file, `-` or an input, whatever its compression and format. */
export async function openTrace(source: string | Input, options: OpenOptions): Promise<Trace> {
  let input = typeof source === 'string' ? await openInput(source, options.signal) : source;
  try {
    input = await unwrap(input, options.warn);
    return await read(input, options);
  } catch (error) {
    await input.close();
    throw error;
  }
}
