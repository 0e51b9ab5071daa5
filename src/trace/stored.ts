import { setImmediate as nextTurn } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { type Extent, ExtentReader, type Spill } from '../support/spill.js';
import { joinKeyColumns, splitKeyColumns } from './key-columns.js';
import type { LandmarkFinder } from './landmarks.js';
import { type AccessBatch, type AccessTotals, type Codes, KIND_BITS, type ReplayBatch } from './model.js';

export { joinKeyColumns, splitKeyColumns };

/** The most pages whose codes fit in 16 bits. */
export const NARROW_PAGES = 2 ** (16 - KIND_BITS);

export interface StoredBlock {
  count: number;
  footprint: number;
  newPageCount: number;
  totals: AccessTotals;
  codes: Extent;
  landmarks?: Extent;
  originalPlaces?: Extent;
  newPages: Extent;
  events?: Extent;
  offsets?: Extent;
}

/** A decoded trace, for work that needs more than one pass. It is plain data, which worker threads can share. */
export interface StoredAccesses {
  blocks: StoredBlock[];
  pageBits: number;
}

function offsetArrayFor(pageBits: number): Uint16ArrayConstructor | Float64ArrayConstructor {
  return pageBits <= 16 ? Uint16Array : Float64Array;
}

/**
 * Offsets are kept if asked for, and from the first event on, since a report names each invalid address.
 * Finding landmarks pays only for a trace that is replayed several times.
 */
export async function storeAccesses(
  batches: AsyncIterable<AccessBatch>,
  spill: Spill,
  pageBits: number,
  keepOffsets: boolean,
  finder?: LandmarkFinder,
): Promise<StoredAccesses> {
  const blocks: StoredBlock[] = [];
  let needsOffsets = keepOffsets;
  let narrow = new Uint16Array(0);
  for await (const batch of batches) {
    const { footprint, totals } = batch;
    const count = batch.codes.length;
    let { codes } = batch;
    if (footprint <= NARROW_PAGES && codes instanceof Int32Array) {
      if (narrow.length < count) narrow = new Uint16Array(count);
      narrow.set(codes);
      codes = narrow.subarray(0, count);
    } else if (footprint > NARROW_PAGES && codes instanceof Uint16Array) codes = new Int32Array(codes);
    needsOffsets ||= batch.events.length > 0;
    const offsets = needsOffsets
      ? new (offsetArrayFor(pageBits))(batch.details().offsets.subarray(0, count))
      : undefined;
    const landmarks = batch.landmarks ?? finder?.find(codes, footprint);
    blocks.push({
      count,
      footprint,
      totals,
      newPageCount: batch.newPages.low.length,
      codes: spill.keep(codes),
      landmarks: landmarks && spill.keep(landmarks),
      originalPlaces: batch.originalPlaces && spill.keep(batch.originalPlaces),
      newPages: spill.keep(joinKeyColumns(batch.newPages)),
      events: batch.events.length > 0 ? spill.keep(serialize(batch.events)) : undefined,
      offsets: offsets && spill.keep(offsets),
    });
  }
  return { blocks, pageBits };
}

function readCodes(block: StoredBlock, reader: ExtentReader): Codes {
  return new (block.footprint <= NARROW_PAGES ? Uint16Array : Int32Array)(reader.read(block.codes), 0, block.count);
}

function readNewPages(block: StoredBlock, reader: ExtentReader): AccessBatch['newPages'] {
  return splitKeyColumns(new Int32Array(reader.read(block.newPages), 0, block.newPageCount * 3));
}

export async function* storedBatches({ blocks, pageBits }: StoredAccesses): AsyncGenerator<ReplayBatch> {
  const codeReader = new ExtentReader();
  const pageReader = new ExtentReader();
  for (const block of blocks) {
    yield {
      codes: readCodes(block, codeReader),
      landmarks: block.landmarks && new Uint8Array(new ExtentReader().read(block.landmarks)),
      originalPlaces: block.originalPlaces && new Float64Array(new ExtentReader().read(block.originalPlaces)),
      newPages: readNewPages(block, pageReader),
      footprint: block.footprint,
      events: block.events ? deserialize(new Uint8Array(new ExtentReader().read(block.events))) : [],
      totals: block.totals,
      details(): { offsets: ArrayLike<number> } {
        if (!block.offsets) throw new Error('this trace was stored without offsets');
        return { offsets: new (offsetArrayFor(pageBits))(new ExtentReader().read(block.offsets)) };
      },
    };
    // Nothing here waits for I/O, so signals would otherwise never be seen.
    await nextTurn();
  }
}
