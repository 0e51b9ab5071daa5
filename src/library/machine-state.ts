// A machine's entries, TLB and frames as plain data. Pages are page numbers.
import { NO_DATA } from '../kernel/data-pages.js';
import type { Simulation } from '../machine/simulation.js';
import { NONE } from '../support/arrays.js';

export interface PageEntry {
  pid: number;
  page: bigint;
  /** Whether the MMU can use it without a fault. */
  valid: boolean;
  frame: number | null;
  /** What the entry permits now, such as `r--` until a write has copied the page. */
  rights: string;
  accessed: boolean;
  dirty: boolean;
  swapSlot: number | null;
}

export interface TlbEntry {
  core: number;
  level: string;
  set: number;
  pid: number;
  page: bigint;
  frame: number;
}

/** `pid` and `page` are null for a cached page of a file that has no address. */
export interface Victim {
  pid: number | null;
  page: bigint | null;
  frame: number;
  dirty: boolean;
}

/** A shared frame goes by the first page that mapped it. */
export interface FrameState extends Victim {
  referenced: boolean;
}

/** @internal */
export function placeOf({ pages }: Simulation, page: number): Pick<Victim, 'pid' | 'page'> {
  return page === NONE ? { pid: null, page: null } : { pid: pages.owner[page], page: pages.numberOf(page) };
}

function pagesInUse({ pages, kernel }: Simulation): number[] {
  return Array.from({ length: pages.count }, (_, page) => page)
    .filter((page) => kernel.mmu.entries.isMapped(page) || kernel.spaces.dataPageOf(page) !== NO_DATA)
    .sort((a, b) => pages.owner[a] - pages.owner[b] || pages.compare(a, b));
}

/** @internal */
export function entriesOf(simulation: Simulation): PageEntry[] {
  const { pages } = simulation;
  const { mmu, spaces, dataPages } = simulation.kernel;
  const { entries } = mmu;
  return pagesInUse(simulation).map((page) => {
    const [isMapped, rights, dataPage] = [entries.isMapped(page), entries.rightsOf(page), spaces.dataPageOf(page)];
    const slot = dataPage === NO_DATA ? NONE : dataPages.swapSlotOf(dataPage);
    return {
      pid: pages.owner[page],
      page: pages.numberOf(page),
      valid: rights !== 0,
      frame: isMapped ? entries.frameOf(page) : null,
      rights: [...'rwx'].map((letter, kind) => (rights & (1 << kind) ? letter : '-')).join(''),
      accessed: isMapped && entries.isAccessed(page),
      dirty: isMapped && entries.isDirty(page),
      swapSlot: slot === NONE ? null : slot,
    };
  });
}

/** @internal */
export function tlbOf(simulation: Simulation): TlbEntry[] {
  const { pages } = simulation;
  const { mmu } = simulation.kernel;
  // The parts of a huge page have one tag, which goes by the first of them.
  const pageByTag = new Map<number, number>();
  for (const page of pagesInUse(simulation))
    for (const tag of mmu.tags.allOf(page)) if (!pageByTag.has(tag)) pageByTag.set(tag, page);
  return mmu.cores.all.flatMap(({ id, tlb }) =>
    tlb.levels.flatMap((level) =>
      [...pageByTag]
        .filter(([tag]) => level.holds(tag))
        .map(([tag, page]) => ({
          core: id,
          level: level.spec.name,
          set: level.setNumberOf(tag),
          pid: pages.owner[page],
          page: pages.numberOf(page),
          frame: mmu.entries.frameOf(page),
        })),
    ),
  );
}

/** @internal */
export function framesOf(simulation: Simulation): (FrameState | null)[] {
  const { frames } = simulation.kernel;
  return Array.from({ length: frames.count }, (_, frame) =>
    frames.dataPageOf(frame) === NO_DATA
      ? null
      : {
          ...placeOf(simulation, frames.pageOf(frame)),
          frame,
          dirty: frames.isDirty(frame),
          referenced: frames.isReferenced(frame),
        },
  );
}
