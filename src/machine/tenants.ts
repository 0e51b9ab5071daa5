import type { Kernel } from '../kernel/kernel.js';
import { MmulabError } from '../support/errors.js';
import type { TenantEvent } from '../trace/model.js';

/** The traces that share a machine, and whose pages each has evicted. */
export class Tenants {
  readonly list: { name: string; pids: number[]; evicted: number[] }[] = [];
  private readonly tenantByPid: ReadonlyMap<number, number>;

  constructor({ ledger, frames, spaces, calls }: Kernel) {
    this.tenantByPid = spaces.tenantByPid;
    ledger.observers.push({
      eviction: (_page, frame) => {
        const owner = spaces.tenantOf(ledger.accounts[frames.accountOf(frame)].pid);
        this.list[spaces.tenantOf(calls.running)].evicted[owner]++;
      },
    });
  }

  /** Before the kernel hears of it. */
  add({ tenant, name, pid }: TenantEvent): void {
    while (this.list.length <= tenant) this.list.push({ name, pids: [], evicted: [] });
    for (const { evicted } of this.list) while (evicted.length < this.list.length) evicted.push(0);
    this.list[tenant].name = name;
    // Files that were joined each announce their processes.
    if (this.tenantByPid.has(pid) && this.tenantByPid.get(pid) !== tenant)
      throw new MmulabError(
        `process ${pid} belongs to two tenants, as in files of tenants that were joined; replay those one by one`,
      );
    if (!this.tenantByPid.has(pid)) this.list[tenant].pids.push(pid);
  }

  resetCounters(): void {
    for (const { evicted } of this.list) evicted.fill(0);
  }
}
