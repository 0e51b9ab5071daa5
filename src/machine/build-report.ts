import { Host } from '../hardware/host.js';
import { CLEANED } from '../kernel/frame-table.js';
import { type Account, accountKey, CAUSES, classOf, type FaultClass } from '../kernel/ledger.js';
import { groupBy, ratio, sum } from '../support/arrays.js';
import { formatHex } from '../support/units.js';
import { modelTime } from './model-time.js';
import { OPTIONS, type OptionName } from './options.js';
import { withoutUnknowns } from './reduced.js';
import type { FaultCounts, Report, WriteCounts } from './report.js';
import type { Settings } from './settings.js';
import type { Simulation } from './simulation.js';
import { tlbOf } from './tlb-report.js';

export function countsOf(accounts: Account[]): { faults: FaultCounts; writeBacks: WriteCounts } {
  const byCause = CAUSES.map((_, cause) => sum(accounts.map(({ faults }) => faults[cause])));
  const inClass = (name: FaultClass): number => sum(byCause.filter((_, cause) => classOf(cause) === name));
  const [minor, major] = [inClass('minor'), inClass('major')];
  const causes = Object.fromEntries(CAUSES.map((name, cause) => [name, byCause[cause]])) as FaultCounts['causes'];
  const swap = sum(accounts.map(({ swapWrites }) => swapWrites));
  const file = sum(accounts.map(({ fileWrites }) => fileWrites));
  return {
    faults: { total: minor + major, minor, major, invalid: inClass('invalid'), causes },
    writeBacks: { total: swap + file, swap, file },
  };
}

function configOf({ config: { policy, frames } }: Simulation, settings: Settings): Report['config'] {
  const { cleaner, hostPageBits } = settings;
  const values: Partial<Record<OptionName, unknown>> = settings;
  const reported = OPTIONS.filter(({ unreported }) => !unreported).map(({ name }) => [name, values[name] ?? null]);
  return {
    policy: policy.label,
    policyOptions: policy.options,
    ...Object.fromEntries(reported),
    frames,
    pageSize: 2 ** settings.pageBits,
    arch: settings.geometry.name,
    nested: hostPageBits === undefined ? null : 2 ** hostPageBits,
    nestedTlb: settings.nestedTlbSpec,
    writeBack: cleaner ? `background:interval=${cleaner.interval}:batch=${cleaner.batch}` : 'eviction',
    cost: settings.costs,
  };
}

function stateOfFrames({ kernel: { memory, frames } }: Simulation): {
  dirty: number;
  dirtiedAgain: number;
  unused: number;
} {
  const state = { dirty: 0, dirtiedAgain: 0, unused: 0 };
  for (const frame of memory.framesInUse()) {
    if (frames.isUnused(frame)) state.unused++;
    if (!frames.isDirty(frame)) continue;
    state.dirty++;
    if (frames.hasFlag(frame, CLEANED)) state.dirtiedAgain++;
  }
  return state;
}

function breakdownOf({
  kernel: { ledger, calls },
  tally: { byPid: accessesByPid },
  killed,
  tenants,
}: Simulation): Pick<Report, 'tenants' | 'processes' | 'mappings' | 'regions'> {
  const active = ledger.accounts
    .filter((account) => sum(account.faults) + account.swapWrites + account.fileWrites > 0)
    .sort((a, b) => a.pid - b.pid || (a.name === b.name ? 0 : a.name < b.name ? -1 : 1));
  const tenantRows = tenants?.list.map(({ name, pids, evicted }) => {
    const own = new Set(pids);
    return {
      name,
      pids: [...pids],
      accesses: sum(pids.map((pid) => accessesByPid.get(pid) ?? 0)),
      ...countsOf(active.filter(({ pid }) => own.has(pid))),
      evicted: [...evicted],
    };
  });
  return {
    ...(tenantRows && { tenants: tenantRows }),
    processes: [...groupBy(active, ({ pid }) => pid, [...accessesByPid.keys()])]
      .sort(([a], [b]) => a - b)
      .map(([pid, accounts]) => ({
        pid,
        ...(calls.programs.has(pid) && { program: calls.programs.get(pid) }),
        accesses: accessesByPid.get(pid) ?? 0,
        killed: killed.includes(pid),
        ...countsOf(accounts),
      })),
    mappings: [...groupBy(active, ({ pid, name }) => `${pid} ${name}`).values()].map((accounts) => ({
      pid: accounts[0].pid,
      name: accounts[0].name,
      ...countsOf(accounts),
    })),
    regions: [...groupBy(active, accountKey).values()].flatMap((accounts) => {
      const [{ pid, region }] = accounts;
      if (!region) return [];
      return {
        pid,
        start: formatHex(region.start),
        size: Number(region.size),
        maker: region.maker ?? null,
        ...countsOf(accounts),
      };
    }),
  };
}

/** `priced` may have other costs than the replay had, unless its counts depend on them. */
export function buildReport(simulation: Simulation, trace?: Report['trace'], priced?: Settings): Report {
  const { costs, pageTimes } = priced ?? simulation.config.settings;
  const settings = { ...simulation.config.settings, costs, pageTimes };
  simulation.settle();
  const { ledger, mmu, memory, swap } = simulation.kernel;
  const { read, write, fetch, storedBytes } = simulation.tally.totals;
  const config = configOf(simulation, settings);
  const accesses = { total: sum(simulation.tally.byPid.values()), read, write, fetch };
  const { faults, writeBacks: writes } = countsOf(ledger.accounts);
  const frames = stateOfFrames(simulation);
  const [stalled, background, onUnmap] = ledger.writesByReason;
  const writeBacks = { ...writes, stalled, background, onUnmap, wasted: ledger.wastedWrites + frames.dirtiedAgain };
  const tlb = tlbOf(mmu, accesses);
  const entryReadsByLevel = mmu.tables.entryReadsByLevel();
  const host = mmu.walker instanceof Host ? mmu.walker : undefined;
  const walks = {
    count: mmu.walks,
    entryReads: sum(entryReadsByLevel) + (host?.entryReads ?? 0),
    entryReadsByLevel,
    ...(host && { hostEntryReads: host.entryReads, nestedTlbHits: host.tlbHits }),
  };
  const readahead = {
    pages: ledger.readAhead,
    unused: ledger.readAheadUnused + frames.unused,
    mappedAround: ledger.mappedAround,
    fromSwap: ledger.transfers.swapReadAhead,
  };
  const bytesWritten = writes.total * config.pageSize;
  // Sizes are known only by the batch, so the sum is no good once part of a batch was left out.
  const bytesStored = storedBytes > 0 && !simulation.stopped && simulation.tally.skipped === 0 ? storedBytes : null;
  const report: Report = {
    schema: 1,
    ...(trace && { trace }),
    config,
    footprint: simulation.footprint,
    faultRate: ratio(faults.total, accesses.total),
    utilization: Math.max(memory.peakInUse, memory.peakWithOverhead) / config.frames,
    peakFrames: memory.peakInUse,
    meanFrames: ratio(simulation.frameAccesses, accesses.total),
    accesses,
    faults,
    evictions: ledger.evictions,
    ...(ledger.policyRebuilds > 0 && { policyRebuilds: ledger.policyRebuilds }),
    writeBacks,
    dirtyAtEnd: frames.dirty,
    tlb,
    walks,
    hugePages: {
      ...ledger.huge,
      fallbacks: sum(Object.values(ledger.huge.fallbacks)),
      fallbacksByCause: { ...ledger.huge.fallbacks },
      wastedBytes: simulation.kernel.hugePages.untouched * config.pageSize,
    },
    pageTables: mmu.tables.memory(),
    readahead,
    io: {
      bytesRead:
        (faults.major + readahead.pages + ledger.transfers.readByCalls + ledger.transfers.swapReadsByCalls) *
        config.pageSize,
      bytesWritten,
      bytesStored,
      writeAmplification: bytesStored === null ? null : bytesWritten / bytesStored,
      peakSwapBytes: swap.peak * config.pageSize,
    },
    time: modelTime({ accesses, faults, tlb, walks }, ledger, settings),
    ...breakdownOf(simulation),
    invalidAccesses: [...simulation.tally.firstInvalid],
    skippedAccesses: simulation.tally.skipped,
    stopped: simulation.stopped,
  };
  return trace?.reduced ? withoutUnknowns(report) : report;
}
