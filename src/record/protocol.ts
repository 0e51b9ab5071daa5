// What the valgrind tool sends; tool/tool.h defines it.
import { joinHalves } from '../support/wide.js';

export const MESSAGES = [
  'none',
  'image',
  'block',
  'access',
  'map',
  'unmap',
  'protect',
  'remap',
  'advise',
  'transfer',
  'emptied',
  'thread',
  'forking',
  'forked',
  'born',
  'reaped',
  'exit',
  'watched',
  'unfollowed',
  'fileGone',
  'segmentGone',
  'withheld',
  'source',
  'phase',
  'window',
  'fileRange',
  'synced',
  'piped',
  'lock',
  'threads',
] as const;
export const FIRST_BLOCK = 32;

export const SOURCES = ['line', 'stub', 'unread'] as const;

export const LOCKS = ['unlock', 'now', 'onFault'] as const;

export const MAP_FLAGS = {
  shared: 1,
  isFile: 2,
  systemV: 4,
  heap: 8,
  stack: 16,
  populate: 32,
  huge: 64,
  atStart: 128,
  inMemory: 256,
  locked: 512,
};

const HEAD_WORDS = 3;

/** A view of one message, which is good until the next frame. */
export class Message {
  readonly type: (typeof MESSAGES)[number];
  /** Two for each field, the low half first. */
  readonly words: Int32Array;
  /** The place of the record after it. */
  readonly end: number;
  private readonly textBytes: number;

  constructor(records: Int32Array, at: number) {
    this.type = MESSAGES[records[at]];
    this.words = records.subarray(at + HEAD_WORDS, at + HEAD_WORDS + 2 * records[at + 1]);
    this.textBytes = records[at + 2];
    this.end = at + HEAD_WORDS + this.words.length + Math.ceil(this.textBytes / 4);
  }

  get text(): string {
    const { buffer, byteOffset, byteLength } = this.words;
    return this.textBytes === 0 ? '' : Buffer.from(buffer, byteOffset + byteLength, this.textBytes).toString();
  }

  /** A field that is exact as a number. */
  number(field: number): number {
    return (this.words[2 * field + 1] >>> 0) * 2 ** 32 + (this.words[2 * field] >>> 0);
  }

  wide(field: number): bigint {
    return joinHalves(this.words[2 * field + 1], this.words[2 * field]);
  }

  /** Of the file whose device and inode start at a field. */
  identity(field: number): string {
    return this.words.subarray(2 * field, 2 * field + 4).join();
  }
}
