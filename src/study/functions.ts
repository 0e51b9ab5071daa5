// Blames faults and write-backs on the code that caused them.
import { classOf, UNMAPPED } from '../kernel/ledger.js';
import type { Simulation } from '../machine/simulation.js';
import { NONE } from '../support/arrays.js';
import { formatHex } from '../support/units.js';
import { FETCH, KIND_BITS, KIND_MASK, WRITE } from '../trace/model.js';
import { functionAt, type Symbols } from '../trace/symbols.js';

export interface FunctionCounts {
  /** Null for code that the trace has no symbol for. */
  name: string | null;
  /** The file or mapping that holds the code; without mappings, the address of its page. */
  file: string;
  faults: { total: number; minor: number; major: number };
  /** Of pages that a store of its own made dirty. */
  writeBacks: number;
}

/** One instruction. */
interface Site {
  file: string;
  offset: number;
  minor: number;
  major: number;
  writeBacks: number;
}

export class FunctionProfile {
  private readonly sites = new Map<string, Site>();
  private readonly dirtierByFrame = new Map<number, Site>();
  /** The last instruction of each process, before the time `scanned`. */
  private readonly lastFetches = new Map<number, bigint>();
  private scanned = 0;

  constructor(private readonly simulation: Simulation) {
    const { ledger, mmu } = simulation.kernel;
    const noteStore = (page: number): void => {
      this.dirtierByFrame.set(mmu.entries.frameOf(page), this.siteAt(simulation.accessesBegun - 1));
    };
    mmu.observers.push((page, kind) => kind === WRITE && !mmu.entries.isDirty(page) && noteStore(page));
    ledger.observers.push({
      fault: (page, kind, cause) => {
        if (cause >= UNMAPPED) return;
        if (kind === WRITE) noteStore(page);
        if (!simulation.isWarmingUp)
          this.siteAt(simulation.accessesBegun - 1)[classOf(cause) === 'minor' ? 'minor' : 'major']++;
      },
      writeBack: (_page, frame) => {
        const site = this.dirtierByFrame.get(frame);
        if (site && !simulation.isWarmingUp) site.writeBacks++;
      },
    });
  }

  noteBatch(): void {
    this.scanUntil(this.simulation.position);
  }

  /** The costliest first. */
  list(symbols: Symbols = []): FunctionCounts[] {
    const byFile = new Map(symbols);
    const functions = new Map<string, FunctionCounts>();
    for (const { file, offset, minor, major, writeBacks } of this.sites.values()) {
      const name = functionAt(byFile.get(file) ?? [], offset) ?? null;
      const key = JSON.stringify([file, name]);
      const counts = functions.get(key) ?? { name, file, faults: { total: 0, minor: 0, major: 0 }, writeBacks: 0 };
      counts.faults.total += minor + major;
      counts.faults.minor += minor;
      counts.faults.major += major;
      counts.writeBacks += writeBacks;
      functions.set(key, counts);
    }
    return [...functions.values()]
      .filter(({ faults, writeBacks }) => faults.total + writeBacks > 0)
      .sort((a, b) => b.faults.total - a.faults.total || b.writeBacks - a.writeBacks);
  }

  private scanUntil(end: number): void {
    const { simulation } = this;
    const { codes, start } = simulation.currentBatch();
    const { owner } = simulation.pages;
    const seen = new Set<number>();
    for (let at = end - start - 1, latest = NONE; at >= Math.max(this.scanned - start, 0); at--) {
      if ((codes[at] & KIND_MASK) !== FETCH || owner[codes[at] >> KIND_BITS] === latest) continue;
      latest = owner[codes[at] >> KIND_BITS];
      if (!seen.has(latest)) this.lastFetches.set(latest, simulation.addressAt(start + at));
      seen.add(latest);
    }
    this.scanned = Math.max(this.scanned, end);
  }

  /** The instruction of an access is the last that its process fetched. */
  private siteAt(time: number): Site {
    this.scanUntil(time + 1);
    const address = this.lastFetches.get(this.simulation.calls.running);
    const [file, offset] = address === undefined ? ['[no fetch]', 0] : this.placeOf(address);
    const key = `${offset} ${file}`;
    const site = this.sites.get(key) ?? { file, offset, minor: 0, major: 0, writeBacks: 0 };
    this.sites.set(key, site);
    return site;
  }

  private placeOf(address: bigint): [file: string, offset: number] {
    const { kernel, calls } = this.simulation;
    const mapping = kernel.spaces
      .spaceOf(calls.running)
      .overlapping(address, address + 1n)
      .at(0)?.mapping;
    if (!mapping || mapping.implicit) return [formatHex(address & -4096n), 0];
    const file = mapping.store?.file;
    return file === undefined ? [mapping.account.name, 0] : [file, Number(address + mapping.offset)];
  }
}
