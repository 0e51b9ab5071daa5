import type { KernelView } from '../policies/policy.js';
import { NONE, sum } from '../support/arrays.js';
import type { DataPage, Page } from '../support/ids.js';
import { ALL_RIGHTS } from '../trace/model.js';
import { ANONYMOUS, IMAGE } from './data-pages.js';
import { ON_UNMAP } from './ledger.js';
import type { Mapping, Range, Store } from './mapping.js';
import type { Parts } from './parts.js';
import type { Pool } from './pool.js';
import { reclaimViewOf, type ViewParts } from './reclaim-view.js';
import type { System, SystemDefinition } from './system.js';

const FEW_PAGES = 1024;

/** Demand paging as the books have it: a fault loads one page, and a file's page goes with its last mapping. */
class Textbook implements System {
  /** Pages of files that have no user, and stay for a mapping that has not touched them yet. Each has its turn to go. */
  private readonly awaited = new Map<Store, Map<DataPage, number>>();
  private turns = 0;

  constructor(private readonly parts: ViewParts & Parts<'dataPages' | 'memory' | 'writeBack'>) {}

  firstDataPage(page: Page, _kind: number, mapping: Mapping, store: Store | undefined): DataPage {
    if (store && !mapping.implicit) return this.parts.spaces.dataPageInStore(page, mapping, store);
    return this.parts.dataPages.create(store ? IMAGE : ANONYMOUS);
  }

  beforeFault(): void {}

  afterFault(): void {}

  loadsOriginal(): boolean {
    return false;
  }

  forkCopies(): boolean {
    return true;
  }

  releaseFilePage(dataPage: DataPage, lastUser: Page): void {
    const { spaces, dataPages, frames, writeBack, memory } = this.parts;
    const frame = dataPages.frameOf(dataPage);
    if (frame === NONE) return;
    if (spaces.isAwaited(dataPage, lastUser)) {
      const awaited = this.awaitedIn(spaces.storeOf(dataPage));
      if (!awaited.has(dataPage)) awaited.set(dataPage, ++this.turns);
    } else {
      if (frames.isDirty(frame)) writeBack.write(frame, ON_UNMAP);
      memory.free(frame);
    }
  }

  afterUnmap(): void {}

  afterUnmapOfFile(store: Store, ranges: Range[]): void {
    const awaited = this.awaitedIn(store);
    const turns = this.inDoubt(store, ranges).map((dataPage) => ({ dataPage, turn: awaited.get(dataPage) ?? 0 }));
    for (const { dataPage } of turns.sort((a, b) => a.turn - b.turn)) {
      if (!awaited.delete(dataPage) || this.parts.dataPages.usersOf(dataPage) > 0) continue;
      this.releaseFilePage(dataPage, NONE);
    }
  }

  call(): Iterable<void> {
    return [];
  }

  kernelBytes(): number {
    return 0;
  }

  reclaimViewOf(pool: Pool): KernelView {
    return reclaimViewOf(this.parts, pool);
  }

  private awaitedIn(store: Store): Map<DataPage, number> {
    const awaited = this.awaited.get(store) ?? new Map();
    this.awaited.set(store, awaited);
    return awaited;
  }

  /** A page that spans several mappings can stop waiting without an unmap, so all are looked at while that is cheap. */
  private inDoubt(store: Store, ranges: Range[]): DataPage[] {
    const spans = ranges.map((range) => store.pagesOf(range).map(Number));
    const awaited = this.awaitedIn(store);
    if (awaited.size <= FEW_PAGES + sum(spans.map(([first, last]) => last - first))) return [...awaited.keys()];
    return spans.flatMap(([first, last]) =>
      Array.from({ length: last - first + 1 }, (_, index) => this.parts.spaces.knownDataPageAt(store, first + index)),
    );
  }
}

export const textbook: SystemDefinition = {
  hasPageCache: false,
  skipsUnswappable: false,
  hasCgroups: false,
  zeroFrames: 0,
  cleanFileRights: ALL_RIGHTS,
  create: (parts) => new Textbook(parts),
};
