import { startsWith } from '../bytes/byte-stream.js';

/** Starts and ends a .mmut file. It stands alone so that other formats need not load the reader. */
export const MAGIC = Buffer.from('\x89MMUT\r\n\x1a', 'latin1');

/** Half of the magic is enough: the reader can then say that the file is cut or damaged. */
export const looksNative = (head: Uint8Array): boolean =>
  startsWith(head, MAGIC.subarray(0, 4)) || startsWith(head, MAGIC.subarray(4), 4);
