// What the readers of block I/O logs have in common.
import { highHalf, lowHalf, TWO_TO_32 } from '../../support/wide.js';
import { NOT_AN_ACCESS, RECORD, type Verdict } from '../format.js';
import type { RecordBatch } from '../model.js';
import { NameNumbers } from '../text/names.js';
import { processSwitcher } from './log-fields.js';

export interface BlockRequest {
  /** The device or file. */
  space: string;
  kind: number;
  offset: bigint;
  bytes: number;
}

/** Returns a function that adds a request. Each device or file is an address space of its own. */
export function requestPusher(): (request: BlockRequest, out: RecordBatch) => Verdict {
  const spaces = new NameNumbers();
  const switchTo = processSwitcher();
  return ({ space, kind, offset, bytes }, out) => {
    if (bytes === 0) return NOT_AN_ACCESS;
    if (bytes >= TWO_TO_32) return 'a request must be smaller than 4 GiB';
    if (offset >> 64n !== 0n) return 'its place in bytes must fit in 64 bits';
    switchTo(spaces.numberOf(space), out);
    out.push(kind, highHalf(offset), lowHalf(offset), bytes);
    return RECORD;
  };
}
