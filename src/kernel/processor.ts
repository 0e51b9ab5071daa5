// What runs accesses on a kernel. machine/plain-loop.ts is all of these; fast/ builds quicker loops on it.
import type { Page } from '../support/ids.js';
import type { Codes } from '../trace/model.js';

export interface AccessLoop {
  /** Replays from `from`, whose time is `time`. Returns `to`, or the place of an invalid access that it has counted. */
  run(codes: Codes, from: number, to: number, time: number): number;
}

export interface SteppedLoop extends AccessLoop {
  /** Replays one access. False if it is invalid. */
  access(code: number, time: number): boolean;
}

export interface Processor extends SteppedLoop {
  /** Of the access that is being served, or was last. */
  time: number;
  /** An access that its entry permits. The policy is not told. */
  translate(page: Page, kind: number, time: number): void;
  /** Must follow an access that may have changed the number of frames in use, unless `fault` served it. */
  noteFrames(time: number): void;
  /** Any other access. False if it is invalid. */
  fault(page: Page, kind: number, time: number): boolean;
}
