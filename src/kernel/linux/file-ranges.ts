// The calls that write a file's pages or take them out of memory.

import { NONE } from '../../support/arrays.js';
import type { DataPage } from '../../support/ids.js';
import type { FileRangeEvent } from '../../trace/model.js';
import { NO_DATA } from '../data-pages.js';
import { BACKGROUND, STALLED } from '../ledger.js';
import { END_OF_MEMORY, type Store } from '../mapping.js';
import type { Parts } from '../parts.js';

export class FileRanges {
  constructor(
    private readonly parts: Parts<'spaces' | 'dataPages' | 'frames' | 'memory' | 'mapper' | 'writeBack' | 'ledger'>,
  ) {}

  /** truncate_inode_pages: the file is gone or empty, so its pages need no writing. */
  drop(name: string): void {
    const store = this.parts.spaces.knownFile(name);
    if (!store?.isFile) return;
    store.size = 0n;
    for (const dataPage of store.dataPages) this.freeIfUnused(dataPage);
  }

  apply({ type, file, offset, length }: FileRangeEvent): void {
    const store = this.parts.spaces.knownFile(file);
    const end = length > 0n ? offset + length : END_OF_MEMORY;
    if (store && type === 'punchFile')
      for (const dataPage of this.pagesIn(store, offset, end)) this.punch(store, dataPage);
    else if (store?.isFile && type === 'syncFile') this.sync(store);
    else if (store?.isFile) for (const dataPage of this.pagesIn(store, offset, end)) this.uncache(dataPage);
  }

  /** file_write_and_wait_range. The whole file is written, whatever range was named. */
  private sync(store: Store): void {
    const { dataPages, frames, writeBack, ledger } = this.parts;
    let written = 0;
    for (const dataPage of store.takeWritten()) {
      const frame = dataPages.frameOf(dataPage);
      if (frame !== NONE && frames.isDirty(frame)) written += Number(writeBack.write(frame, STALLED));
    }
    // They go to the device together.
    ledger.transfers.joinedWrites[1] += Math.max(written - 1, 0);
  }

  /** generic_fadvise starts to write a dirty page, and so cannot drop it. Nor does it drop one that is mapped. */
  private uncache(dataPage: DataPage): void {
    const { dataPages, frames, memory, writeBack } = this.parts;
    const frame = dataPages.frameOf(dataPage);
    if (frame === NONE) return;
    if (frames.isDirty(frame)) writeBack.write(frame, BACKGROUND);
    else if (frames.reverseMap.first(frame) === NONE) memory.free(frame);
  }

  /** truncate_pagecache_range, and shmem_undo_range for a file in memory. Private copies stay. */
  private punch(store: Store, dataPage: DataPage): void {
    const { spaces, mapper, writeBack } = this.parts;
    for (const page of spaces.pagesAt(store, dataPage))
      if (page !== NONE && spaces.dataPageOf(page) === dataPage) mapper.detach(page);
    this.freeIfUnused(dataPage);
    writeBack.freeSlotOf(dataPage);
  }

  private freeIfUnused(dataPage: DataPage): void {
    const { dataPages, memory } = this.parts;
    if (dataPages.frameOf(dataPage) !== NONE && dataPages.usersOf(dataPage) === 0)
      memory.free(dataPages.frameOf(dataPage));
  }

  /** Those that lie wholly in a range of bytes, and have been named. */
  private pagesIn(store: Store, start: bigint, end: bigint): DataPage[] {
    const { spaces } = this.parts;
    const [first, stop] = [((start - 1n) >> spaces.pageShift) + 1n, end >> spaces.pageShift];
    if (stop - first < store.dataPages.length)
      return Array.from({ length: Number(stop - first) }, (_, index) =>
        spaces.knownDataPageAt(store, Number(first) + index),
      ).filter((dataPage) => dataPage !== NO_DATA);
    const indexOf = (dataPage: DataPage): bigint => spaces.offsetInStore(dataPage) >> spaces.pageShift;
    return store.dataPages.filter((dataPage) => indexOf(dataPage) >= first && indexOf(dataPage) < stop);
  }
}
