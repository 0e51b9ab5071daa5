import { MmulabError } from '../support/errors.js';
import { NO_DATA, SHARED_MEMORY } from './data-pages.js';
import type { HugePages } from './huge/huge-pages.js';
import { END_OF_MEMORY, type Mapping } from './mapping.js';
import type { Parts } from './parts.js';
import type { System } from './system.js';

/** Gives the child its parent's mappings, and shares their private pages for copy on write. */
export function fork(
  {
    spaces,
    pages,
    dataPages,
    ledger,
    mmu,
    mapper,
  }: Parts<'spaces' | 'pages' | 'dataPages' | 'ledger' | 'mmu' | 'mapper'>,
  system: System,
  hugePages: HugePages,
  [parent, child]: [number, number],
): void {
  if (child === parent || spaces.spaces.get(child)?.after(0n))
    throw new MmulabError(`fork ${child}: that process exists already`);
  const inherited = new Map<Mapping, Mapping>();
  const space = spaces.spaceOf(child);
  space.cut(0n, END_OF_MEMORY);
  for (const range of spaces.spaceOf(parent).overlapping(0n, END_OF_MEMORY)) {
    const account = ledger.accountFor(child, range.mapping.account.name, range.mapping.account.region);
    const mapping = inherited.get(range.mapping) ?? spaces.register({ ...range.mapping, account, locked: false });
    inherited.set(range.mapping, mapping);
    space.insert({ ...range, mapping });
  }

  const used = spaces.pagesIn(parent, 0n, END_OF_MEMORY).filter((page) => spaces.dataPageOf(page) !== NO_DATA);
  const ownPages = used.filter((page) => dataPages.originOf(spaces.dataPageOf(page)) < SHARED_MEMORY);
  const withOwnPages = new Set(ownPages.map((page) => spaces.mappingOf(page)));
  const heads = new Set(used.filter((page) => mmu.entries.isHuge(page) && mmu.entries.headOf(page) === page));
  for (const page of used) {
    const mapping = spaces.mappingOf(page);
    const twin = pages.intern(child, pages.high[page], pages.low[page]);
    const twinMapping = spaces.mappingOf(twin);
    if (!mapping || !twinMapping || !system.forkCopies(mapping, withOwnPages.has(mapping))) continue;
    spaces.setDataPage(twin, spaces.dataPageOf(page));
    if (heads.has(page)) hugePages.noteCopy(twin);
    mapper.updateRights(page, mapping);
    if (mmu.entries.isMapped(page)) mapper.mapUnasked(twin, twinMapping);
  }
}
