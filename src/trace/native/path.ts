// A recording's chunk gives its path through the blocks, from which come the offsets and sizes of its accesses.
import { type AccessDetails, type Codes, KIND_MASK } from '../model.js';
import {
  BLOCK_WORDS,
  BlockList,
  FIRST_ENTRY,
  kindOfEntry,
  LENGTH,
  marksOfEntry,
  NARROW_BLOCKS,
  sizeOfEntry,
  VARIES,
} from './blocks.js';
import type { ColumnReader, Packed } from './columns.js';
import { OFFSET_MASK } from './details.js';
import { Damage } from './values.js';

const doesNotFit = (): Damage => new Damage('its path does not fit its accesses');

export class PathDecoder {
  private readonly blocks = new BlockList();
  /** Most replays want no details, so blocks stay packed until one does. */
  private readonly unread: Packed[] = [];

  constructor(private readonly reader: ColumnReader) {}

  /** Must be called for each path chunk, in order. */
  addBlocks(column: Packed): void {
    if (column.inflatedLength !== 0) this.unread.push({ ...column, bytes: new Uint8Array(column.bytes) });
  }

  detail(column: (name: 'path' | 'distances' | 'steps') => Packed, codes: Codes, details: AccessDetails): void {
    const { reader, blocks } = this;
    for (const added of this.unread.splice(0)) blocks.append(reader.array(Int32Array, added));
    const path =
      blocks.count <= NARROW_BLOCKS
        ? reader.array(Uint16Array, column('path'))
        : reader.array(Int32Array, column('path'));
    const distances = reader.array(Uint8Array, column('distances'));
    const offsets = reader.array(Uint16Array, column('steps'), distances.length);
    for (let i = 0; i < offsets.length; i++)
      if (distances[i] > 0) offsets[i] = (offsets[i] + offsets[i - distances[i]]) & OFFSET_MASK;
    this.follow(path, offsets, codes, details);
  }

  private follow(
    path: Uint16Array | Int32Array,
    operandOffsets: Uint16Array,
    codes: Codes,
    { offsets, sizes, marks }: AccessDetails,
  ): void {
    const { entries, facts, count } = this.blocks;
    let at = 0;
    let operand = 0;
    let otherKinds = 0;
    for (let i = 0; i < path.length; i++) {
      const first = facts[path[i] * BLOCK_WORDS + FIRST_ENTRY];
      const length = facts[path[i] * BLOCK_WORDS + LENGTH];
      if (path[i] >>> 0 >= count || at + length > codes.length) throw doesNotFit();
      for (let index = first, end = 0; index < first + length; index++, at++) {
        const entry = entries[index];
        offsets[at] = (entry & VARIES ? operandOffsets[operand++] : end + entry) & OFFSET_MASK;
        sizes[at] = sizeOfEntry(entry);
        marks[at] = marksOfEntry(entry);
        otherKinds |= kindOfEntry(entry) ^ (codes[at] & KIND_MASK);
        if (!(entry & VARIES)) end = offsets[at] + sizes[at];
      }
    }
    if (at < codes.length || operand !== operandOffsets.length || otherKinds !== 0) throw doesNotFit();
  }
}
