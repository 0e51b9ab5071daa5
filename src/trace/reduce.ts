// Keeps the landmarks of a trace: the first and the last use of each code in each window. A window ends before it would
// hold more than `minFrames` codes, so LRU evicts none of its pages within it, and their last uses restore their order.
import { withRoom } from '../support/arrays.js';
import { type AccessBatch, FETCH, KIND_BITS, KIND_MASK, READ, type TraceEvent, WRITE } from './model.js';
import { type NewChunk, reducedChunk } from './native/writer.js';
import { originalPlaceOf } from './original-places.js';

/** Follows a trace's mappings, to tell which accesses are invalid. */
export interface Rights {
  adopt(batch: AccessBatch): void;
  apply(event: TraceEvent): void;
  allow(code: number): boolean;
}

export class Reducer {
  /** By code: its last place in the open window, plus one. */
  private lastUses = new Int32Array(0);
  private readonly window: number[] = [];
  private isKept = new Uint8Array(0);

  constructor(
    readonly minFrames: number,
    private readonly rights: Rights,
  ) {}

  reduce(batch: AccessBatch): NewChunk {
    const { codes, footprint } = batch;
    this.rights.adopt(batch);
    this.lastUses = withRoom(this.lastUses, footprint << KIND_BITS);
    this.isKept = new Uint8Array(codes.length);
    let from = 0;
    for (const { at, event } of batch.events) {
      this.mark(batch, from, at);
      this.rights.apply(event);
      from = at;
    }
    this.mark(batch, from, codes.length);
    return this.gather(batch);
  }

  private mark({ codes }: AccessBatch, from: number, to: number): void {
    const { lastUses } = this;
    for (let at = from, searched = from; at < to; at++) {
      if (lastUses[codes[at]] !== 0) {
        lastUses[codes[at]] = at + 1;
        continue;
      }
      this.markFirstUse(codes[at], at);
      // Its instruction is kept too, so that a fault can be blamed on it.
      let fetch = at;
      while (fetch >= searched && (codes[fetch] & KIND_MASK) !== FETCH) fetch--;
      if (fetch >= searched) this.isKept[fetch] = 1;
      searched = at + 1;
    }
    this.closeWindow();
  }

  private markFirstUse(code: number, at: number): void {
    // An invalid access may end its process or the replay, so it stands between windows.
    const isValid = this.rights.allow(code);
    if (!isValid || this.window.length === this.minFrames) this.closeWindow();
    this.isKept[at] = 1;
    if (!isValid) return;
    // A write may copy the page, and then the uses before it were the last of the old frame.
    if ((code & KIND_MASK) === WRITE) for (const kind of [READ, FETCH]) this.keepLastUse(code - WRITE + kind);
    this.window.push(code);
    this.lastUses[code] = at + 1;
  }

  private keepLastUse(code: number): void {
    if (this.lastUses[code] > 0) this.isKept[this.lastUses[code] - 1] = 1;
  }

  private closeWindow(): void {
    for (const code of this.window.splice(0)) {
      this.keepLastUse(code);
      this.lastUses[code] = 0;
    }
  }

  private gather(batch: AccessBatch): NewChunk {
    const places: number[] = [];
    for (let at = this.isKept.indexOf(1); at >= 0; at = this.isKept.indexOf(1, at + 1)) places.push(at);
    const { offsets } = batch.details();
    const originalAt = (index: number): number => (index < 0 ? -1 : originalPlaceOf(batch, places[index]));
    let before = 0;
    const events = batch.events.map(({ at, event }) => {
      while (places[before] < at) before++;
      return { at: before, event };
    });
    return reducedChunk({
      codes: Int32Array.from(places, (at) => batch.codes[at]),
      offsets: places.map((at) => offsets[at]),
      skips: Uint32Array.from(places, (_, index) => originalAt(index) - originalAt(index - 1) - 1),
      totals: batch.totals,
      newPages: batch.newPages,
      footprint: batch.footprint,
      events,
    });
  }
}
