// Which pages of a file to read next, as in Linux 6.12's mm/readahead.c and mm/filemap.c.

/** Pages from `start`, of which the last `ahead` are for later. Reaching the first of those reads the next window. */
export interface ReadWindow {
  start: number;
  size: number;
  ahead: number;
}

/** MMAP_LOTSAMISS. */
const MANY_MISSES = 100;

/** Our own bound, for small memories: two windows are there at once, and must not push each other out. */
export const mostAhead = ({ room }: { room: number }): number => room >> 2;

/** The state of one process's use of one file. */
export class Readahead {
  /** The last page of the last `read`, and the byte after that call. */
  lastPage = -1;
  lastByte = -1;
  /** Faults that missed the cache, less the pages that were found there. */
  private misses = 0;
  private window: ReadWindow = { start: 0, size: 0, ahead: 0 };

  constructor(private readonly isCached: (index: number) => boolean) {}

  noteHits(count: number): void {
    this.misses = Math.max(this.misses - count, 0);
  }

  /** do_sync_mmap_readahead: a fault reads around its page, unless that has kept missing. */
  aroundFault(index: number, most: number): ReadWindow | undefined {
    this.misses = Math.min(this.misses + 1, 10 * MANY_MISSES);
    if (this.misses > MANY_MISSES) return undefined;
    return this.open(Math.max(index - (most >> 1), 0), most, most >> 2);
  }

  /** page_cache_sync_ra: a read of `count` pages has missed the cache. One that follows no other gets just what it asks for. */
  afterMiss(index: number, count: number, most: number): ReadWindow {
    if (index === 0 || count > most || index === this.lastPage || index === this.lastPage + 1) {
      const rounded = 2 ** Math.ceil(Math.log2(count));
      const size = rounded <= most >> 5 ? 4 * rounded : rounded <= most >> 2 ? 2 * rounded : most;
      return this.open(index, size, size > count ? size - count : size >> 1);
    }
    let behind = 0;
    while (behind < Math.min(most, index) && this.isCached(index - behind - 1)) behind++;
    if (behind <= count) return { start: index, size: count, ahead: 0 };
    return this.open(index, Math.min((behind === index ? 2 : 1) * behind + count, most), 1);
  }

  /** page_cache_async_ra. */
  afterMark(index: number, count: number, most: number): ReadWindow | undefined {
    const { start, size, ahead } = this.window;
    const grown = (from: number): number => (from < most >> 4 ? 4 * from : Math.min(2 * from, most));
    if (index === start + size - ahead) return this.open(start + size, Math.min(Math.max(size, grown(size)), most));
    // The mark is of another window, so the size comes from the run of cached pages after it.
    let run = 1;
    while (run <= most && this.isCached(index + run)) run++;
    return run > most ? undefined : this.open(index + run, grown(run + count));
  }

  private open(start: number, size: number, ahead = size): ReadWindow {
    this.window = { start, size, ahead };
    return this.window;
  }
}
