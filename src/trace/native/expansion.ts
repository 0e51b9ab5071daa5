// Makes a chunk's codes from the columns of operands.ts. The work is done in arrays of this module, at the price of a copy,
// because V8 compiles those as constants, which saves more than the copy costs.
import { bytesOf } from '../../support/arrays.js';
import { LIMITS } from '../../support/limits.js';
import { type Codes, FETCH, KIND_BITS, KIND_MASK } from '../model.js';
import type { ColumnReader, Packed } from './columns.js';
import { FARTHEST, LONG_GAP, type OperandColumns } from './operands.js';
import { Damage } from './values.js';

/** Runs are short and uneven, so a fixed stretch that overshoots costs less than a loop's wrong guesses. */
const FILL_BYTES = 32;

const codePages = new Int32Array(LIMITS.chunkAccesses);
const codeRuns = new Int32Array(LIMITS.chunkAccesses);
const gaps = new Uint8Array(LIMITS.chunkAccesses);
const longGaps = new Int32Array(LIMITS.chunkAccesses);
const distances = new Uint8Array(LIMITS.chunkAccesses);
const farPages = new Int32Array(LIMITS.chunkAccesses);
/** The codes of the latest operands, without their kinds. */
const recent = new Int32Array(FARTHEST + 1);
const wideCodes = new Int32Array(LIMITS.chunkAccesses + FILL_BYTES);
const narrowCodes = new Uint16Array(wideCodes.buffer);
const codeBytes = new DataView(wideCodes.buffer);

type Lengths = Record<keyof OperandColumns, number>;

const doesNotFit = (): Damage => new Damage('its operands and runs do not fit its accesses');

/** Each pass is one flat loop: first the fetches, and then the operands over them. */
export function expand(reader: ColumnReader, column: (name: keyof OperandColumns) => Packed, codes: Codes): void {
  const load = (name: keyof OperandColumns, into: Uint8Array | Int32Array): number => {
    const bytes = reader.bytes(into, column(name));
    if (bytes.length > into.byteLength) throw doesNotFit();
    bytesOf(into).set(bytes);
    return bytes.length / into.BYTES_PER_ELEMENT;
  };
  const lengths: Lengths = {
    codePages: load('codePages', codePages),
    codeRuns: load('codeRuns', codeRuns),
    gaps: load('gaps', gaps),
    longGaps: load('longGaps', longGaps),
    distances: load('distances', distances),
    farPages: load('farPages', farPages),
  };
  const accesses = codes.length;
  const width = codes.BYTES_PER_ELEMENT;
  const fits =
    lengths.codeRuns === lengths.codePages &&
    lengths.gaps === lengths.distances &&
    longGaps.subarray(0, lengths.longGaps).every((gap) => gap >= 0 && gap < accesses) &&
    (lengths.codeRuns === 0 ? lengths.gaps === accesses : fillFetches(lengths.codeRuns, accesses, width)) &&
    fillOperands(lengths, accesses, width);
  if (!fits) throw doesNotFit();
  codes.set((width === 4 ? wideCodes : narrowCodes).subarray(0, accesses));
}

function fillFetches(runs: number, accesses: number, width: number): boolean {
  const shift = width >> 1;
  const copies = width === 4 ? 1 : 0x10001;
  let start = 0;
  for (let run = 0; run < runs; run++) {
    const end = (start + codeRuns[run]) | 0;
    if (end < start || end > accesses) return false;
    fillPast(Math.imul((codePages[run] << KIND_BITS) | FETCH, copies), start << shift, end << shift);
    start = end;
  }
  return start === accesses;
}

function fillPast(word: number, from: number, to: number): void {
  for (let at = from; at < to; at = (at + FILL_BYTES) | 0) {
    codeBytes.setInt32(at, word, true);
    codeBytes.setInt32((at + 4) | 0, word, true);
    codeBytes.setInt32((at + 8) | 0, word, true);
    codeBytes.setInt32((at + 12) | 0, word, true);
    codeBytes.setInt32((at + 16) | 0, word, true);
    codeBytes.setInt32((at + 20) | 0, word, true);
    codeBytes.setInt32((at + 24) | 0, word, true);
    codeBytes.setInt32((at + 28) | 0, word, true);
  }
}

function fillOperands(lengths: Lengths, accesses: number, width: number): boolean {
  const { gaps: operands, longGaps: allLong, farPages: allFar } = lengths;
  const isWide = width === 4;
  recent.fill(0);
  let place = -1;
  let long = 0;
  let far = 0;
  for (let i = 0; i < operands; i++) {
    const gapAndKind = gaps[i];
    const gap = gapAndKind >> KIND_BITS;
    const distance = distances[i];
    place = (place + 1 + (gap === LONG_GAP ? longGaps[long++] : gap)) | 0;
    const code = distance === 0 ? farPages[far++] << KIND_BITS : recent[(i - distance) & FARTHEST];
    recent[i & FARTHEST] = code;
    if (isWide) wideCodes[place] = code | (gapAndKind & KIND_MASK);
    else narrowCodes[place] = code | (gapAndKind & KIND_MASK);
  }
  return place < accesses && long === allLong && far === allFar;
}
