// Blames faults, write-backs and TLB misses on the code that caused them.
import { classOf, UNMAPPED } from '../../kernel/ledger.js';
import type { Simulation } from '../../machine/simulation.js';
import { WRITE } from '../../trace/model.js';
import { rangeAt, type Symbols } from '../../trace/symbols.js';
import { type CodeFile, CodeMap } from './code-map.js';
import { type Instruction, Threads } from './threads.js';

export type NoSymbol = Exclude<CodeFile['kind'], 'file'> | 'noSymbols' | 'stub' | 'unread' | 'stripped' | 'unlisted';

export interface FunctionName {
  /** Null for code that the trace has no symbol for. */
  name: string | null;
  /** The file or mapping that holds the code; without mappings, the address of its page. */
  file: string;
  /** Why the name is null. */
  noSymbol: NoSymbol | null;
}

export interface CodePlace extends FunctionName {
  /** As `sort.c:12`. */
  line: string | null;
}

interface Counts {
  faults: { total: number; minor: number; major: number };
  /** Of pages that a store of its own made dirty. */
  writeBacks: number;
}

export interface FunctionCounts extends FunctionName, Counts {}

/** A line of the program, or a function of the C library with the line outside it that it was working for. */
export interface SiteCounts extends CodePlace, Counts {
  caller: CodePlace | null;
  tlbMisses: number | null;
}

/** Each list has the costliest first. */
export interface Blame {
  functions: FunctionCounts[];
  sites: SiteCounts[];
}

interface Site extends Counts, ReturnType<Threads['placeAt']> {
  tlbMisses: number;
}

const noCounts = (): Counts => ({ faults: { total: 0, minor: 0, major: 0 }, writeBacks: 0 });
const byCost = (a: FunctionCounts, b: FunctionCounts): number =>
  b.faults.total - a.faults.total || b.writeBacks - a.writeBacks;
const byName = (a: FunctionName, b: FunctionName): number => (`${a.file} ${a.name}` < `${b.file} ${b.name}` ? -1 : 1);

function addCounts(sum: Counts, { faults, writeBacks }: Counts): void {
  for (const key of ['total', 'minor', 'major'] as const) sum.faults[key] += faults[key];
  sum.writeBacks += writeBacks;
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

function describer(symbols: Symbols | undefined): (instruction: Instruction) => CodePlace {
  const byFile = new Map(symbols?.map((known) => [known[0], known]));
  return ({ file, offset }) => {
    const [, functions = [], sources] = byFile.get(file.name) ?? [];
    const name = rangeAt(functions, offset)?.[2] ?? null;
    const line = rangeAt(sources?.lines ?? [], offset);
    const reason = (): NoSymbol => {
      if (file.kind !== 'file') return file.kind;
      if (!symbols) return 'noSymbols';
      if (rangeAt(sources?.stubs ?? [], offset)) return 'stub';
      return sources?.unread ? 'unread' : functions.length === 0 ? 'stripped' : 'unlisted';
    };
    return {
      name,
      file: file.name,
      noSymbol: name === null ? reason() : null,
      line: line ? `${line[2]}:${line[3]}` : null,
    };
  };
}

export class FunctionProfile {
  private readonly threads: Threads;
  /** By the offset of the instruction. */
  private readonly sites = new Map<number, Site[]>();
  private readonly dirtierByFrame = new Map<number, Site>();
  private readonly knowsCallers: boolean;
  private readonly countsMisses: boolean;

  /** Callers need the symbols, and the linker's stubs among them, before the replay. They also need every access. */
  constructor(
    private readonly simulation: Simulation,
    symbols: Symbols = [],
    isReduced = false,
  ) {
    const { ledger, mmu } = simulation.kernel;
    this.threads = new Threads(simulation, new CodeMap(simulation, symbols));
    this.knowsCallers = !isReduced && symbols.some(([, , sources]) => sources !== undefined);
    this.countsMisses = !isReduced && mmu.tlb.levels.length > 0;
    const noteStore = (page: number): void => {
      this.dirtierByFrame.set(mmu.entries.frameOf(page), this.runningSite());
    };
    mmu.observers.push((page, kind) => kind === WRITE && !mmu.entries.isDirty(page) && noteStore(page));
    if (this.countsMisses) mmu.onMiss = () => simulation.isWarmingUp || this.runningSite().tlbMisses++;
    ledger.observers.push({
      fault: (page, kind, cause) => {
        if (cause >= UNMAPPED) return;
        if (kind === WRITE) noteStore(page);
        if (simulation.isWarmingUp) return;
        const { faults } = this.runningSite();
        faults.total++;
        faults[classOf(cause) === 'minor' ? 'minor' : 'major']++;
      },
      writeBack: (_page, frame) => {
        const site = this.dirtierByFrame.get(frame);
        if (site && !simulation.isWarmingUp) site.writeBacks++;
      },
    });
  }

  noteBatch(): void {
    this.threads.followUntil(this.simulation.position);
  }

  list(symbols: Symbols | undefined): Blame {
    const describe = describer(symbols);
    const sites = new Map<string, SiteCounts>();
    for (const site of [...this.sites.values()].flat()) {
      if (site.faults.total + site.writeBacks + site.tlbMisses === 0) continue;
      const place = {
        ...describe(site.instruction),
        ...(site.isLibrary && { line: null }),
        caller: site.caller && this.knowsCallers ? describe(site.caller) : null,
      };
      const sum = entryOf(sites, JSON.stringify(place), () => ({ ...place, ...noCounts(), tlbMisses: null }));
      addCounts(sum, site);
      if (this.countsMisses) sum.tlbMisses = (sum.tlbMisses ?? 0) + site.tlbMisses;
    }
    const sorted = [...sites.values()].sort((a, b) => byCost(a, b) || (b.tlbMisses ?? 0) - (a.tlbMisses ?? 0));
    const functions = new Map<string, FunctionCounts>();
    for (const { name, file, noSymbol, ...counts } of sorted) {
      if (counts.faults.total + counts.writeBacks === 0) continue;
      const create = (): FunctionCounts => ({ name, file, noSymbol, ...noCounts() });
      addCounts(entryOf(functions, JSON.stringify([file, name]), create), counts);
    }
    return { functions: [...functions.values()].sort((a, b) => byCost(a, b) || byName(a, b)), sites: sorted };
  }

  private runningSite(): Site {
    const place = this.threads.placeAt(this.simulation.accessesBegun - 1);
    const { instruction, caller } = place;
    const sites = entryOf(this.sites, instruction.offset, () => []);
    for (const site of sites)
      if (
        site.instruction.file === instruction.file &&
        site.caller?.offset === caller?.offset &&
        site.caller?.file === caller?.file
      )
        return site;
    const site = { ...place, ...noCounts(), tlbMisses: 0 };
    sites.push(site);
    return site;
  }
}
