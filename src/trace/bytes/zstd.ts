import type { ByteStream } from './byte-stream.js';
import type { Input } from './input.js';
import { cannotUnpack, UNZSTD, unpacker } from './pipe-advice.js';
import { instanceOf } from './wasm.js';
import { readableFrames } from './zstd-frames.js';

const PIECE_BYTES = 1 << 17;
/** The words of a `ZSTD_inBuffer` and of the `ZSTD_outBuffer` after it. Each starts with its address. */
const [IN_SIZE, IN_POSITION, OUT, OUT_POSITION, WORDS] = [1, 2, 3, 5, 6];
const OUT_OF_MEMORY = -64;

interface Decoder {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  /** 0 at the end of a frame, and negative for an error. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

function failure(code: number, hasOutput: boolean, input: Input): Error {
  if (code === OUT_OF_MEMORY) return cannotUnpack(input, 'needs more memory for zstd than there is', unpacker(UNZSTD));
  if (hasOutput) return new Error('it cannot be decoded');
  // A header need not name its dictionary, and the lack of one shows in the first block.
  const what = 'cannot be decoded: either it is damaged, or it needs a zstd dictionary, here called DICTIONARY';
  return cannotUnpack(input, what, unpacker(`${UNZSTD} -D DICTIONARY`));
}

export async function* unzstd(packed: ByteStream, input: Input): AsyncGenerator<Uint8Array> {
  const decoder = await instanceOf<Decoder>('zstddec/stream', { env: { emscripten_notify_memory_growth() {} } });
  const { memory, malloc } = decoder;
  const context = decoder.ZSTD_createDCtx();
  const [from, to, buffers] = [malloc(PIECE_BYTES), malloc(PIECE_BYTES), malloc(4 * WORDS)];
  // A view is lost whenever the memory grows.
  const words = (): Uint32Array => new Uint32Array(memory.buffer, buffers, WORDS);
  let result = 0;
  let hasOutput = false;
  for await (const chunk of readableFrames(packed, input)) {
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      const piece = chunk.subarray(start, start + PIECE_BYTES);
      new Uint8Array(memory.buffer).set(piece, from);
      words().set([from, piece.length, 0]);
      // zstd leaves a frame's last byte unread until all of the frame's output has been taken.
      while (words()[IN_POSITION] < words()[IN_SIZE]) {
        words().set([to, PIECE_BYTES, 0], OUT);
        result = decoder.ZSTD_decompressStream(context, buffers + 4 * OUT, buffers);
        if (result < 0) throw failure(result, hasOutput, input);
        const length = words()[OUT_POSITION];
        hasOutput ||= length > 0;
        if (length > 0) yield new Uint8Array(memory.buffer, to, length).slice();
      }
    }
  }
  if (result !== 0) throw new Error('it ends too soon');
}
