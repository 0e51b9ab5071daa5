import { withRoom } from '../../support/arrays.js';
import { KeyTable } from '../../support/key-table.js';
import { type AccessBatch, type AccessDetails, CONTINUES, KIND_BITS, KIND_MASK, type TraceEvent } from '../model.js';
import { keptBefore, originalLengthOf, originalPlaceOf } from '../original-places.js';
import { fileOfTenant } from './file-names.js';
import type { MergedBatch } from './merged-batch.js';

/** One trace among several, which moves its accesses and events into the merged batch, a turn at a time. */
export class Tenant {
  /** Its own original accesses so far. */
  position = 0;
  hasEnded = false;
  private batch?: AccessBatch;
  private details?: AccessDetails;
  private batchStart = 0;
  private place = 0;
  private nextEvent = 0;
  /** Those of batches that had no access left. They wait for the next access, or for the end. */
  private readonly waitingEvents: TraceEvent[] = [];
  private readonly ownPages = new KeyTable();
  /** By its own id of a page: the machine's, plus one. */
  private mergedIds = new Int32Array(0);
  private ownPid = 0;
  private readonly mergedPids = new Map<number, number>();
  private readonly living = new Set<number>();

  constructor(
    private readonly index: number,
    private readonly name: string,
    private readonly batches: AsyncIterator<AccessBatch>,
    private readonly merged: MergedBatch,
    /** The number that a page has in the machine, if not its own. */
    private readonly renumber: (low: number) => number,
  ) {
    this.announce(index);
  }

  get needsReading(): boolean {
    return !this.hasEnded && this.place === (this.batch?.codes.length ?? 0);
  }

  /** Reads on to its next access, so that a trace that ends with its turn exits in that turn. */
  async read(): Promise<void> {
    while (this.needsReading) {
      for (const { event } of this.batch?.events.slice(this.nextEvent) ?? []) this.waitingEvents.push(event);
      this.batchStart += this.batch ? originalLengthOf(this.batch) : 0;
      const next = await this.batches.next();
      this.hasEnded = next.done ?? false;
      this.batch = next.done ? undefined : next.value;
      [this.place, this.nextEvent] = [0, 0];
      if (this.batch) this.adopt(this.batch);
    }
  }

  /** Moves one event, or the accesses before the next event or `turnEnd`. */
  step(turnEnd: number): void {
    const { batch, place, merged } = this;
    const waiting = this.waitingEvents.shift();
    const next = batch?.events[this.nextEvent];
    if (waiting) this.forward(waiting);
    else if (next?.at === place) {
      this.nextEvent++;
      this.forward(next.event);
    } else if (batch) {
      // In a reduced trace a turn goes on to the next kept access, and the turn after it is that much shorter.
      const turnLast = Math.max(keptBefore(batch, turnEnd - this.batchStart), place + 1);
      this.copy(batch, Math.min(turnLast, next?.at ?? turnLast, place + merged.room));
    }
  }

  /** After its last access: moves one event, or ends one process. False when there is nothing left. */
  windDown(): boolean {
    const [pid] = this.living;
    if (this.waitingEvents.length > 0) this.step(0);
    else if (pid === undefined) return false;
    else {
      this.ownPid = pid;
      this.forward({ type: 'exit' });
    }
    return true;
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }

  private adopt(batch: AccessBatch): void {
    const { write, storedBytes } = batch.totals;
    this.ownPages.append(batch.newPages);
    this.mergedIds = withRoom(this.mergedIds, batch.footprint);
    this.details = batch.codes.length > 0 ? batch.details() : undefined;
    this.merged.lacksSizes ||= write > 0 && storedBytes === 0;
  }

  private announce(pid: number): void {
    this.merged.addEvent({ type: 'tenant', pid, tenant: this.index, name: this.name });
  }

  /** Its first process has the tenant's own number. */
  private mergedPidOf(own: number): number {
    let pid = this.mergedPids.get(own);
    if (pid === undefined) {
      pid = this.mergedPids.size === 0 ? this.index : this.merged.newPid();
      this.mergedPids.set(own, pid);
      if (pid !== this.index) this.announce(pid);
    }
    this.living.add(own);
    return pid;
  }

  private forward(event: TraceEvent): void {
    const { merged } = this;
    if (event.type === 'switch') this.ownPid = event.pid;
    if (event.type === 'switch' || event.type === 'tenant') return;
    merged.switchTo(this.mergedPidOf(this.ownPid));
    if (event.type === 'exit') this.living.delete(this.ownPid);
    if (event.type === 'fork') merged.addEvent({ ...event, pid: this.mergedPidOf(event.pid) });
    else if ('file' in event && event.file !== undefined) {
      const name = event.type === 'map' && { name: event.name ?? event.file };
      merged.addEvent({ ...event, ...name, file: fileOfTenant(this.index, event.file) });
    } else merged.addEvent(event);
  }

  private copy(batch: AccessBatch, end: number): void {
    const { merged, mergedIds, place: start } = this;
    const { codes } = batch;
    const pid = this.mergedPidOf(this.ownPid);
    const resumes = pid !== merged.running;
    merged.switchTo(pid);
    const shift = merged.count - start;
    for (let at = start; at < end; at++) {
      const page = codes[at] >> KIND_BITS;
      if (mergedIds[page] === 0) this.addPage(page, pid);
      merged.codes[at + shift] = ((mergedIds[page] - 1) << KIND_BITS) | (codes[at] & KIND_MASK);
    }
    for (const column of ['offsets', 'sizes', 'marks'] as const)
      merged.details[column].set(this.details?.[column].subarray(start, end) ?? [], merged.count);
    // A record that another tenant has cut in two stays two records.
    if (resumes) merged.details.marks[merged.count] &= ~CONTINUES;
    const originalShift = merged.originalCount + this.batchStart - this.position;
    if (merged.originalPlaces)
      for (let at = start; at < end; at++)
        merged.originalPlaces[at + shift] = originalPlaceOf(batch, at) + originalShift;
    merged.count = end + shift;
    merged.originalCount = originalPlaceOf(batch, end) + originalShift;
    [this.place, this.position] = [end, this.batchStart + originalPlaceOf(batch, end)];
  }

  private addPage(page: number, pid: number): void {
    const { high, low } = this.ownPages;
    this.mergedIds[page] = this.merged.pages.intern(pid, high[page], this.renumber(low[page])) + 1;
  }
}
