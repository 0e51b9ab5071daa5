// Among all of a policy's hits, its evictions are too rare for a profile to find. They are timed on a thinned tape.
import type { PolicyChoice } from '../../policies/choice.js';
import { sum } from '../../support/arrays.js';
import { ExtentReader, type Spill } from '../../support/spill.js';
import { Player } from './player.js';
import { type Chunk, LOAD, REFILL, type Tape, TICK, TOUCH, TYPE_BITS } from './tape.js';

/**
 * A tape is cut into stretches, and of a page's hits in a stretch only the first and the last are kept. A stretch ends at
 * the eviction of any page, of one that was loaded or hit in it, or of one that was hit in it. To a policy that goes by
 * order, the hits in between matter only once it chooses among those pages.
 */
type StretchEnd = 'any' | 'used' | 'hit';
const TYPE_MASK = (1 << TYPE_BITS) - 1;

const wordsOf = (type: number): number => (type === LOAD || type === REFILL ? 3 : 2);

/** A tick ends a stretch too. */
function markMiddleHits(words: Int32Array, frames: number, end: StretchEnd): Uint8Array {
  const isDropped = new Uint8Array(words.length);
  const [loadedIn, hitIn, latestRepeat] = [0, 0, 0].map(() => new Int32Array(frames));
  let stretch = 1;
  for (let at = 0; at < words.length; at += wordsOf(words[at] & TYPE_MASK)) {
    const type = words[at] & TYPE_MASK;
    const frame = words[at] >> TYPE_BITS;
    if (type === TOUCH) {
      const isRepeat = hitIn[frame] === stretch;
      if (isRepeat && latestRepeat[frame] >= 0) isDropped[latestRepeat[frame]] = 1;
      latestRepeat[frame] = isRepeat ? at : -1;
      hitIn[frame] = stretch;
    } else if (type === LOAD || type === REFILL) {
      const isEnd = end === 'any' || hitIn[frame] === stretch || (end === 'used' && loadedIn[frame] === stretch);
      if (type === REFILL && isEnd) stretch++;
      hitIn[frame] = 0;
      loadedIn[frame] = stretch;
    } else if (type === TICK) stretch++;
  }
  return isDropped;
}

function thinnedChunk(chunk: Chunk, frames: number, end: StretchEnd, spill: Spill): Chunk {
  const words = new Int32Array(new ExtentReader().read(chunk.calls), 0, chunk.words).slice();
  const answers = new Float64Array(new ExtentReader().read(chunk.answers), 0, chunk.answerCount).slice();
  const askers = new Int32Array(new ExtentReader().read(chunk.askers), 0, chunk.answerCount).slice();
  const isDropped = markMiddleHits(words, frames, end);
  const movedTo = new Int32Array(words.length);
  let [length, answerCount] = [0, 0];
  for (let at = 0; at < words.length; at++) {
    movedTo[at] = length;
    if (isDropped[at]) at++;
    else words[length++] = words[at];
  }
  for (let index = 0; index < answers.length; index++) {
    const asker = askers[index];
    if (asker >= 0 && isDropped[asker]) continue;
    askers[answerCount] = asker < 0 ? asker : movedTo[asker];
    answers[answerCount++] = answers[index];
  }
  return {
    ...chunk,
    words: length,
    answerCount,
    calls: spill.keep(words.subarray(0, length)),
    answers: spill.keep(answers.subarray(0, answerCount)),
    askers: spill.keep(askers.subarray(0, answerCount)),
  };
}

function thinned(tape: Tape, end: StretchEnd, spill: Spill): Tape {
  const chunks = tape.chunks.map((chunk) => thinnedChunk(chunk, tape.frames, end, spill));
  const dropped = sum(chunks.map(({ isWarmUp, words }, index) => (isWarmUp ? 0 : tape.chunks[index].words - words)));
  return { ...tape, chunks, calls: { ...tape.calls, hits: tape.calls.hits - dropped / wordsOf(TOUCH) } };
}

function givesSameVictims(tape: Tape, choice: PolicyChoice): boolean {
  try {
    new Player(tape, choice).playTape();
    return true;
  } catch {
    // A policy that misses its hits may fail in any way. One that fails on the whole tape too is reported from there.
    return false;
  }
}

/** The thinnest tape found on which the policy chooses the same victims, which may be the whole one. */
export function tapeForEvictions(tape: Tape, choice: PolicyChoice, spill: Spill): Tape {
  const { hits, evictions } = tape.calls;
  if (evictions === 0 || hits <= evictions) return tape;
  const thin = thinned(tape, 'any', spill);
  if (!givesSameVictims(thin, choice)) return tape;
  for (const end of ['hit', 'used'] as const) {
    const thinner = thinned(thin, end, spill);
    if (givesSameVictims(thinner, choice)) return thinner;
  }
  return thin;
}
