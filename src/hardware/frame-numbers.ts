import { LIMITS } from '../support/limits.js';
import { type Geometry, mostFramesOf } from './geometry.js';

/**
 * The physical numbers of a memory's frames, in order, where an exercise gives some that lie past its count. The other
 * frames have the lowest numbers that are left. Undefined if they are 0, 1, 2 and so on, as usual.
 */
export function frameNumbersOf(count: number, given: number[] = []): number[] | undefined {
  if (given.every((number) => number < count)) return undefined;
  const numbers = new Set(given);
  for (let number = 0; numbers.size < count; number++) numbers.add(number);
  return [...numbers].sort((a, b) => a - b);
}

/** An inverted table has an entry for each frame, and the places of tables must be whole numbers below 2^53. */
export function highestFrameOf(geometry: Geometry): number {
  const fitting = geometry.organisation === 'hashed' ? LIMITS.frames : 2 ** (52 - geometry.pageBits);
  return Math.min(mostFramesOf(geometry), fitting - 1);
}

/** Where the page tables start among such frames: in the widest gap. An inverted table follows the frames that it covers. */
export function tableFrameAmong(numbers: number[], geometry: Geometry): number {
  const end = geometry.organisation === 'hashed' ? Number.POSITIVE_INFINITY : highestFrameOf(geometry) + 1;
  const widths = numbers.map((number, index) => (numbers[index + 1] ?? end) - number - 1);
  const widest = widths.reduce((best, width, index) => (width > widths[best] ? index : best), 0);
  return numbers[0] > widths[widest] ? 0 : numbers[widest] + 1;
}
