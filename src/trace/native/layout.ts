// The .mmut format; FORMAT.md describes it to the byte.
import { crc32 } from 'node:zlib';
import type { AccessTotals, Paging, Survey, Unit } from '../model.js';

export const VERSION = 3;
export const PREAMBLE_BYTES = 12;
export const BLOCK_HEADER_BYTES = 16;
export const TRAILER_BYTES = 16;

export type BlockTag = 'HEAD' | 'CHNK' | 'SYMB' | 'INDX';

/** Files hold accesses at this paging, with enough detail to get the records back for any other. */
export const NATIVE_PAGING: Paging = { pageBits: 12, split: true, fetch: true, modifyTwice: false };

export interface Header {
  unit: Unit;
  /** Of a recording. */
  command?: string[];
  phase?: string;
  /** Of a reduced trace. */
  minFrames?: number;
}

export type Column =
  | 'pages'
  | 'codes'
  | 'landmarks'
  | 'details'
  | 'blocks'
  | 'path'
  | 'codePages'
  | 'codeRuns'
  | 'gaps'
  | 'longGaps'
  | 'distances'
  | 'farPages'
  | 'steps'
  | 'skips'
  | 'joins'
  | 'events'
  | 'labels';

export interface ChunkSummary extends AccessTotals {
  /** Accesses in the chunks before this one. */
  first: number;
  /** In a reduced trace: the accesses that the chunk has. The totals are those of the original. */
  kept?: number;
  newPages: number;
  /** The columns follow in this order. Version 1 gives no inflated lengths. */
  columns: [name: string, length: number, inflatedLength?: number][];
}

export interface Index extends Survey {
  /** The file offset of each chunk. */
  chunks: number[];
  /** The file offset of the symbols. */
  symbols?: number;
  cut: boolean;
  skipped: number;
  unfollowed?: string[];
}

export function blockHeader(tag: BlockTag, payload: Uint8Array): Uint8Array {
  const header = Buffer.alloc(BLOCK_HEADER_BYTES);
  header.write(tag, 'latin1');
  header.writeUInt32LE(payload.length, 4);
  header.writeUInt32LE(crc32(payload), 8);
  header.writeUInt32LE(crc32(header.subarray(0, 12)), 12);
  return header;
}
