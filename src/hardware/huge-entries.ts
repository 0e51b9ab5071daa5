import type { Frame, Page } from '../support/ids.js';
import type { Cores } from './cores.js';
import type { Entries } from './entries.js';
import type { PageTables } from './page-tables.js';

/** Joins small pages under one entry, and splits that entry when one part changes. */
export class HugeEntries {
  /** Must be set before the first huge page. */
  areEnabled = false;
  /** Pages that were huge, or may now be, until the kernel has looked at them. */
  readonly changed: { parts: Int32Array; wasHuge: boolean }[] = [];

  constructor(
    private readonly entries: Entries,
    private readonly tables: PageTables,
    private readonly cores: Cores,
  ) {}

  join(parts: Int32Array, first: Frame): void {
    for (const part of parts) this.cores.invalidate(part);
    this.tables.uncacheTableOf(parts[0]);
    this.entries.join(parts, first);
  }

  /** Does nothing to a small page. */
  split(page: Page): void {
    if (!this.entries.isHuge(page)) return;
    const head = this.entries.headOf(page);
    this.changed.push({ parts: this.entries.partsOf(head), wasHuge: true });
    this.entries.split(head);
  }
}
