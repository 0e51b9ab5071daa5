import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';

/** The library's WebAssembly module. Its own wrappers return a fresh buffer each time, which costs more than inflating. */
interface Module {
  HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(address: number): void;
  _ZSTD_isError(result: number): number;
  _ZSTD_compressBound(bytes: number): number;
  _ZSTD_createCCtx(): number;
  _ZSTD_createDCtx(): number;
  _ZSTD_compress_usingDict(
    context: number,
    to: number,
    room: number,
    from: number,
    bytes: number,
    dictionary: 0,
    dictionaryBytes: 0,
    level: number,
  ): number;
  _ZSTD_decompress_usingDict(
    context: number,
    to: number,
    room: number,
    from: number,
    bytes: number,
    dictionary: 0,
    dictionaryBytes: 0,
  ): number;
}

/** What either method returns is good until the next call of one. */
export class Zstd {
  private area = 0;
  private areaBytes = 0;
  private compressor = 0;
  private inflater = 0;

  constructor(private readonly module: Module) {}

  compress(bytes: Uint8Array, level: number): Uint8Array {
    const { module } = this;
    this.compressor ||= module._ZSTD_createCCtx();
    const room = module._ZSTD_compressBound(bytes.length);
    const from = this.stage(bytes, room);
    const length = module._ZSTD_compress_usingDict(this.compressor, this.area, room, from, bytes.length, 0, 0, level);
    if (module._ZSTD_isError(length)) throw new RangeError('allocation failed in zstd');
    return module.HEAPU8.subarray(this.area, this.area + length);
  }

  /** Undefined if the data is damaged, or is longer than `room`. */
  inflate(packed: Uint8Array, room: number): Uint8Array | undefined {
    const { module } = this;
    this.inflater ||= module._ZSTD_createDCtx();
    const from = this.stage(packed, room);
    const length = module._ZSTD_decompress_usingDict(this.inflater, this.area, room, from, packed.length, 0, 0);
    return module._ZSTD_isError(length) ? undefined : module.HEAPU8.subarray(this.area, this.area + length);
  }

  /** Copies the input to just past the room for the output, and returns its address. */
  private stage(input: Uint8Array, room: number): number {
    const { module } = this;
    if (room + input.length > this.areaBytes) {
      module._free(this.area);
      const wanted = 2 ** Math.ceil(Math.log2(room + input.length + 1));
      this.area = module._malloc(wanted);
      this.areaBytes = this.area === 0 ? 0 : wanted;
      if (this.area === 0) throw new RangeError('allocation failed in zstd');
    }
    module.HEAPU8.set(input, this.area + room);
    return this.area + room;
  }
}

let loading: Promise<Zstd> | undefined;

async function load(): Promise<Zstd> {
  const folder = path.dirname(createRequire(import.meta.url).resolve('@bokuweb/zstd-wasm'));
  // `require` would give the one module that the host program may be using too, and it can be started only once.
  const filename = path.join(folder, 'zstd.js');
  const ownCopy = compileFunction(`${readFileSync(filename, 'utf8')}\nreturn Module;`, ['exports'], { filename });
  const Module = ownCopy({});
  await new Promise((resolve) => {
    Module.onRuntimeInitialized = resolve;
    Module.init(readFileSync(path.join(folder, 'zstd.wasm')));
  });
  return new Zstd(Module);
}

export function loadZstd(): Promise<Zstd> {
  loading ??= load();
  return loading;
}
