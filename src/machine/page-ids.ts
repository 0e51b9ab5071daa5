import { withRoom } from '../support/arrays.js';
import { type KeyTable, sliceKeys } from '../support/key-table.js';
import { unlistedPage } from '../trace/map-codes.js';
import { type Codes, KIND_BITS, KIND_MASK, type NewPages } from '../trace/model.js';

function renumber(codes: Codes, ownIds: Int32Array, into: Int32Array): void {
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    if (code >>> KIND_BITS >= ownIds.length) throw unlistedPage();
    into[at] = (ownIds[code >>> KIND_BITS] << KIND_BITS) | (code & KIND_MASK);
  }
}

/**
 * The machine numbers pages as the trace does, for as long as it can. A fork or a readahead makes pages that
 * the trace has not named; from then on codes are translated, a batch at a time.
 */
export class PageIds {
  private adopted = 0;
  private ownIds?: Int32Array;
  private translated = new Int32Array(0);

  constructor(private readonly pages: KeyTable) {}

  /** Those that were adopted before are passed over. */
  adopt({ newPages: keys, footprint: end }: NewPages): void {
    if (end <= this.adopted) return;
    const { pages } = this;
    const fresh = sliceKeys(keys, keys.low.length - (end - this.adopted), keys.low.length);
    if (!this.ownIds && pages.count === this.adopted) pages.append(fresh);
    else {
      const known = this.ownIds ?? Int32Array.from({ length: this.adopted }, (_, page) => page);
      this.ownIds = withRoom(known, end);
      for (let i = 0; i < fresh.low.length; i++)
        this.ownIds[this.adopted + i] = pages.intern(fresh.owner[i], fresh.high[i], fresh.low[i]);
    }
    this.adopted = end;
  }

  translate(codes: Codes): Codes {
    if (!this.ownIds) return codes;
    this.translated = withRoom(this.translated, codes.length);
    renumber(codes, this.ownIds.subarray(0, this.adopted), this.translated);
    return this.translated.subarray(0, codes.length);
  }
}
