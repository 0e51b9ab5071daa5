// Linux has AArch64 ignore the top byte of a user's data address (TCR_TBI0), so pointers that differ there name one page.
import { withRoom } from '../support/arrays.js';
import { KeyTable } from '../support/key-table.js';
import { mapCodes, UNKNOWN, unlistedPage } from './map-codes.js';
import { type AccessBatch, FETCH, KIND_BITS, KIND_MASK } from './model.js';

const TAG_SHIFT = 56n;
/** Set in the kernel's addresses, which keep their top byte. */
const UPPER_HALF = 1n << 55n;

export function untagged(address: bigint, kind: number): bigint {
  return kind === FETCH || address & UPPER_HALF ? address : address % (1n << TAG_SHIFT);
}

export async function* withoutTags(batches: AsyncIterable<AccessBatch>, pageBits: number): AsyncGenerator<AccessBatch> {
  const [tagged, pages] = [new KeyTable(), new KeyTable()];
  const shift = BigInt(pageBits);
  let [newCodes, codes] = [new Int32Array(0), new Int32Array(0)];
  function name(code: number): number {
    const [page, kind] = [code >>> KIND_BITS, code & KIND_MASK];
    if (page >= tagged.count) throw unlistedPage();
    const number = untagged(tagged.numberOf(page) << shift, kind) >> shift;
    newCodes[code] = (pages.internNumber(tagged.owner[page], number) << KIND_BITS) | kind;
    return newCodes[code];
  }
  for await (const batch of batches) {
    const [known, knownCodes] = [pages.count, tagged.count << KIND_BITS];
    tagged.append(batch.newPages);
    newCodes = withRoom(newCodes, tagged.count << KIND_BITS).fill(UNKNOWN, knownCodes);
    codes = withRoom(codes, batch.codes.length);
    const count = mapCodes(batch.codes, newCodes, name, codes);
    yield { ...batch, codes: codes.subarray(0, count), newPages: pages.columnsFrom(known), footprint: pages.count };
  }
}
