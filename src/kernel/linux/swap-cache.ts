// Swap readahead by address, as in Linux 6.12's mm/swap_state.c. What it reads waits unmapped in the swap cache.

import { NONE } from '../../support/arrays.js';
import type { DataPage, Page } from '../../support/ids.js';
import { ANONYMOUS, NO_DATA } from '../data-pages.js';
import { DIRTY, READAHEAD_MARK, UNUSED } from '../frame-table.js';
import type { Area, Mapping } from '../mapping.js';
import type { Parts } from '../parts.js';
import { mostAhead } from './readahead.js';

/** SWAP_RA_ORDER_CEILING and SWAP_RA_HITS_MAX. */
const LARGEST_CLUSTER = 5;
const MOST_HITS = 63;

/** __swapin_nr_pages: the window grows with the pages of the last that were used, and shrinks by half at most. */
function nextWindow({ hits, window }: Area, isAdjacent: boolean, most: number): number {
  const wanted = hits > 0 ? Math.max(4, 1 << (32 - Math.clz32(hits + 1))) : isAdjacent ? 2 : 1;
  return Math.max(Math.min(wanted, most), window >> 1);
}

export class SwapCache {
  /** The reads so far of the window that is being read, or -1. They wait in the block layer's plug until its end. */
  pluggedReads = NONE;

  constructor(
    private readonly parts: Parts<
      'config' | 'pages' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'ledger' | 'writeBack'
    >,
  ) {}

  /** swap_cache_get_folio and swap_vma_ra_win, for a fault on a private page that has been swapped out. The page itself is the caller's to load. */
  readonly beforeFault = (page: Page, mapping: Mapping, time: number): void => {
    const { spaces, dataPages, frames, pages, config } = this.parts;
    const { area } = mapping;
    const frame = dataPages.frameOf(spaces.dataPageOf(page));
    const step = (pages.low[page] - area.lastFault) | 0;
    area.lastFault = pages.low[page];
    if (frame !== NONE) {
      if (frames.hasFlag(frame, READAHEAD_MARK)) area.hits = Math.min(area.hits + 1, MOST_HITS);
      frames.clearFlag(frame, READAHEAD_MARK);
      return;
    }
    if (config.swapIsInMemory) return;
    const most = Math.min(
      1 << Math.min(config.pageCluster, LARGEST_CLUSTER),
      mostAhead(this.parts.memory.poolFor(mapping.account.pid)),
    );
    area.window = nextWindow(area, Math.abs(step) === 1, most);
    area.hits = 0;
    if (area.window <= 1) return;
    const behind = step === 1 ? 0 : step === -1 ? area.window - 1 : (area.window - 1) >> 1;
    this.pluggedReads = 0;
    this.readWindow(page, spaces.neighbours.placeOf(page) - behind, mapping, time);
  };

  /** swap_slot_free_notify: zram forgets a page that has been read back, so that it is not in memory twice. */
  afterFault(page: Page): void {
    const { spaces, dataPages, frames, writeBack, config } = this.parts;
    const dataPage = spaces.dataPageOf(page);
    this.pluggedReads = NONE;
    if (!config.swapIsInMemory || dataPages.swapSlotOf(dataPage) === NONE) return;
    writeBack.freeSlotOf(dataPage);
    frames.setFlag(dataPages.frameOf(dataPage), DIRTY);
  }

  /** Whether the page's entry would name a slot of swap. */
  holds(dataPage: DataPage): boolean {
    const { dataPages } = this.parts;
    return (
      dataPage !== NO_DATA && dataPages.originOf(dataPage) === ANONYMOUS && dataPages.swapSlotOf(dataPage) !== NONE
    );
  }

  /** swap_vma_readahead. */
  private readWindow(page: Page, start: number, mapping: Mapping, time: number): void {
    const { spaces, dataPages, ledger } = this.parts;
    const { first, end } = spaces.areaInTable(page, mapping);
    for (let place = Math.max(start, first); place < Math.min(start + mapping.area.window, end); place++) {
      const neighbour = spaces.neighbours.at(page, place);
      const dataPage = neighbour === NONE || neighbour === page ? NO_DATA : spaces.dataPageOf(neighbour);
      if (!this.holds(dataPage) || dataPages.frameOf(dataPage) !== NONE) continue;
      this.parts.memory.loadUnmapped(dataPage, neighbour, mapping.account, UNUSED | READAHEAD_MARK, time);
      this.pluggedReads++;
      ledger.readAhead++;
      ledger.transfers.swapReadAhead++;
      ledger.transfers.swapReads.add(0, 1);
    }
  }
}
