import type { Codes, ReplayBatch } from '../trace/model.js';
import { keptBefore, originalPlaceOf } from '../trace/original-places.js';

/**
 * A batch, and where it lies in the trace. An access has a *place* in its batch, a *time*, which counts the accesses
 * that the loops have been given, and a *position*, which also counts those that a reduced trace has dropped.
 */
export class PlacedBatch {
  private knownOffsets?: ArrayLike<number>;

  /** `codes` are in the machine's own ids. There is no `source` before the first batch. */
  constructor(
    readonly source?: ReplayBatch,
    readonly codes: Codes = new Int32Array(0),
    readonly firstTime = 0,
    private readonly firstPosition = 0,
  ) {}

  /** By place: where in its page each access is. */
  get offsets(): ArrayLike<number> {
    this.knownOffsets ??= this.source?.details().offsets ?? [];
    return this.knownOffsets;
  }

  positionAt(place: number): number {
    return this.firstPosition + (this.source ? originalPlaceOf(this.source, place) : 0);
  }

  /** A time before this batch counts as its start. */
  positionAtTime(time: number): number {
    return this.positionAt(Math.max(time - this.firstTime, 0));
  }

  /** The first place that is not before a position. */
  placeAt(position: number): number {
    return this.source ? keptBefore(this.source, position - this.firstPosition) : 0;
  }
}
