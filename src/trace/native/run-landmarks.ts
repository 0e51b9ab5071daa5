import { LIMITS } from '../../support/limits.js';
import { BLOCK, LandmarkFinder } from '../landmarks.js';
import { FETCH, KIND_BITS } from '../model.js';
import type { Runs } from './operands.js';

// Constants to V8, as in expansion.ts.
const operandPlaces = new Int32Array(LIMITS.chunkAccesses + 1);
const operandCodes = new Int32Array(LIMITS.chunkAccesses);
const isOperand = new Uint8Array(BLOCK);

/** Finds a recording's landmarks in its operands and runs, which are a third as many as its accesses. */
export class RunLandmarkFinder extends LandmarkFinder {
  private operand = 0;
  private run = 0;
  private runStart = 0;

  findInRuns(runs: Runs, accesses: number, footprint: number): Uint8Array | undefined {
    operandPlaces.set(runs.operandPlaces);
    operandPlaces[runs.operandPlaces.length] = accesses;
    operandCodes.set(runs.operandCodes);
    this.operand = this.run = this.runStart = 0;
    return this.gather(accesses, footprint, (start, end) => {
      this.markOperands(start, end);
      this.markFetches(runs, start, end);
    });
  }

  private markOperands(start: number, end: number): void {
    const { lastPlaceByCode, firstPlace } = this;
    let { operand } = this;
    isOperand.fill(0);
    for (; operandPlaces[operand] < end; operand++) {
      const at = operandPlaces[operand] - start;
      const code = operandCodes[operand];
      isOperand[at] = 1;
      if (lastPlaceByCode[code] < firstPlace) this.markFirst(code, at);
      lastPlaceByCode[code] = firstPlace + at;
    }
    this.operand = operand;
    this.markLasts(end - start);
  }

  private markFetches({ codePages, codeRuns }: Runs, start: number, end: number): void {
    const { lastPlaceByCode, firstPlace } = this;
    let { run, runStart } = this;
    while (run < codeRuns.length && runStart < end) {
      const runEnd = runStart + codeRuns[run];
      let first = Math.max(runStart, start) - start;
      let last = Math.min(runEnd, end) - start - 1;
      while (first <= last && isOperand[first] === 1) first++;
      while (first < last && isOperand[last] === 1) last--;
      if (first <= last) {
        const code = (codePages[run] << KIND_BITS) | FETCH;
        if (lastPlaceByCode[code] < firstPlace) this.markFirst(code, first);
        lastPlaceByCode[code] = firstPlace + last;
      }
      if (runEnd > end) break;
      runStart = runEnd;
      run++;
    }
    this.run = run;
    this.runStart = runStart;
    this.markLasts(end - start);
  }
}
