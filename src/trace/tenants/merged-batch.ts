import { KeyTable } from '../../support/key-table.js';
import { LIMITS } from '../../support/limits.js';
import { totalsOf, UNKNOWN_TOTALS } from '../accesses.js';
import type { AccessBatch, AccessDetails, PlacedEvent, TraceEvent } from '../model.js';

const CAPACITY = 1 << 16;

/** The batch that the tenants' turns are gathered in, with the ids that the machine gives their pages and processes. */
export class MergedBatch {
  readonly pages = new KeyTable();
  readonly codes = new Int32Array(CAPACITY);
  readonly details: AccessDetails = {
    offsets: new Float64Array(CAPACITY),
    sizes: new Uint32Array(CAPACITY),
    marks: new Uint8Array(CAPACITY),
  };
  /** Only if a tenant is reduced. */
  readonly originalPlaces?: Float64Array;
  count = 0;
  originalCount = 0;
  /** Bytes stored mean nothing unless every tenant tells them. */
  lacksSizes = false;
  running = 0;
  private events: PlacedEvent[] = [];
  private pagesAnnounced = 0;

  constructor(
    private nextPid: number,
    isReduced: boolean,
  ) {
    this.originalPlaces = isReduced ? new Float64Array(CAPACITY + 1) : undefined;
  }

  get room(): number {
    return CAPACITY - this.count;
  }

  /** One step of a tenant may add a few events. */
  get isFull(): boolean {
    return this.room === 0 || this.events.length > LIMITS.chunkEvents / 2;
  }

  newPid(): number {
    return this.nextPid++;
  }

  addEvent(event: TraceEvent): void {
    this.events.push({ at: this.count, event });
  }

  switchTo(pid: number): void {
    if (pid !== this.running) this.addEvent({ type: 'switch', pid });
    this.running = pid;
  }

  take(): AccessBatch {
    const { count, events, details, originalPlaces, pages } = this;
    const codes = this.codes.subarray(0, count);
    const totals = originalPlaces ? UNKNOWN_TOTALS : totalsOf(codes, details.sizes);
    if (originalPlaces) originalPlaces[count] = this.originalCount;
    const batch = {
      codes,
      newPages: pages.columnsFrom(this.pagesAnnounced),
      footprint: pages.count,
      originalPlaces: originalPlaces?.subarray(0, count + 1),
      events,
      totals: this.lacksSizes ? { ...totals, storedBytes: Number.NaN } : totals,
      details: () => details,
    };
    [this.count, this.originalCount, this.events, this.pagesAnnounced] = [0, 0, [], pages.count];
    return batch;
  }
}
