// A program runs the same blocks of code again and again, so a recording describes each block once.
//   An entry of a block:  30..29 kind | 28 last of its block | 27 varies | 26..25 marks | 24..12 size | 11..0 step
import { withRoom } from '../../support/arrays.js';
import { FETCH, FROM_MODIFY, KIND_BITS, MODIFY, WRITE } from '../model.js';
import { MARKS_SHIFT, SIZE_MASK, SIZE_SHIFT } from './details.js';

/** Its address differs from run to run. Any other is a fetch, at its step from the end of the block's last such. */
export const VARIES = 1 << 27;
export const LAST = 1 << 28;
const ENTRY_KIND_SHIFT = 29;

export function entryOf(recordKind: number, size: number, marks: number): number {
  const [kind, allMarks] = recordKind === MODIFY ? [WRITE, marks | FROM_MODIFY] : [recordKind, marks];
  return (kind << ENTRY_KIND_SHIFT) | (allMarks << MARKS_SHIFT) | ((size & SIZE_MASK) << SIZE_SHIFT);
}

export const sizeOfEntry = (entry: number): number => (entry >> SIZE_SHIFT) & SIZE_MASK;
export const kindOfEntry = (entry: number): number => (entry >> ENTRY_KIND_SHIFT) & 3;
export const marksOfEntry = (entry: number): number => (entry >> MARKS_SHIFT) & 3;

/** What is kept of each block, by its number. */
export const BLOCK_WORDS = 8;
export const LENGTH = 0;
export const FIRST_OPERAND = 1;
export const OPERANDS = 2;
export const FIRST_ENTRY = 3;
export const WRITES = 4;
export const FETCHES = 5;
export const STORED_BYTES = 6;

const LONGEST_BLOCK = 256;
/** While a file has no more blocks than this, their numbers take two bytes. */
export const NARROW_BLOCKS = 1 << 16;

/** An operand is an entry that varies:  its size | its place in the block | its kind. */
export const OPERAND_SIZE_SHIFT = 10;
export const OPERAND_PLACE_AND_KIND = (1 << OPERAND_SIZE_SHIFT) - 1;

/** The blocks of a file, in order of their numbers. */
export class BlockList {
  count = 0;
  facts = new Int32Array(0);
  operands = new Int32Array(0);
  entries = new Int32Array(0);
  entryCount = 0;
  private operandCount = 0;

  append(added: Int32Array): void {
    this.entries = withRoom(this.entries, this.entryCount + added.length);
    this.entries.set(added, this.entryCount);
    this.operands = withRoom(this.operands, this.operandCount + added.length);
    for (const end = this.entryCount + added.length; this.entryCount < end; ) this.describeNext(end);
  }

  private describeNext(end: number): void {
    const at = this.count++ * BLOCK_WORDS;
    const facts = withRoom(this.facts, at + BLOCK_WORDS);
    this.facts = facts;
    facts[at + FIRST_ENTRY] = this.entryCount;
    facts[at + FIRST_OPERAND] = this.operandCount;
    for (let entry = 0, place = 0; !(entry & LAST) && this.entryCount < end && place < LONGEST_BLOCK; place++) {
      entry = this.entries[this.entryCount++];
      const kind = kindOfEntry(entry);
      const size = sizeOfEntry(entry);
      facts[at + LENGTH]++;
      if (kind === FETCH) facts[at + FETCHES]++;
      if (kind === WRITE) facts[at + WRITES]++;
      if (kind === WRITE) facts[at + STORED_BYTES] += size;
      if (entry & VARIES)
        this.operands[this.operandCount++] = (size << OPERAND_SIZE_SHIFT) | (place << KIND_BITS) | kind;
    }
    facts[at + OPERANDS] = this.operandCount - facts[at + FIRST_OPERAND];
  }
}
