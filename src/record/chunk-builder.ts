// Turns the tool's records into chunks of a .mmut file.
import { NONE } from '../support/arrays.js';
import { KeyTable } from '../support/key-table.js';
import { LIMITS } from '../support/limits.js';
import {
  type AccessTotals,
  CONTINUES,
  FETCH,
  FROM_MODIFY,
  KIND_BITS,
  KIND_MASK,
  MODIFY,
  type PlacedEvent,
  type TraceEvent,
} from '../trace/model.js';
import {
  BLOCK_WORDS,
  entryOf,
  FETCHES,
  FIRST_ENTRY,
  FIRST_OPERAND,
  kindOfEntry,
  LAST,
  LENGTH,
  marksOfEntry,
  NARROW_BLOCKS,
  OPERAND_PLACE_AND_KIND,
  OPERAND_SIZE_SHIFT,
  OPERANDS,
  STORED_BYTES,
  sizeOfEntry,
  VARIES,
  WRITES,
} from '../trace/native/blocks.js';
import { OFFSET_MASK } from '../trace/native/details.js';
import type { NewChunk } from '../trace/native/writer.js';
import { BlockDictionary } from './block-dictionary.js';
import { FIRST_BLOCK } from './protocol.js';
import { BLOCK, PAGE_HIGH, PAGE_LOW, SPANS_PAGES, TRANSLATION_WORDS, type Translations } from './translations.js';

const PAGE_BITS = 12;
const PAGE_SIZE = 1 << PAGE_BITS;
/** A direct-mapped cache of pages: the address's halves, the process, and the id. */
const RECENT_BITS = 13;
const RECENT_WORDS = 4;

const lineOf = (pageLow: number): number => (Math.imul(pageLow, 0x9e3779b1) >>> (32 - RECENT_BITS)) * RECENT_WORDS;

export class ChunkBuilder {
  readonly dictionary = new BlockDictionary();
  /** Those that were kept, and those that were left out at the start. */
  accesses = 0;
  skipped = 0;
  /** Whether an access came after the limit. */
  isPastLimit = false;
  private readonly pages = new KeyTable();
  private readonly recent = new Int32Array(RECENT_WORDS << RECENT_BITS).fill(NONE);
  private readonly path: Int32Array;
  private readonly narrowPath: Uint16Array;
  private readonly codePages: Int32Array;
  private readonly runStarts: Int32Array;
  private readonly operandPlaces: Int32Array;
  private readonly operandCodes: Int32Array;
  private readonly operandOffsets: Uint16Array;
  private count = 0;
  private pathLength = 0;
  private operandCount = 0;
  private codePageCount = 0;
  private codePage = NONE;
  private joins: number[] = [];
  private events: PlacedEvent[] = [];
  private pagesWritten = 0;
  private pid = 0;

  constructor(
    private readonly window: { skip: number; limit: number },
    private readonly emit: (chunk: NewChunk) => void,
    private readonly capacity: number = LIMITS.chunkAccesses,
  ) {
    this.path = new Int32Array(capacity);
    this.narrowPath = new Uint16Array(capacity);
    this.codePages = new Int32Array(capacity);
    this.runStarts = new Int32Array(capacity);
    this.operandPlaces = new Int32Array(capacity);
    this.operandCodes = new Int32Array(capacity);
    this.operandOffsets = new Uint16Array(capacity);
  }

  addEvent(event: TraceEvent): void {
    if (this.isPastLimit) return;
    if (event.type === 'switch') this.pid = event.pid;
    if (this.events.push({ at: this.count, event }) === LIMITS.chunkEvents) this.flush();
  }

  /** Adds the runs of blocks from `from` on, and returns the place of the first message, or of the end. */
  addBlocks(records: Int32Array, from: number, translations: Translations): number {
    let at = from;
    while (at < records.length && records[at] >= FIRST_BLOCK) {
      const isSkipping = this.skipped < this.window.skip;
      at = isSkipping
        ? this.skipUsual(records, at, translations.words)
        : this.addUsual(records, at, translations.words);
      if (at < records.length && records[at] >= FIRST_BLOCK) at = this.addUnusual(records, at, translations.words);
    }
    return at;
  }

  /** One record, of any size and at any address. */
  addRecord(kind: number, addressHigh: number, addressLow: number, size: number): void {
    let [high, low] = [addressHigh, addressLow];
    for (let left = size, marks = 0; left > 0; marks = CONTINUES) {
      const part = Math.min(left, PAGE_SIZE - (low & OFFSET_MASK));
      if (this.skipped < this.window.skip) this.skipped++;
      else if (this.accesses === this.window.limit) this.isPastLimit = true;
      else this.addSingle(entryOf(kind, part, this.accesses === 0 ? 0 : marks), high, low);
      left -= part;
      low = (low + part) | 0;
      if (low === 0) high = (high + 1) | 0;
    }
  }

  flush(): void {
    if (this.count === 0 && this.events.length === 0) return;
    const { pages, operandCount } = this;
    this.emit({
      accesses: this.count,
      newPages: pages.columnsFrom(this.pagesWritten),
      footprint: pages.count,
      events: this.events,
      totals: this.totals(),
      joins: Int32Array.from(this.joins),
      content: {
        codePages: this.codePages.subarray(0, this.codePageCount),
        codeRuns: this.takeRunLengths(),
        operandPlaces: this.operandPlaces.subarray(0, operandCount),
        operandCodes: this.operandCodes.subarray(0, operandCount),
        operandOffsets: this.operandOffsets.subarray(0, operandCount),
      },
      columns: { blocks: this.dictionary.takeNewEntries(), path: this.pathColumn() },
    });
    this.pagesWritten = pages.count;
    this.count = this.pathLength = this.operandCount = this.codePageCount = 0;
    this.codePage = NONE;
    this.joins = [];
    this.events = [];
  }

  /** Made in the place of the runs' starts. */
  private takeRunLengths(): Int32Array {
    const runs = this.runStarts.subarray(0, this.codePageCount);
    for (let run = 0, start = 0; run < runs.length; run++) {
      const end = run + 1 < runs.length ? runs[run + 1] : this.count;
      runs[run] = end - start;
      start = end;
    }
    return runs;
  }

  private pathColumn(): Uint16Array | Int32Array {
    const path = this.path.subarray(0, this.pathLength);
    if (this.dictionary.list.count > NARROW_BLOCKS) return path;
    this.narrowPath.set(path);
    return this.narrowPath.subarray(0, path.length);
  }

  private totals(): AccessTotals {
    const { path, pathLength } = this;
    const { facts } = this.dictionary.list;
    let [write, fetch, storedBytes] = [0, 0, 0];
    for (let i = 0; i < pathLength; i++) {
      const at = path[i] * BLOCK_WORDS;
      write += facts[at + WRITES];
      fetch += facts[at + FETCHES];
      storedBytes += facts[at + STORED_BYTES];
    }
    return { read: this.count - write - fetch, write, fetch, storedBytes };
  }

  /** The id of a page that has one, or -1. */
  private pageAt(high: number, pageLow: number): number {
    const { recent } = this;
    const line = lineOf(pageLow);
    const differs = (recent[line] ^ pageLow) | (recent[line + 1] ^ high) | (recent[line + 2] ^ this.pid);
    return differs === 0 ? recent[line + 3] : this.lookUp(high, pageLow);
  }

  private lookUp(high: number, pageLow: number): number {
    const page = this.pages.find(this.pid, high >>> PAGE_BITS, (pageLow >>> PAGE_BITS) | (high << (32 - PAGE_BITS)));
    if (page === NONE) return NONE;
    const line = lineOf(pageLow);
    this.recent[line] = pageLow;
    this.recent[line + 1] = high;
    this.recent[line + 2] = this.pid;
    this.recent[line + 3] = page;
    return page;
  }

  /** Stops at a block that has a new page, or an access over two pages or one that was not made, or that does not fit. */
  private readonly addUsual = (records: Int32Array, from: number, translations: Int32Array): number => {
    const { path, operandPlaces, operandCodes, operandOffsets } = this;
    const { facts, operands } = this.dictionary.list;
    const end = Math.min(this.capacity, this.count + this.window.limit - this.accesses) | 0;
    let { count, pathLength, operandCount, codePage } = this;
    let at = from;
    blocks: while (at < records.length && records[at] >= FIRST_BLOCK) {
      const known = records[at] * TRANSLATION_WORDS;
      const block = translations[known + BLOCK];
      const length = facts[block * BLOCK_WORDS + LENGTH];
      const ownOperands = facts[block * BLOCK_WORDS + OPERANDS];
      const ownPage =
        ownOperands === length
          ? codePage
          : this.pageAt(translations[known + PAGE_HIGH], translations[known + PAGE_LOW]);
      if (translations[known + SPANS_PAGES] !== 0 || count + length > end || ownPage === NONE) break;
      for (let index = 0, firstOperand = facts[block * BLOCK_WORDS + FIRST_OPERAND]; index < ownOperands; index++) {
        const operand = operands[firstOperand + index];
        const offset = records[at + 1 + 2 * index] & OFFSET_MASK;
        const page = this.pageAt(records[at + 2 + 2 * index], records[at + 1 + 2 * index] ^ offset);
        if (page === NONE || offset + (operand >> OPERAND_SIZE_SHIFT) > PAGE_SIZE) break blocks;
        operandPlaces[operandCount + index] = count + ((operand & OPERAND_PLACE_AND_KIND) >> KIND_BITS);
        operandCodes[operandCount + index] = (page << KIND_BITS) | (operand & KIND_MASK);
        operandOffsets[operandCount + index] = offset;
      }
      if (ownPage !== codePage) {
        this.runStarts[this.codePageCount] = count;
        this.codePages[this.codePageCount++] = ownPage;
      }
      path[pathLength++] = block;
      codePage = ownPage;
      count += length;
      operandCount += ownOperands;
      at += 1 + 2 * ownOperands;
    }
    this.accesses += count - this.count;
    this.count = count;
    this.pathLength = pathLength;
    this.operandCount = operandCount;
    this.codePage = codePage;
    return at;
  };

  /** Counts the blocks of which each access is one, for as long as they are all to be left out. */
  private skipUsual(records: Int32Array, from: number, translations: Int32Array): number {
    const { facts, operands } = this.dictionary.list;
    let at = from;
    while (at < records.length && records[at] >= FIRST_BLOCK) {
      const known = records[at] * TRANSLATION_WORDS;
      const block = translations[known + BLOCK] * BLOCK_WORDS;
      if (translations[known + SPANS_PAGES] !== 0 || this.skipped + facts[block + LENGTH] > this.window.skip) break;
      for (let index = 0; index < facts[block + OPERANDS]; index++) {
        const end =
          (records[at + 1 + 2 * index] & OFFSET_MASK) +
          (operands[facts[block + FIRST_OPERAND] + index] >> OPERAND_SIZE_SHIFT);
        if (end > PAGE_SIZE || records[at + 2 + 2 * index] === NONE) return at;
      }
      this.skipped += facts[block + LENGTH];
      at += 1 + 2 * facts[block + OPERANDS];
    }
    return at;
  }

  /** Adds one run of a block an access at a time, and returns the place after it. */
  private addUnusual(records: Int32Array, from: number, translations: Int32Array): number {
    const known = records[from] * TRANSLATION_WORDS;
    const { list } = this.dictionary;
    let at = from + 1;
    for (
      let index = list.facts[translations[known + BLOCK] * BLOCK_WORDS + FIRST_ENTRY], entry = 0, end = 0;
      !(entry & LAST);
      index++
    ) {
      entry = list.entries[index];
      const size = sizeOfEntry(entry);
      if (entry & VARIES) {
        const kind = marksOfEntry(entry) & FROM_MODIFY ? MODIFY : kindOfEntry(entry);
        const wasMade = (records[at] & records[at + 1]) !== NONE;
        if (wasMade) this.addRecord(kind, records[at + 1], records[at], size);
        at += 2;
      } else {
        const offset = (end + entry) & OFFSET_MASK;
        this.addRecord(FETCH, translations[known + PAGE_HIGH], translations[known + PAGE_LOW] | offset, size);
        end = offset + size;
      }
    }
    return at;
  }

  private addSingle(entry: number, high: number, low: number): void {
    if (this.count === this.capacity) this.flush();
    const page = this.pages.intern(this.pid, high >>> PAGE_BITS, (low >>> PAGE_BITS) | (high << (32 - PAGE_BITS)));
    const block = this.dictionary.numberOfSingle(entry);
    if (marksOfEntry(entry) & CONTINUES) this.joins.push(this.count);
    this.operandPlaces[this.operandCount] = this.count++;
    this.operandCodes[this.operandCount] = (page << KIND_BITS) | kindOfEntry(entry);
    this.path[this.pathLength++] = block;
    this.operandOffsets[this.operandCount++] = low & OFFSET_MASK;
    this.accesses++;
  }
}
