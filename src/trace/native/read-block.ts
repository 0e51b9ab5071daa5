import { crc32 } from 'node:zlib';
import { LIMITS } from '../../support/limits.js';
import type { Input } from '../bytes/input.js';
import { BLOCK_HEADER_BYTES } from './layout.js';
import { Damage } from './values.js';

export class CutShort extends Damage {}

export interface Block {
  tag: string;
  payload: Buffer;
}

export async function readBlock(read: (length: number, tag?: string) => Promise<Buffer>): Promise<Block> {
  const header = await read(BLOCK_HEADER_BYTES);
  if (header.length < BLOCK_HEADER_BYTES) throw new CutShort();
  if (crc32(header.subarray(0, 12)) !== header.readUInt32LE(12))
    throw new Damage("a block's header fails its checksum");
  const length = header.readUInt32LE(4);
  if (length > LIMITS.blockBytes)
    throw new Damage(`a block claims ${length} bytes, over the limit of ${LIMITS.blockBytes}`);
  const tag = header.toString('latin1', 0, 4);
  const payload = await read(length, tag);
  if (payload.length < length) throw new CutShort();
  if (crc32(payload) !== header.readUInt32LE(8)) throw new Damage('a block fails its checksum');
  return { tag, payload };
}

export function readBlockAt({ size, readAt }: NonNullable<Input['file']>, start: number): Promise<Block> {
  let position = Math.min(start, size);
  return readBlock((length) => {
    position += length;
    return readAt(position - length, Math.min(length, size));
  });
}
