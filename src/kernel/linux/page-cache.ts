// What Linux 6.12 does around a fault on a file (mm/filemap.c): it maps cached neighbours, and reads ahead.

import { NONE } from '../../support/arrays.js';
import type { Page } from '../../support/ids.js';
import { TWO_TO_32 } from '../../support/wide.js';
import { WRITE } from '../../trace/model.js';
import { NO_DATA } from '../data-pages.js';
import { LOOKS_USED, READAHEAD_MARK } from '../frame-table.js';
import { isSameArea, type Mapping, type Store } from '../mapping.js';
import type { Parts } from '../parts.js';
import { CachedFile, type Reader } from './cached-file.js';
import { mostAhead } from './readahead.js';

/** Of fault_around_bytes. */
const FAULT_AROUND_BITS = 16;
/** Past this, a number could not tell a page from its neighbours. */
const LAST_INDEX = 2 ** 52;

export interface FileFault extends Reader {
  page: Page;
  mapping: Mapping;
  file: CachedFile;
  index: number;
}

export class PageCache {
  private readonly files = new Map<Store, CachedFile>();

  constructor(
    private readonly parts: Parts<
      'config' | 'pages' | 'mmu' | 'spaces' | 'dataPages' | 'frames' | 'memory' | 'mapper' | 'ledger'
    >,
  ) {}

  fileOf(store: Store): CachedFile {
    const file = this.files.get(store) ?? new CachedFile(this.parts, store);
    this.files.set(store, file);
    return file;
  }

  /** do_read_fault and filemap_fault. The faulting page is the caller's to load. If it has to wait for that, it must `mapAround` afterwards. */
  beforeFault(page: Page, kind: number, mapping: Mapping, store: Store, time: number): FileFault | undefined {
    const { spaces, frames, ledger, config } = this.parts;
    const index = Number(spaces.indexInStore(page, mapping));
    if (index < 0 || index > LAST_INDEX) return undefined;
    const file = this.fileOf(store);
    const pageAt = (other: number): number => this.pageNear(page, other - index, mapping);
    const fault = { page, mapping, file, index, account: mapping.account, time, pageAt };
    if (kind !== WRITE) this.mapAround(fault, true);
    const frame = file.find(index, fault);
    const readahead = file.readaheadOf(mapping.account.pid);
    const most =
      mapping.pattern === 'random'
        ? 0
        : Math.min(config.readahead, mostAhead(this.parts.memory.poolFor(mapping.account.pid)));
    if (frame === NONE) {
      if (most === 0) return fault;
      const window =
        mapping.pattern === 'sequential' ? readahead.afterMiss(index, most, most) : readahead.aroundFault(index, most);
      if (window) ledger.transfers.fileReads.add(0, file.read(window, index, 0, fault));
      return fault;
    }
    const isMarked = frames.hasFlag(frame, READAHEAD_MARK);
    if (most === 0 || (kind !== WRITE && !isMarked)) return undefined;
    readahead.noteHits(1);
    frames.clearFlag(frame, READAHEAD_MARK);
    if (isMarked) file.readInBackground(readahead.afterMark(index, most, most), 0, fault);
    return undefined;
  }

  /** filemap_map_pages maps the cached pages of the 64 KiB around a page. Those that have never been active count as hits of readahead. */
  mapAround(fault: FileFault, mayLoad = false): void {
    const { spaces, frames, memory, mapper, mmu, ledger, config } = this.parts;
    const { page, mapping, file, index } = fault;
    const count = 1 << Math.max(FAULT_AROUND_BITS - config.pageBits, 0);
    const own = spaces.neighbours.placeOf(page);
    const { first: areaStart, end: areaEnd } = spaces.areaInTable(page, mapping);
    const first = Math.max(own & -count, areaStart);
    let hits = 0;
    for (let other = index + first - own, end = index + Math.min(first + count, areaEnd) - own; other < end; other++) {
      const frame = other < 0 ? NONE : mayLoad ? file.find(other, fault) : file.frameAt(other);
      if (frame === NONE || memory.isOnStandby(frame) || frames.hasFlag(frame, READAHEAD_MARK)) continue;
      const { policy } = memory.poolOf(frame);
      if (!(config.isLinuxOwn && policy.wasActive?.(frames.indexOf(frame)))) hits++;
      const neighbour = other === index ? NONE : fault.pageAt(other);
      if (neighbour === NONE || mmu.entries.isMapped(neighbour)) continue;
      if (spaces.dataPageOf(neighbour) === NO_DATA) spaces.setDataPage(neighbour, frames.dataPageOf(frame));
      else if (spaces.dataPageOf(neighbour) !== frames.dataPageOf(frame)) continue;
      mapper.mapUnasked(neighbour, spaces.mappingOf(neighbour) ?? mapping);
      frames.setFlag(frame, LOOKS_USED);
      ledger.mappedAround++;
    }
    file.readaheadOf(mapping.account.pid).noteHits(hits);
  }

  /** The page at a distance, if it is in the same area. */
  private pageNear(page: Page, distance: number, mapping: Mapping): Page {
    const { pages, spaces, mmu } = this.parts;
    const low = (pages.low[page] >>> 0) + distance;
    const near = pages.intern(pages.owner[page], (pages.high[page] + Math.floor(low / TWO_TO_32)) | 0, low | 0);
    return mmu.tables.canTranslate(near) && isSameArea(mapping, spaces.mappingOf(near)) ? near : NONE;
  }
}
