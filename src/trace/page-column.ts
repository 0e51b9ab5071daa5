import { KeyTable } from '../support/key-table.js';
import { BATCH_RECORDS } from './binary-reader.js';
import { type AccessBatch, KIND_BITS } from './model.js';

const RECENT_MASK = (1 << 12) - 1;

/** A shortcut for formats whose every record reads one page: page numbers go straight to codes. */
export async function* pageColumnBatches(
  runs: AsyncIterable<DataView>,
  recordBytes: number,
  pageAt: number,
): AsyncGenerator<AccessBatch> {
  const pages = new KeyTable();
  const codes = new Int32Array(BATCH_RECORDS);
  const details = {
    offsets: new Float64Array(BATCH_RECORDS),
    sizes: new Uint32Array(BATCH_RECORDS),
    marks: new Uint8Array(BATCH_RECORDS),
  };
  // A direct-mapped cache of (low half, code), for pages with one high half. No low half starts in its own bucket.
  const recent = new Int32Array(2 * (RECENT_MASK + 1)).map((_, index) => (index >> 1) + 1);
  let recentHigh: number | undefined;

  function encode(view: DataView, count: number, cachedHigh: number): void {
    for (let i = 0, at = pageAt; i < count; i++, at += recordBytes) {
      const low = view.getInt32(at, true);
      const high = view.getInt32(at + 4, true);
      const bucket = (low & RECENT_MASK) << 1;
      if (high !== cachedHigh) codes[i] = pages.intern(0, high, low) << KIND_BITS;
      else {
        if (recent[bucket] !== low) {
          recent[bucket] = low;
          recent[bucket + 1] = pages.intern(0, high, low) << KIND_BITS;
        }
        codes[i] = recent[bucket + 1];
      }
    }
  }

  for await (const view of runs) {
    const count = view.byteLength / recordBytes;
    const known = pages.count;
    recentHigh ??= view.getInt32(pageAt + 4, true);
    encode(view, count, recentHigh);
    yield {
      codes: codes.subarray(0, count),
      newPages: pages.columnsFrom(known),
      footprint: pages.count,
      events: [],
      totals: { read: count, write: 0, fetch: 0, storedBytes: 0 },
      details: () => details,
    };
  }
}
