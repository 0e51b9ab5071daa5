// Makes a chunk's columns, and compresses them. Each chunk stands alone, so any thread can do it.
import { bytesOf, withRoom } from '../../support/arrays.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import type { Codes } from '../model.js';
import { NARROW_PAGES } from '../stored.js';
import type { Packed } from './columns.js';
import type { Column } from './layout.js';
import { OperandEncoder } from './operand-encoder.js';
import type { Runs } from './operands.js';
import { RunLandmarkFinder } from './run-landmarks.js';
import type { Zstd } from './zstd.js';

export type Columns = Partial<Record<Column, Uint8Array | Uint16Array | Int32Array>>;

export interface RawChunk {
  accesses: number;
  footprint: number;
  content: { codes: Codes } | Runs;
  columns: Columns;
}

export class Packer {
  private readonly finder = new RunLandmarkFinder();
  private readonly encoder = new OperandEncoder();
  private narrowCodes = new Uint16Array(0);

  constructor(
    private readonly zstd: Zstd,
    private readonly level: number,
  ) {}

  pack(chunk: RawChunk): Required<Packed>[] {
    const all: Columns = { ...this.columnsOf(chunk), ...chunk.columns };
    return Object.entries(all).flatMap(([name, column]) =>
      column ? { name, bytes: this.compress(name, column), inflatedLength: column.byteLength } : [],
    );
  }

  compress(name: string, column: ArrayBufferView): Uint8Array {
    checkLimit(`bytes of ${name} in one chunk`, column.byteLength, LIMITS.blockBytes);
    return this.zstd.compress(bytesOf(column), this.level).slice();
  }

  private columnsOf({ accesses, footprint, content }: RawChunk): Columns {
    if ('codes' in content) {
      const { codes } = content;
      return {
        codes: footprint <= NARROW_PAGES ? this.narrowed(codes) : codes,
        landmarks: this.finder.find(codes, footprint),
      };
    }
    return {
      ...this.encoder.encode(content, footprint),
      landmarks: this.finder.findInRuns(content, accesses, footprint),
    };
  }

  private narrowed(codes: Codes): Uint16Array {
    this.narrowCodes = withRoom(this.narrowCodes, codes.length);
    this.narrowCodes.set(codes);
    return this.narrowCodes.subarray(0, codes.length);
  }
}
