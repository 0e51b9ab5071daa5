import type { Frame, Page } from '../support/ids.js';
import { READ, WRITE } from '../trace/model.js';
import { startsAnonymous } from './config.js';
import { ANONYMOUS, IMAGE } from './data-pages.js';
import type { Parts } from './parts.js';

export interface GivenPage {
  page: Page;
  frame: Frame;
  dirty: boolean;
  referenced: boolean;
}

/** Puts pages in their frames before the first access, and counts nothing. The policy hears of them in order. */
export function placeGivenPages(
  {
    memory,
    spaces,
    dataPages,
    mapper,
    data,
    mmu,
    config,
  }: Parts<'memory' | 'spaces' | 'dataPages' | 'mapper' | 'data' | 'mmu' | 'config'>,
  given: GivenPage[],
): void {
  const { freeFrames } = memory;
  const taken = new Set(given.map(({ frame }) => frame));
  // Taking all and giving the rest back keeps the lowest free frame first.
  while (!freeFrames.isEmpty) freeFrames.take();
  for (let frame = 0; frame < config.frames; frame++) if (!taken.has(frame)) freeFrames.give(frame);
  memory.peakInUse = freeFrames.inUse;
  memory.indicesAreFrames = false;

  const pool = memory.poolFor(0);
  for (const [index, { page, frame, dirty, referenced }] of given.entries()) {
    const mapping = spaces.mappingOf(page);
    if (!mapping) throw new Error('pages are given before anything is mapped');
    const dataPage = dataPages.create(startsAnonymous(config.backing, dirty ? WRITE : READ) ? ANONYMOUS : IMAGE);
    spaces.setDataPage(page, dataPage);
    memory.occupy(pool, frame, dataPage, page, mapping.account.id, data?.copyOf(dataPage, page));
    mapper.map(page, mapping, dirty);
    if (dirty) mmu.entries.noteKind(page, WRITE);
    // The first access is at time 0, and these came before it.
    memory.admit(frame, index - given.length);
    // Last, as some policies clear the bit of a page that they load.
    if (referenced) mmu.entries.setAccessed(page);
  }
}
