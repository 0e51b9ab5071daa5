// A program that uses mmulab beside the packages that mmulab decodes with. It prints what each of them read.
// Usage: node shared-decoders.mjs first|last, in a folder with long.zst and long.xz.
import { readFileSync } from 'node:fs';
import { compress, decompress, init } from '@bokuweb/zstd-wasm';
import { compare, readTrace, replay, writeTrace } from 'mmulab';
import xz from 'xz-decompress';
import { ZSTDDecoder } from 'zstddec/stream';

/** More windows of 128 MiB than one WebAssembly memory holds. */
const EARLY_STOPS = 40;

async function startHost() {
  await init();
  const decoder = new ZSTDDecoder();
  await decoder.init();
  // It stays half read, and so keeps its package's lock.
  const reader = new xz.XzReadableStream(new Blob([readFileSync('long.xz')]).stream()).getReader();
  await reader.read();
  return async () => {
    const packed = compress(Buffer.from('host'));
    const { done } = await reader.read();
    return `${Buffer.from(decompress(packed))} ${Buffer.from(decoder.decode(packed))} ${done}`;
  };
}

async function readNative() {
  await writeTrace('own.mmut', 'demo:sort', { limit: 1000 });
  return (await replay('own.mmut', { frames: 4 })).accesses.total;
}

async function stopEarly() {
  let accesses = 0;
  for (let stop = 0; stop < EARLY_STOPS; stop++)
    accesses += (await replay('long.zst', { frames: 4, limit: 100 })).accesses.total;
  const copies = Array.from({ length: 20 }, () => readFileSync('long.zst'));
  const { runs } = await compare(copies, { frames: 4, policy: 'lru', limit: 100 });
  return [accesses, runs.length];
}

async function readInStep(name) {
  const readers = [readTrace(name), readTrace(name)];
  const counts = [0, 0];
  for (let isDone = false; !isDone; ) {
    for (const [index, reader] of readers.entries()) {
      const { done, value } = await reader.next();
      counts[index] += value?.kinds.length ?? 0;
      isDone = done;
    }
  }
  return counts;
}

const useLibrary = async () => ({
  native: await readNative(),
  early: await stopEarly(),
  xz: await readInStep('long.xz'),
  zstd: await readInStep('long.zst'),
});

const before = process.argv[2] === 'last' ? await useLibrary() : undefined;
const useHost = await startHost();
const after = await useLibrary();
console.log(JSON.stringify({ before, after, host: await useHost() }));
