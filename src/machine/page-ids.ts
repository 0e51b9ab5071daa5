import { withRoom } from '../support/arrays.js';
import { type KeyTable, sliceKeys } from '../support/key-table.js';
import { mapCodes, unlistedPage } from '../trace/map-codes.js';
import { type Codes, KIND_BITS, KIND_MASK, type NewPages } from '../trace/model.js';

/**
 * The machine numbers pages as the trace does, for as long as it can. A fork or a readahead makes pages that
 * the trace has not named; from then on codes are translated, a batch at a time.
 */
export class PageIds {
  private adopted = 0;
  private ownCodes?: Int32Array;
  private translated = new Int32Array(0);

  constructor(private readonly pages: KeyTable) {}

  /** Those that were adopted before are passed over. */
  adopt({ newPages: keys, footprint: end }: NewPages): void {
    if (end <= this.adopted) return;
    const { pages } = this;
    const fresh = sliceKeys(keys, keys.low.length - (end - this.adopted), keys.low.length);
    if (!this.ownCodes && pages.count === this.adopted) pages.append(fresh);
    else {
      const known = this.ownCodes ?? Int32Array.from({ length: this.adopted << KIND_BITS }, (_, code) => code);
      this.ownCodes = withRoom(known, end << KIND_BITS);
      for (let i = 0; i < fresh.low.length; i++) {
        const own = pages.intern(fresh.owner[i], fresh.high[i], fresh.low[i]) << KIND_BITS;
        for (let kind = 0; kind <= KIND_MASK; kind++)
          this.ownCodes[((this.adopted + i) << KIND_BITS) | kind] = own | kind;
      }
    }
    this.adopted = end;
  }

  translate(codes: Codes): Codes {
    if (!this.ownCodes) return codes;
    const refuse = (): never => {
      throw unlistedPage();
    };
    this.translated = withRoom(this.translated, codes.length);
    mapCodes(codes, this.ownCodes.subarray(0, this.adopted << KIND_BITS), refuse, this.translated);
    return this.translated.subarray(0, codes.length);
  }
}
