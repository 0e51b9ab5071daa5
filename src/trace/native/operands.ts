// A recording's chunk holds no codes, but the runs of fetches from one page, and the loads and stores among them: its operands.
// Each operand names the last one on its page by how far back that is: unlike page numbers, such distances repeat as the code does.

export const FARTHEST = 255;
/** In `gaps`, above the kind: the gap is the next of `longGaps`. */
export const LONG_GAP = 63;

export interface OperandColumns {
  codePages: Int32Array;
  codeRuns: Int32Array;
  gaps: Uint8Array;
  longGaps: Int32Array;
  distances: Uint8Array;
  farPages: Int32Array;
}

/** A chunk as a recorder makes it. Runs count the operands among their fetches, and the first also those before it. */
export interface Runs {
  codePages: Int32Array;
  codeRuns: Int32Array;
  operandPlaces: Int32Array;
  operandCodes: Int32Array;
  operandOffsets: Uint16Array;
}
