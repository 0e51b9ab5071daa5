import { MmulabError, messageOf } from '../../support/errors.js';
import type { Warn } from '../model.js';
import { ByteStream } from './byte-stream.js';
import type { Input, Unpacker } from './input.js';
import { cannotUnpack, UNZSTD, unpacker } from './pipe-advice.js';

const DEEPEST_NESTING = 4;
const SIGNATURE_BYTES = 512;

type Unpack = (stream: ByteStream, input: Input, warn: Warn) => AsyncIterable<Uint8Array>;

interface Wrapping {
  name: string;
  matches(head: Buffer): boolean;
  program: Unpacker;
  /** Each decoder is loaded only when a file needs it. */
  load(): Promise<Unpack>;
}

const signature =
  (pattern: RegExp) =>
  (head: Buffer): boolean =>
    pattern.test(head.toString('hex'));

const WRAPPINGS: Wrapping[] = [
  {
    name: 'gzip',
    program: unpacker('gzip -dc'),
    matches: signature(/^1f8b08/),
    load: async () => (await import('./gzip.js')).gunzip,
  },
  {
    name: 'zstd',
    program: unpacker(UNZSTD),
    matches: signature(/^(?:28b52ffd|5.2a4d18)/),
    load: async () => (await import('./zstd.js')).unzstd,
  },
  {
    name: 'xz',
    program: unpacker('xz -dc'),
    matches: signature(/^fd377a585a00/),
    load: async () => (await import('./xz.js')).unxz,
  },
  {
    name: 'zip',
    program: unpacker('unzip -p', true),
    matches: signature(/^504b(?:0304|0506)/),
    load: async () => (await import('./zip.js')).unzip,
  },
];

const UNREAD = [
  { what: 'a tar archive', matches: signature(/^.{514}7573746172(?:00|20)/), program: unpacker('tar -xOf') },
  { what: 'compressed with bzip2', matches: signature(/^425a683.(?:314159|177245)/), program: unpacker('bzip2 -dc') },
  { what: 'compressed with lz4', matches: signature(/^04224d18/), program: unpacker('lz4 -dc') },
  { what: 'a 7-Zip archive', matches: signature(/^377abcaf271c/), program: unpacker('7z x -so', true) },
  { what: 'in an early zstd format', matches: signature(/^2[5-7]b52ffd/), program: unpacker(UNZSTD) },
];

async function* explained(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
  wrapping: string,
): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (error) {
    if (error instanceof MmulabError) throw error;
    const mend = 'copy or download it again';
    throw new MmulabError(`${file}: its ${wrapping} data is cut or damaged (${messageOf(error)}); ${mend}`, {
      cause: error,
    });
  }
}

/** Peels compression and archives off an input, going by its content. */
export async function unwrap(input: Input, warn: Warn, depth = 0): Promise<Input> {
  const head = await input.stream.peek(SIGNATURE_BYTES);
  const unread = UNREAD.find(({ matches }) => matches(head));
  if (unread) throw cannotUnpack(input, `is ${unread.what}`, unread.program);
  const wrapping = WRAPPINGS.find(({ matches }) => matches(head));
  if (!wrapping) return input;
  if (depth === DEEPEST_NESTING) throw cannotUnpack(input, 'is packed over and over', wrapping.program);
  const unpack = await wrapping.load();
  const stream = new ByteStream(explained(unpack(input.stream, input, warn), input.name, wrapping.name));
  const close = async (): Promise<void> => {
    await stream.close();
    await input.close();
  };
  const { name, path, progress, unpackedBy = [] } = input;
  try {
    const inner = { name, path, unpackedBy: [...unpackedBy, wrapping.program], stream, progress, close };
    return await unwrap(inner, warn, depth + 1);
  } catch (error) {
    await stream.close();
    throw error;
  }
}
