// The system calls that work on the page cache without a mapping.

import { NONE } from '../../support/arrays.js';
import type { Frame } from '../../support/ids.js';
import { larger } from '../../support/wide.js';
import type { FileRangeEvent, TransferEvent } from '../../trace/model.js';
import { DIRTY, READAHEAD_MARK, REFERENCED, UNUSED } from '../frame-table.js';
import type { Range, Store } from '../mapping.js';
import type { Parts } from '../parts.js';
import type { Caller } from '../system.js';
import type { CachedFile, Reader } from './cached-file.js';
import type { PageCache } from './page-cache.js';
import { mostAhead } from './readahead.js';

/** The block layer's default for the largest request, up to which a large `read` widens the window. */
const LARGEST_REQUEST = 1280 * 1024;

export class FileCalls {
  private readonly pageSize: number;

  constructor(
    private readonly parts: Parts<'config' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'ledger'>,
    private readonly cache: PageCache,
  ) {
    this.pageSize = 2 ** parts.config.pageBits;
  }

  transfer({ type, file: name, offset, length, fileSize }: TransferEvent, { pid, time }: Caller): void {
    const store = this.parts.spaces.fileStore(name);
    const file = this.cache.fileOf(store);
    const reader = { account: this.parts.spaces.accountOfFile(pid, name), time, pageAt: () => NONE };
    // What a write adds to the file cannot have been there before it.
    const sizeBefore = Number(offset + length < fileSize ? fileSize : larger(store.size, offset));
    store.size = fileSize;
    if (length === 0n) return;
    if (type === 'readFile') this.read(file, Number(offset), Number(offset + length), reader);
    else this.write(file, Number(offset), Number(offset + length), sizeBefore, reader);
  }

  /** madvise_willneed, on a piece of a file's mapping. */
  prefetch({ start, end, mapping: { store, offset, account } }: Range, time: number): void {
    if (!store?.isFile || store.file === undefined) return;
    this.readAhead(store, Number(start + offset), Number(end + offset), { account, time, pageAt: () => NONE });
  }

  /** generic_fadvise, for POSIX_FADV_WILLNEED. */
  prefetchRange({ file, offset, length }: FileRangeEvent, { pid, time }: Caller): void {
    const store = this.parts.spaces.knownFile(file);
    const reader = { account: this.parts.spaces.accountOfFile(pid, file), time, pageAt: () => NONE };
    if (store?.isFile)
      this.readAhead(store, Number(offset), Number(length > 0n ? offset + length : store.size), reader);
  }

  /** force_page_cache_ra. */
  private readAhead(store: Store, from: number, to: number, reader: Reader): void {
    const first = Math.floor(from / this.pageSize);
    const count = Math.ceil(to / this.pageSize) - first;
    this.cache
      .fileOf(store)
      .readInBackground({ start: first, size: Math.min(count, this.mostFor(count, reader)), ahead: 0 }, 0, reader);
  }

  private mostFor(count: number, { account }: Reader): number {
    const { readahead } = this.parts.config;
    const widened = Math.max(readahead, Math.min(count, Math.floor(LARGEST_REQUEST / this.pageSize)));
    return readahead === 0 ? 0 : Math.min(widened, mostAhead(this.parts.memory.poolFor(account.pid)));
  }

  /** filemap_read. */
  private read(file: CachedFile, from: number, to: number, reader: Reader): void {
    const { frames, ledger } = this.parts;
    const readahead = file.readaheadOf(reader.account.pid);
    const end = Math.ceil(to / this.pageSize);
    for (let index = Math.floor(from / this.pageSize); index < end; index++) {
      const most = this.mostFor(end - index, reader);
      if (most > 0 && !file.has(index))
        ledger.transfers.fileReads.add(1, file.read(readahead.afterMiss(index, end - index, most), NONE, end, reader));
      const frame = this.frameOf(file, index, reader);
      // Small reads that go on within a page are one use of it.
      if (index !== readahead.lastPage || from !== readahead.lastByte) this.noteUse(frame, reader.time);
      if (!frames.hasFlag(frame, READAHEAD_MARK)) continue;
      frames.clearFlag(frame, READAHEAD_MARK);
      if (most > 0) file.readInBackground(readahead.afterMark(index, end - index, most), end, reader);
    }
    readahead.lastPage = end - 1;
    readahead.lastByte = to;
  }

  /** generic_perform_write: only a page that is written in part has to be read first. */
  private write(file: CachedFile, from: number, to: number, sizeBefore: number, reader: Reader): void {
    const { frames } = this.parts;
    for (let index = Math.floor(from / this.pageSize); index * this.pageSize < to; index++) {
      const start = index * this.pageSize;
      const keepsOldBytes = from > start || Math.min(start + this.pageSize, sizeBefore) > to;
      const frame = keepsOldBytes || file.has(index) ? this.frameOf(file, index, reader) : file.load(index, 0, reader);
      frames.clearFlag(frame, UNUSED);
      frames.setFlag(frame, DIRTY);
      frames.setAccount(frame, reader.account.id);
      file.store.noteWrite(frames.dataPageOf(frame));
    }
  }

  private frameOf(file: CachedFile, index: number, reader: Reader): Frame {
    const frame = file.find(index, reader);
    if (frame !== NONE) return frame;
    const { transfers } = this.parts.ledger;
    transfers.fileReads.add(1, 1);
    transfers.readByCalls++;
    return file.load(index, 0, reader);
  }

  /** folio_mark_accessed. */
  private noteUse(frame: Frame, time: number): void {
    const { frames, memory } = this.parts;
    frames.clearFlag(frame, UNUSED);
    if (memory.isOnStandby(frame)) return;
    const { policy } = memory.poolOf(frame);
    if (this.parts.config.isLinuxOwn) policy.read?.(frames.indexOf(frame));
    else {
      frames.setFlag(frame, REFERENCED);
      memory.tell(frame, time);
    }
  }
}
