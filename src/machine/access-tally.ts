import type { AccessTotals } from '../trace/model.js';
import type { Report } from './report.js';

/** What a replay counts of the accesses themselves. The end of the warm-up starts a new one. */
export class AccessTally {
  readonly totals: AccessTotals = { read: 0, write: 0, fetch: 0, storedBytes: 0 };
  readonly byPid = new Map<number, number>();
  /** Accesses of killed processes. */
  skipped = 0;
  readonly firstInvalid: Report['invalidAccesses'] = [];

  addTotals({ read, write, fetch, storedBytes }: AccessTotals, sign: 1 | -1): void {
    const { totals } = this;
    totals.read += sign * read;
    totals.write += sign * write;
    totals.fetch += sign * fetch;
    totals.storedBytes += sign * storedBytes;
  }

  addFor(pid: number, accesses: number): void {
    this.byPid.set(pid, (this.byPid.get(pid) ?? 0) + accesses);
  }
}
