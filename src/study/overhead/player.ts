// Plays a tape to a policy. Each kind of call goes through a function of its own, which a profile knows by name.
import type { PolicyChoice } from '../../policies/choice.js';
import type { Frames, Policy } from '../../policies/policy.js';
import { equip } from '../../policies/structures/toolkit.js';
import { MmulabError } from '../../support/errors.js';
import { ExtentReader } from '../../support/spill.js';
import type { Part } from './parts.js';
import { type Chunk, LOAD, REFILL, type Tape, TRIM_TO_LOAD, TYPE_BITS } from './tape.js';

export type Owner = Part | 'player' | 'untimed' | 'garbage';
type Call = (player: Player, subject: number, time: number, page: number) => void;

/** In the order of the tape's types. They are methods because the bundler keeps the names of those. */
const CALLS = {
  playTouch: (player, frame, time) => player.policy.touch?.(frame, time),
  playLoad: (player, frame, time, page) => player.policy.load(frame, page, time),
  playVictim(player, page, time) {
    if (player.policy.victim(page, time) !== player.answers[player.nextAnswer++]) player.diverge();
  },
  playRemove: (player, frame) => player.policy.remove(frame),
  playForget: (player, page) => player.policy.forget?.(page),
  playTick: (player, trim, time) =>
    trim === 0 ? player.policy.tick?.(time) : player.policy.trim?.(time, trim === TRIM_TO_LOAD),
  playRead: (player, frame) => player.policy.read?.(frame),
  playRefill: (player, frame, time, page) => player.policy.load(frame, page, time),
} satisfies Record<string, Call>;
const CALLS_BY_TYPE: Call[] = Object.values(CALLS);

export const OWNERS = new Map<string, Owner>([
  ['playTouch', 'hits'],
  ['playRead', 'hits'],
  ['playVictim', 'evictions'],
  ['playRefill', 'evictions'],
  ['playTick', 'ticks'],
  ['playLoad', 'rest'],
  ['playRemove', 'rest'],
  ['playForget', 'rest'],
  ['playTape', 'player'],
  ['playWarmUp', 'untimed'],
  ['createPolicy', 'untimed'],
  ['(garbage collector)', 'garbage'],
]);

export class Player {
  policy!: Policy;
  answers = new Float64Array(0);
  nextAnswer = 0;
  private readonly frames: Frames;
  private readonly callReader = new ExtentReader();
  private readonly answerReader = new ExtentReader();

  constructor(
    /** Another tape of the same replay may take its place. */
    public tape: Tape,
    private readonly choice: PolicyChoice,
  ) {
    const answer = (): number => this.answers[this.nextAnswer++] ?? this.diverge();
    const bit = (): boolean => answer() === 1;
    const nothing = (): void => {};
    this.frames = equip({
      count: tape.frames,
      isReferenced: bit,
      clearReferenced: bit,
      isDirty: bit,
      isFile: bit,
      kernel: {
        isWrite: bit,
        swappiness: answer,
        pageSize: answer,
        hasFreeSwap: bit,
        statisticsPeriod: answer,
        isInFault: bit,
        isMapped: bit,
        isExecutable: bit,
        isEvictable: bit,
        isAnonymousAgain: bit,
        takeReferences: answer,
        startWrite: bit,
        largestBatch: answer,
        pluggedReads: answer,
        tableOf: answer,
        entriesInUse: answer,
        lookAround: answer,
        neighbour: answer,
      },
      nextUse: answer,
      faultCost: answer,
      writeCost: answer,
      clean: nothing,
      evict: nothing,
    });
    // A call site that has seen several functions inlines none, so no policy's code is mixed with the loop's.
    const decoys = Int32Array.from({ length: 4096 }, (_, index) => (index & 2 ? 2 : 0));
    for (let round = 0; round < 4; round++) this.playCalls(decoys, 0, [nothing, nothing, () => {}]);
  }

  /** Plays the chunks from `start` up to `end`. The first of the tape goes to a new instance of the policy. */
  playTape(start = 0, end = this.tape.chunks.length): void {
    for (let index = start; index < end; index++) {
      const chunk = this.tape.chunks[index];
      this.answers = new Float64Array(this.answerReader.read(chunk.answers));
      this.nextAnswer = 0;
      if (index === 0) this.createPolicy();
      if (chunk.isWarmUp) this.playWarmUp(chunk);
      else this.playChunk(chunk);
    }
  }

  diverge(): never {
    throw new MmulabError(
      `policy ${this.choice.label} chose other victims when run again; take randomness from frames.random(seed)`,
    );
  }

  private createPolicy(): void {
    this.policy = this.choice.create(this.frames);
  }

  /** Its name on the stack keeps these calls out of the figures. */
  private playWarmUp(chunk: Chunk): void {
    this.playChunk(chunk);
  }

  private playChunk({ calls, words, startTime }: Chunk): void {
    this.playCalls(new Int32Array(this.callReader.read(calls), 0, words), startTime, CALLS_BY_TYPE);
  }

  private playCalls(words: Int32Array, startTime: number, calls: Call[]): void {
    for (let at = 0; at < words.length; at += 2) {
      const type = words[at] & ((1 << TYPE_BITS) - 1);
      const subject = words[at] >> TYPE_BITS;
      const time = startTime + words[at + 1];
      const page = type === LOAD || type === REFILL ? words[++at + 1] : 0;
      calls[type](this, subject, time, page);
    }
  }
}
