import { type EntryFormat, X86_64 } from '../hardware/entry-formats.js';
import { Host } from '../hardware/host.js';
import type { EntryRead } from '../hardware/page-tables.js';
import { collectOutcomes, type Outcome } from '../machine/outcome.js';
import type { Simulation, Watcher } from '../machine/simulation.js';
import { sum } from '../support/arrays.js';
import { formatHex } from '../support/units.js';
import { type AccessKind, KIND_NAMES, type Trace } from '../trace/model.js';
import { pageLabeller } from './labels.js';
import { checkStepLimit } from './steps.js';
import { type TlbTraffic, watchTlbTraffic } from './tlb-traffic.js';

export interface WalkedEntry {
  level: number;
  index: number;
  address: string;
  value: string;
  bits: string[];
  pointsTo: EntryRead['pointsTo'];
  /** The walk cache spared this read, or for a host's entry the nested TLB. */
  cached: boolean;
  /** Only for a guest: whose table it is in. */
  stage?: 'guest' | 'host';
}

/** One address on its way through the TLB, the tables and the fault handler. */
export interface Translation extends Pick<Outcome, 'fault' | 'cause'>, TlbTraffic {
  access: number;
  pid: number;
  kind: AccessKind;
  virtual: string;
  /** Null for an invalid access. */
  physical: string | null;
  /** Only for a guest, with several cores, and for part of a huge page. */
  hostPhysical?: string;
  core?: number;
  huge?: true;
  /** The signed byte there; null unless memory holds data. */
  value: number | null;
  page: string;
  indices: number[];
  offset: number;
  frame: number | null;
  tlb: { level: string; set: number; hit: boolean }[];
  /** After the handler, if there was a fault. Empty on a TLB hit. */
  walk: WalkedEntry[];
  evicted: string[];
  written: { page: string; target: 'swap' | 'file' }[];
}

function describeEntry(
  { level, index, address, value, pointsTo }: EntryRead,
  { names }: EntryFormat,
  cached: boolean,
): WalkedEntry {
  const bits = pointsTo === 'chain' ? [] : Object.keys(names).filter((name) => (value >> BigInt(names[name])) & 1n);
  return { level, index, address: formatHex(address), value: formatHex(value), bits, pointsTo, cached };
}

/** Puts the host's walk before each of the guest's entries that was read, and before the page. */
function withHostWalks(host: Host, walk: WalkedEntry[], physical: bigint | null): WalkedEntry[] {
  const hits = physical === null ? [] : [...host.lastHits];
  const hostWalk = (address: bigint): WalkedEntry[] => {
    const isCached = hits.shift() ?? false;
    return host.walk(address).map((read) => ({ ...describeEntry(read, X86_64, isCached), stage: 'host' }));
  };
  const entries = walk.flatMap((entry, depth): WalkedEntry[] => [
    ...(entry.cached || walk[depth - 1]?.cached ? [] : hostWalk(BigInt(entry.address))),
    { ...entry, stage: 'guest' },
  ]);
  return physical === null || walk.length === 0 ? entries : [...entries, ...hostWalk(physical)];
}

/** Watches a replay, and adds to `translations` after each access. */
export function recordTranslations(simulation: Simulation, trace: Trace, translations: Translation[]): Watcher {
  const { mmu, data, spaces } = simulation.kernel;
  const host = mmu.walker instanceof Host ? mmu.walker : undefined;
  const { format } = simulation.config.settings.geometry;
  const label = pageLabeller(trace, simulation);
  const takeOutcome = collectOutcomes(simulation);
  const traffic = watchTlbTraffic(mmu, label);
  let missesBefore: number[] = [];
  let readsBefore = 0;
  return {
    before(_page, kind) {
      checkStepLimit(translations.length, 1);
      takeOutcome();
      traffic.before();
      missesBefore = mmu.tlb.pathFor(kind).map(({ misses }) => misses);
      readsBefore = sum(mmu.tables.entryReadsByLevel());
    },
    after(page, kind) {
      const { fault, cause, victims, written } = takeOutcome();
      const virtual = simulation.addressAt(simulation.position);
      const offset = Number(virtual - spaces.addressOf(page));
      const frame = mmu.entries.permits(page, kind) ? mmu.entries.frameNumberOf(page) : null;
      const answers = mmu.tlb.pathFor(kind).map((level, index) => ({
        level: level.spec.name,
        set: level.setNumberOf(mmu.tags.of(page)),
        hit: level.misses === missesBefore[index],
      }));
      const firstHit = answers.findIndex(({ hit }) => hit);
      const path = firstHit < 0 ? mmu.tables.walk(page) : [];
      const spared = path.length - (sum(mmu.tables.entryReadsByLevel()) - readsBefore);
      const physical = frame === null ? null : (BigInt(frame) << spaces.pageShift) + BigInt(offset);
      const walk = path.map((read, depth) => describeEntry(read, format, frame !== null && depth < spared));
      translations.push({
        access: simulation.position + 1,
        pid: simulation.calls.running,
        kind: KIND_NAMES[kind],
        virtual: formatHex(virtual),
        physical: physical === null ? null : formatHex(physical),
        ...(host && physical !== null && { hostPhysical: formatHex(host.addressOf(physical)) }),
        ...(mmu.config.cores > 1 && { core: mmu.cores.running.id }),
        ...(mmu.entries.isHuge(page) && { huge: true }),
        ...traffic.after(),
        value: frame === null || !data ? null : (data.bytesOf(mmu.entries.frameOf(page))[offset] << 24) >> 24,
        page: label(page),
        indices: cause === 'nonCanonical' ? [] : mmu.tables.indicesOf(page),
        offset,
        frame,
        tlb: firstHit < 0 ? answers : answers.slice(0, firstHit + 1),
        walk: host ? withHostWalks(host, walk, physical) : walk,
        fault,
        cause,
        evicted: victims.map(label),
        written: written.map(({ page: victim, target }) => ({ page: label(victim), target })),
      });
    },
  };
}
