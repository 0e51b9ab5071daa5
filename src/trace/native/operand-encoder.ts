import { withRoom } from '../../support/arrays.js';
import { LIMITS } from '../../support/limits.js';
import { KIND_BITS, KIND_MASK } from '../model.js';
import { OFFSET_MASK } from './details.js';
import { FARTHEST, LONG_GAP, type OperandColumns, type Runs } from './operands.js';

// Constants to V8, as in expansion.ts.
const places = new Int32Array(LIMITS.chunkAccesses);
const codes = new Int32Array(LIMITS.chunkAccesses);
const offsets = new Uint16Array(LIMITS.chunkAccesses);
const gaps = new Uint8Array(LIMITS.chunkAccesses);
const distances = new Uint8Array(LIMITS.chunkAccesses);
const steps = new Uint16Array(LIMITS.chunkAccesses);
const farPages = new Int32Array(LIMITS.chunkAccesses);

export class OperandEncoder {
  /** Operands count on from chunk to chunk, so that nothing has to be cleared. */
  private lastOperandByPage = new Int32Array(0);
  private firstOperand = FARTHEST + 1;

  /** The result is good until the next call of any encoder. */
  encode(runs: Runs, footprint: number): OperandColumns & { steps: Uint16Array } {
    const count = runs.operandPlaces.length;
    places.set(runs.operandPlaces);
    codes.set(runs.operandCodes);
    offsets.set(runs.operandOffsets);
    this.makeRoom(footprint);
    const longGaps = findGaps(count);
    const far = findDistances(count, this.lastOperandByPage, this.firstOperand);
    this.firstOperand += count + FARTHEST;
    return {
      codePages: runs.codePages,
      codeRuns: runs.codeRuns,
      gaps: gaps.subarray(0, count),
      longGaps: Int32Array.from(longGaps),
      distances: distances.subarray(0, count),
      farPages: farPages.subarray(0, far),
      steps: steps.subarray(0, count),
    };
  }

  private makeRoom(footprint: number): void {
    this.lastOperandByPage = withRoom(this.lastOperandByPage, footprint);
    if (this.firstOperand < 2 ** 29) return;
    this.lastOperandByPage.fill(0);
    this.firstOperand = FARTHEST + 1;
  }
}

/** Returns the long ones. */
function findGaps(count: number): number[] {
  const longGaps: number[] = [];
  for (let i = 0, next = 0; i < count; i++) {
    const place = places[i];
    let gap = (place - next) | 0;
    next = (place + 1) | 0;
    if (gap >= LONG_GAP) {
      longGaps.push(gap);
      gap = LONG_GAP;
    }
    gaps[i] = (gap << KIND_BITS) | (codes[i] & KIND_MASK);
  }
  return longGaps;
}

/** Returns the number of far pages. */
function findDistances(count: number, lastOperandByPage: Int32Array, firstOperand: number): number {
  let far = 0;
  for (let i = 0, operand = firstOperand | 0; i < count; i++, operand = (operand + 1) | 0) {
    const page = codes[i] >> KIND_BITS;
    const distance = (operand - lastOperandByPage[page]) | 0;
    lastOperandByPage[page] = operand;
    if (distance > FARTHEST) {
      farPages[far++] = page;
      distances[i] = 0;
      steps[i] = offsets[i];
    } else {
      distances[i] = distance;
      steps[i] = (offsets[i] - offsets[i - distance]) & OFFSET_MASK;
    }
  }
  return far;
}
