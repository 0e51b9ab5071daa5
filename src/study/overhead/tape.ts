// A tape is every call that a replay made to its policy, with every answer that the policy got about its frames.
// Played to a new instance, it makes the same decisions with no MMU, no kernel and no trace decoding around it.
import type { PolicyChoice } from '../../policies/choice.js';
import type { Frames, Policy } from '../../policies/policy.js';
import type { Tally } from '../../policies/structures/counting.js';
import { withRoom } from '../../support/arrays.js';
import type { Extent, Spill } from '../../support/spill.js';
import { noParts, type Part } from './parts.js';

// A call is two words: (frame or page) × 8 + its type, and its time within the chunk. A load has a third, the page.
// A refill is the load that follows a victim. Each victim is kept after the answers that led to it, to check against.
export const [TOUCH, LOAD, VICTIM, REMOVE, FORGET, TICK, READ, REFILL] = [0, 1, 2, 3, 4, 5, 6, 7];
/** A policy's `trim` is taped as a tick, with one of these in place of a frame. */
export const [TRIM, TRIM_TO_LOAD] = [1, 2];
const COUNTED_AS: (Part | undefined)[] = ['hits', 'rest', undefined, 'rest', 'rest', 'ticks', 'hits', 'evictions'];
export const TYPE_BITS = 3;
export const CHUNK_WORDS = 1 << 19;
const CHUNK_TIME = 2 ** 30;

export interface Chunk {
  startTime: number;
  words: number;
  isWarmUp: boolean;
  calls: Extent;
  answers: Extent;
  /** For each answer, where the `touch` that asked for it is among the calls, or -1 if another call did. */
  askers: Extent;
  answerCount: number;
}

export interface Tape {
  frames: number;
  chunks: Chunk[];
  /** After the warm-up. */
  calls: Record<Part, number>;
}

/** Records a policy as a replay drives it, and counts the steps of each eviction: its victim and its load. */
export class TapeRecorder {
  readonly steps = { inEvictions: 0, inTicks: 0, worst: 0 };
  private readonly tape: Tape = { frames: 0, chunks: [], calls: noParts() };
  private readonly calls = new Int32Array(CHUNK_WORDS + 8);
  private answers = new Float64Array(64);
  private askers = new Int32Array(64);
  private words = 0;
  private answerCount = 0;
  private startTime = 0;
  private stepsBeforeVictim?: number;
  /** The machine, until its warm-up is seen to be over. */
  private warming?: { readonly isWarmingUp: boolean };

  constructor(
    private readonly spill: Spill,
    private readonly tally: Tally,
  ) {}

  wrap(choice: PolicyChoice): PolicyChoice {
    return { ...choice, create: (frames) => this.recorded(choice.create(this.answering(frames))) };
  }

  follow(machine: { readonly isWarmingUp: boolean }): void {
    if (machine.isWarmingUp) this.warming = machine;
  }

  finish(): Tape {
    if (this.warming) this.endWarmUp(0);
    this.endChunk(0);
    return this.tape;
  }

  private answering(frames: Frames): Frames {
    const noted =
      <T extends number | boolean>(ask: (frame: number, more: number) => T) =>
      (frame: number, more = 0): T => {
        const answer = ask(frame, more);
        this.addAnswer(Number(answer));
        return answer;
      };
    this.tape.frames = frames.count;
    const { isReferenced, clearReferenced, isDirty, isFile, nextUse, kernel } = frames;
    return {
      ...frames,
      isReferenced: noted(isReferenced),
      clearReferenced: noted(clearReferenced),
      isDirty: noted(isDirty),
      isFile: noted(isFile),
      nextUse: noted(nextUse),
      faultCost: noted(frames.faultCost) as Frames['faultCost'],
      writeCost: noted(frames.writeCost) as Frames['writeCost'],
      kernel: Object.fromEntries(
        Object.entries(kernel).map(([name, ask]) => [name, noted(ask)]),
      ) as unknown as typeof kernel,
    };
  }

  private recorded(policy: Policy): Policy {
    const { tally, steps } = this;
    const asTick = (subject: number, time: number, call: () => void): void => {
      this.add(TICK, subject, time);
      const before = tally.steps;
      call();
      steps.inTicks += tally.steps - before;
    };
    return {
      tickInterval: policy.tickInterval,
      wasActive: policy.wasActive?.bind(policy),
      read:
        policy.read &&
        ((frame) => {
          this.add(READ, frame, this.startTime);
          policy.read?.(frame);
        }),
      touch: (frame, time) => {
        if (!policy.touch) return;
        this.add(TOUCH, frame, time);
        const firstAnswer = this.answerCount;
        policy.touch(frame, time);
        for (let answer = firstAnswer; answer < this.answerCount; answer++) this.askers[answer] = this.words - 2;
      },
      victim: (page, time) => {
        this.add(VICTIM, page, time);
        this.stepsBeforeVictim = tally.steps;
        const victim = policy.victim(page, time);
        this.addAnswer(victim);
        return victim;
      },
      load: (frame, page, time) => {
        this.add(this.stepsBeforeVictim === undefined ? LOAD : REFILL, frame, time);
        this.calls[this.words++] = page;
        policy.load(frame, page, time);
        if (this.stepsBeforeVictim === undefined) return;
        steps.inEvictions += tally.steps - this.stepsBeforeVictim;
        steps.worst = Math.max(steps.worst, tally.steps - this.stepsBeforeVictim);
        this.stepsBeforeVictim = undefined;
      },
      remove: (frame) => {
        this.add(REMOVE, frame, this.startTime);
        policy.remove(frame);
      },
      forget: (page) => {
        this.add(FORGET, page, this.startTime);
        policy.forget?.(page);
      },
      tick: (time) => asTick(0, time, () => policy.tick?.(time)),
      trim: (time, isLoading) => asTick(isLoading ? TRIM_TO_LOAD : TRIM, time, () => policy.trim?.(time, isLoading)),
    };
  }

  private addAnswer(answer: number): void {
    this.answers = withRoom(this.answers, this.answerCount + 1);
    this.askers = withRoom(this.askers, this.answerCount + 1);
    this.askers[this.answerCount] = -1;
    this.answers[this.answerCount++] = answer;
  }

  private add(type: number, subject: number, time: number): void {
    if (this.warming?.isWarmingUp === false) this.endWarmUp(this.startTime);
    const part = COUNTED_AS[type];
    if (part) this.tape.calls[part]++;
    const isFull = this.words >= CHUNK_WORDS || this.answerCount >= CHUNK_WORDS || time - this.startTime >= CHUNK_TIME;
    // A victim and its load are timed together, so they stay in one chunk.
    if (isFull && this.stepsBeforeVictim === undefined) this.endChunk(time);
    this.calls[this.words++] = (subject << TYPE_BITS) | type;
    this.calls[this.words++] = time - this.startTime;
  }

  private endWarmUp(nextStart: number): void {
    this.endChunk(nextStart);
    this.warming = undefined;
    this.tally.steps = 0;
    this.tape.calls = noParts();
    Object.assign(this.steps, { inEvictions: 0, inTicks: 0, worst: 0 });
  }

  private endChunk(nextStart: number): void {
    const { spill, words, startTime } = this;
    this.tape.chunks.push({
      startTime,
      words,
      isWarmUp: this.warming !== undefined,
      calls: spill.keep(this.calls.subarray(0, words)),
      answers: spill.keep(this.answers.subarray(0, this.answerCount)),
      askers: spill.keep(this.askers.subarray(0, this.answerCount)),
      answerCount: this.answerCount,
    });
    this.words = 0;
    this.answerCount = 0;
    this.startTime = nextStart;
  }
}
