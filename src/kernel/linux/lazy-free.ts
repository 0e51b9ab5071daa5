import { NONE } from '../../support/arrays.js';
import type { Page } from '../../support/ids.js';
import { WRITE } from '../../trace/model.js';
import { ANONYMOUS, NO_DATA } from '../data-pages.js';
import { LAZY } from '../frame-table.js';
import type { Parts } from '../parts.js';

/** MADV_FREE. The pages stay, clean and without a copy in swap, so reclaim drops them unless they are written first. */
export class LazyFree {
  private isWatching = false;

  constructor(
    private readonly parts: Parts<'mmu' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'mapper' | 'writeBack'>,
  ) {}

  /** madvise_free_pte_range. */
  advise(pid: number, start: bigint, end: bigint): void {
    const { mmu, spaces, dataPages, frames, memory, mapper, writeBack } = this.parts;
    if (!this.isWatching) mmu.observers.push((page, kind) => kind === WRITE && this.takeBack(page));
    this.isWatching = true;
    const pageSize = 1n << spaces.pageShift;
    for (const page of spaces.pagesIn(pid, (start + pageSize - 1n) & -pageSize, end & -pageSize)) {
      const [dataPage, mapping] = [spaces.dataPageOf(page), spaces.mappingOf(page)];
      if (dataPage === NO_DATA || dataPages.originOf(dataPage) !== ANONYMOUS) continue;
      if (!mapping || mapping.locked || mapping.huge === 'explicit' || (mapping.store && !mapping.implicit)) continue;
      const frame = dataPages.frameOf(dataPage);
      if (frame === NONE || !mmu.entries.isMapped(page)) mapper.detach(page);
      else if (dataPages.usersOf(dataPage) === 1) {
        writeBack.freeSlotOf(dataPage);
        mmu.cores.invalidate(page, 'protect');
        mmu.huge.split(page);
        frames.clearDirty(frame);
        frames.clearReferenced(frame);
        memory.reclassify(frame, LAZY);
      }
    }
  }

  private takeBack(page: Page): void {
    const { mmu, frames, memory } = this.parts;
    const frame = mmu.entries.frameOf(page);
    if (frame < frames.count && frames.hasFlag(frame, LAZY)) memory.census.changeFlags(frame, LAZY, 0);
  }
}
