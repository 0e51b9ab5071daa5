import { HUGE_PAGES } from '../hardware/entries.js';
import { BACKGROUND, type Ledger, ON_UNMAP, STALLED } from '../kernel/ledger.js';
import { ratio, sum } from '../support/arrays.js';
import { fillTime, type PageTimes } from './cost.js';
import type { Report } from './report.js';
import type { Settings } from './settings.js';

/** A reduced trace cannot tell the time of translation. */
export const knownTimeOf = ({ time }: Report): number =>
  time.totalNs ?? time.accessNs + time.handlerNs + time.readNs + time.writeNs;

/** The program waits for all of it but the background's reads and writes. */
export function modelTime(
  { accesses, faults, tlb, walks }: Pick<Report, 'accesses' | 'faults' | 'tlb' | 'walks'>,
  { transfers, writesByReason, huge }: Ledger,
  { costs, pageTimes, pageBits }: Pick<Settings, 'costs' | 'pageTimes' | 'pageBits'>,
): Report['time'] {
  const { swapReads, fileReads, backgroundReads, fileWritesByReason, joinedWrites, extraFills } = transfers;
  const { swapIn, fileIn, zeroFill } = faults.causes;
  const io = (key: keyof PageTimes, requests: number, pages: number): number =>
    requests * costs[key] + (pages - requests) * pageTimes[key];
  const writing = (reason: number, [joinedToSwap, joinedToFiles]: number[] = [0, 0]): number => {
    const toFiles = fileWritesByReason[reason];
    const toSwap = writesByReason[reason] - toFiles;
    return io('write', toSwap - joinedToSwap, toSwap) + io('fileWrite', toFiles - joinedToFiles, toFiles);
  };
  const second = tlb.levels.find(({ name }) => name === 'l2');
  const parts = {
    accessNs: accesses.total * costs.access,
    tlbNs: (second ? second.hits + second.misses : 0) * costs.l2tlb + tlb.shootdowns * costs.shootdown,
    walkNs: walks.entryReads * costs.entry,
    handlerNs:
      faults.total * costs.fault +
      (zeroFill + extraFills) * fillTime(costs, 2 ** pageBits) +
      huge.faults * fillTime(costs, 2 ** pageBits * HUGE_PAGES),
    readNs:
      io('read', swapIn, swapIn + swapReads.pages) +
      transfers.swapReadsByCalls * costs.read +
      io('fileRead', fileIn + fileReads.requests, fileIn + fileReads.pages),
    writeNs: writing(STALLED, joinedWrites) + writing(ON_UNMAP),
  };
  const totalNs = sum(Object.values(parts));
  return {
    totalNs,
    perAccessNs: ratio(totalNs, accesses.total),
    perFaultNs: ratio(parts.handlerNs + parts.readNs + writing(STALLED, joinedWrites), faults.total),
    ...parts,
    backgroundNs: writing(BACKGROUND) + io('fileRead', backgroundReads.requests, backgroundReads.pages),
  };
}
