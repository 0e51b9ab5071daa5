// One timing: the processor time of a pass over a tape, taken in slices, and the share of each kind of call in it.
import type { PolicyChoice } from '../../policies/choice.js';
import { choosePolicy } from '../../policies/custom.js';
import { sum } from '../../support/arrays.js';
import { quantile, type Timing } from './estimates.js';
import { processorMs } from './load.js';
import type { Part } from './parts.js';
import { Player } from './player.js';
import { type Samples, sample } from './profile.js';
import { CHUNK_WORDS, type Tape } from './tape.js';

/** Reading the clocks takes microseconds, so a short tape is played over and over between two readings. */
const SHORTEST_READING_MS = 0.5;
/** Some systems count processor time in steps of many milliseconds, and there only wall time will do. */
const COARSEST_STEP_MS = 0.05;
/** Disturbances only ever add time, so a piece's own is taken from among its fastest passes. */
const FASTEST = 0.05;
/** Two standard errors are then under 5%. */
const ENOUGH_SAMPLES = 1600;
/** Starting the profiler may use up a small budget, which would leave no samples. */
const SHORTEST_PROFILE_MS = 30;
const FIRST_PROFILE_MS = 150;

export interface TimingTask {
  tape: Tape;
  /** Only a name can go to a worker. */
  policy: string | PolicyChoice;
  warmUpMs: number;
}

export interface Slice {
  ms: number;
  /** How many slices there are. Together they play the whole tape, however long that takes. */
  of: number;
}

export interface Profile {
  ms: number;
  /** It ends early once these have enough samples. */
  parts: Part[];
}

/** Chunks that are played between two readings of the clock, with the time that they took in each pass. */
interface Piece {
  start: number;
  end: number;
  ms: number[];
}

function piecesOf({ chunks }: Tape): Piece[] {
  const pieces: Piece[] = [];
  let [start, words] = [0, 0];
  for (let end = 1; end <= chunks.length; end++) {
    words += chunks[end - 1].words;
    if (words < CHUNK_WORDS && end < chunks.length) continue;
    pieces.push({ start, end, ms: [] });
    [start, words] = [end, 0];
  }
  return pieces;
}

function processorStepMs(): number {
  const start = processorMs();
  let now = start;
  while (now === start) now = processorMs();
  return now - start;
}

/** Times one policy. It belongs in a fresh worker: a call site that has seen several policies is slower for all. */
export class Stopwatch {
  private player!: Player;
  private pieces: Piece[] = [];
  private nextPiece = 0;
  private passesAReading = 1;
  private hasFineClock = false;
  private total = { wall: 0, used: 0 };

  async start({ tape, policy, warmUpMs }: TimingTask): Promise<void> {
    this.player ??= new Player(tape, typeof policy === 'string' ? await choosePolicy(policy) : policy);
    this.player.tape = tape;
    this.hasFineClock ||= [1, 2, 3].some(() => processorStepMs() <= COARSEST_STEP_MS);
    this.pieces = piecesOf(tape);
    this.passesAReading = 1;
    // Several instances, since code that was compiled for the first is thrown away for the second.
    for (let instance = 0; instance < 4; instance++) {
      this.nextPiece = 0;
      const end = processorMs() + warmUpMs / 4;
      do {
        const ms = this.timePiece();
        if (this.pieces.length === 1 && ms * this.passesAReading < SHORTEST_READING_MS) this.passesAReading *= 2;
      } while (processorMs() < end);
    }
    this.pieces = piecesOf(tape);
    this.nextPiece = 0;
    this.total = { wall: 0, used: 0 };
  }

  async timeSlice({ ms, of }: Slice): Promise<void> {
    const end = performance.now() + ms;
    for (let played = 0; played < this.pieces.length / of || performance.now() < end; played++) this.timePiece();
  }

  async finish({ ms, parts }: Profile): Promise<Timing> {
    const deadline = Date.now() + ms;
    let profileMs = FIRST_PROFILE_MS;
    const playOn = (): void => {
      const end = Date.now() + Math.max(Math.min(profileMs, deadline - Date.now()), SHORTEST_PROFILE_MS);
      do this.player.playTape();
      while (Date.now() < end);
      profileMs *= 2;
    };
    const isEnough = ({ samples }: Samples): boolean =>
      Date.now() >= deadline || parts.every((part) => samples[part] >= ENOUGH_SAMPLES);
    return {
      ...(await sample(playOn, isEnough)),
      passNs: 1e6 * sum(this.pieces.map((piece) => sum(piece.ms) / piece.ms.length)),
      fastestNs: this.pieces.map((piece) => 1e6 * quantile(piece.ms, FASTEST)),
      processorShare: this.total.used / this.total.wall,
    };
  }

  private timePiece(): number {
    const piece = this.pieces[this.nextPiece];
    this.nextPiece = (this.nextPiece + 1) % this.pieces.length;
    const [wallStart, usedStart] = [performance.now(), processorMs()];
    for (let pass = 0; pass < this.passesAReading; pass++) this.player.playTape(piece.start, piece.end);
    const [processor, wall] = [processorMs() - usedStart, performance.now() - wallStart];
    // Processor time includes the compiler's threads, and wall time other programs. This thread took at most the less.
    const used = this.hasFineClock ? Math.min(processor, wall) : wall;
    this.total.wall += wall;
    this.total.used += Math.min(processor, wall);
    piece.ms.push(used / this.passesAReading);
    return used / this.passesAReading;
  }
}
