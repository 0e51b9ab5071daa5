import { crc32 } from 'node:zlib';
import { ByteStream } from './byte-stream.js';
import type { Input } from './input.js';
import { cannotUnpack, unpacker } from './pipe-advice.js';
import { instanceOf } from './wasm.js';

/** The words of a context: the size of either buffer, and then XZ Embedded's `xz_buf`. */
const [BUFFER_BYTES, IN, IN_POSITION, IN_SIZE, OUT, OUT_POSITION, WORDS] = [0, 1, 2, 3, 4, 5, 6];
/** Values of `xz_ret`. */
const [OK, STREAM_END, UNSUPPORTED_CHECK, MEM_ERROR, MEMLIMIT_ERROR, OPTIONS_ERROR] = [0, 1, 2, 3, 4, 6];

const FOOTER_BYTES = 12;
const FOOTER_MAGIC = 'YZ';

interface Decoder {
  memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, bytes: number): void;
  get_next_output(context: number): number;
}

function failure(code: number, input: Input): Error {
  if (code === MEM_ERROR) return cannotUnpack(input, 'needs more memory for xz than there is', unpacker('xz -dc'));
  return [UNSUPPORTED_CHECK, MEMLIMIT_ERROR, OPTIONS_ERROR].includes(code)
    ? cannotUnpack(input, 'uses an xz filter or check that mmulab lacks', unpacker('xz -dc'))
    : new Error('it cannot be decoded');
}

/** The place just past the first stream footer, or -1. Its checksum tells it from a chance "YZ". */
function endOfFooter(bytes: Buffer): number {
  for (let at = bytes.indexOf(FOOTER_MAGIC, FOOTER_BYTES - 2); at >= 0; at = bytes.indexOf(FOOTER_MAGIC, at + 1)) {
    if (crc32(bytes.subarray(at - 6, at)) === bytes.readUInt32LE(at - 10)) return at + 2;
  }
  return -1;
}

/** The bytes of one xz stream. Cutting at each footer lets any padding lie between streams. */
async function* oneStream(stream: ByteStream): AsyncGenerator<Uint8Array> {
  let tail: Uint8Array = new Uint8Array(0);
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) {
    const joined = Buffer.concat([tail, chunk]);
    const end = endOfFooter(joined);
    if (end >= 0) {
      stream.unread(joined.subarray(end));
      yield joined.subarray(tail.length, end);
      return;
    }
    yield chunk;
    tail = joined.subarray(1 - FOOTER_BYTES);
  }
  throw new Error('it ends too soon');
}

async function* decode(decoder: Decoder, stream: ByteStream, input: Input): AsyncGenerator<Uint8Array> {
  const { memory } = decoder;
  const context = decoder.create_context();
  // A view is lost whenever the memory grows.
  const words = (): Uint32Array => new Uint32Array(memory.buffer, context, WORDS);
  for (let result = OK; result !== STREAM_END; ) {
    if (words()[IN_POSITION] === words()[IN_SIZE]) {
      // No bytes tell the decoder that its input has ended.
      const chunk = (await stream.next()) ?? new Uint8Array(0);
      const piece = chunk.subarray(0, words()[BUFFER_BYTES]);
      stream.unread(chunk.subarray(piece.length));
      new Uint8Array(memory.buffer).set(piece, words()[IN]);
      decoder.supply_input(context, piece.length);
    }
    result = decoder.get_next_output(context);
    if (result !== OK && result !== STREAM_END) throw failure(result, input);
    yield new Uint8Array(memory.buffer, words()[OUT], words()[OUT_POSITION]).slice();
    words()[OUT_POSITION] = 0;
  }
  decoder.destroy_context(context);
}

async function skipPadding(stream: ByteStream): Promise<boolean> {
  for (let chunk = await stream.next(); chunk; chunk = await stream.next()) {
    const start = chunk.findIndex((byte) => byte !== 0);
    if (start < 0) continue;
    stream.unread(chunk.subarray(start));
    return true;
  }
  return false;
}

export async function* unxz(stream: ByteStream, input: Input): AsyncGenerator<Uint8Array> {
  const decoder = await instanceOf<Decoder>('xz-decompress');
  while (await skipPadding(stream)) yield* decode(decoder, new ByteStream(oneStream(stream)), input);
}
