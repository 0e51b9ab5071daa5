import { formatCount, formatPercent, formatTime } from '../../../support/units.js';
import type { PolicyRun, Solution } from '../solution.js';
import { element, tableSection } from './dom.js';

/** Each policy's totals, and the sum for one of them written out. */
export function timeSection({ runs, times }: Solution, shown: PolicyRun): HTMLElement {
  const { accesses, walks, faults, time, config } = shown.report;
  const [memory, tlb, fault] = [times.memory, times.tlb, times.fault].map(formatTime);
  const exact = time.perAccessNs < 1000 ? String(Number(time.perAccessNs.toFixed(2))) : formatCount(time.perAccessNs);
  const ifInvalid = (cell: string): string[] => (faults.invalid > 0 ? [cell] : []);
  const rows = runs.map(({ report }) => [
    report.config.policy,
    String(report.faults.total),
    ...ifInvalid(String(report.faults.invalid)),
    formatPercent(report.faultRate),
    String(report.tlb.hits),
    String(report.writeBacks.total),
    formatTime(report.time.perAccessNs),
  ]);
  return element(
    'div',
    { id: 'totals' },
    tableSection({
      title: 'Effective access time',
      rows: [
        ['Policy', 'Faults', ...ifInvalid('Invalid'), 'Fault\nrate', 'TLB\nhits', 'Write-\nbacks', 'Time per\naccess'],
        ...rows,
      ],
    }),
    element(
      'p',
      { className: 'note' },
      'Time = TLB + memory + (page table reads × memory + faults × fault) / accesses',
    ),
    element(
      'p',
      {},
      `${config.policy}: ${tlb} + ${memory} + (${walks.entryReads} × ${memory} + ${faults.total} × ${fault}) / ${accesses.total} = ${exact} ns`,
    ),
  );
}
