import { OrderedMap } from '@js-sdsl/ordered-map';
import { NONE, withRoom } from '../support/arrays.js';
import type { Page } from '../support/ids.js';
import { KeyTable } from '../support/key-table.js';
import { compareBigInts, larger, smaller } from '../support/wide.js';

export const TABLE_BITS = 9;
export const TABLE_ENTRIES = 1 << TABLE_BITS;
/** A table is kept as rows, which exist only where it has pages. */
const ROW_BITS = 5;
const ROW_PAGES = 1 << ROW_BITS;

/** Finds pages by their places in last-level tables of 512 entries. It is built when it is first asked. */
export class Neighbours {
  /** By process and first page number. */
  readonly tables = new KeyTable('page tables');
  private tableByPage = new Int32Array(0);
  /** Where each row of each table starts in `rows`, whose first row stays empty. */
  private rowStarts = new Int32Array(0);
  /** Pages plus one. */
  private rows = new Int32Array(ROW_PAGES);
  private rowsEnd = ROW_PAGES;
  private indexed = 0;
  /** By process, in order: the tables that may have pages in use. Those of `noted` are still to be added. */
  private readonly tablesInUse = new Map<number, OrderedMap<bigint, number>>();
  private readonly noted: Page[] = [];

  constructor(private readonly pages: KeyTable) {}

  placeOf(page: Page): number {
    return this.pages.low[page] & (TABLE_ENTRIES - 1);
  }

  tableOf(page: Page): number {
    if (this.indexed < this.pages.count) this.catchUp();
    return this.tableByPage[page];
  }

  /** The page at a place in the same table, or -1 if it has never been named. */
  at(page: Page, place: number): Page {
    return this.pageIn(this.tableOf(page), place);
  }

  pageIn(table: number, place: number): Page {
    return (
      this.rows[this.rowStarts[(table << (TABLE_BITS - ROW_BITS)) + (place >> ROW_BITS)] + (place & (ROW_PAGES - 1))] -
      1
    );
  }

  /** Lists the named pages from one place of a table to another, and returns their number. */
  list(table: number, first: number, end: number, into: Int32Array): number {
    const { rows, rowStarts } = this;
    let count = 0;
    for (let place = first; place < end; ) {
      const row = rowStarts[(table << (TABLE_BITS - ROW_BITS)) + (place >> ROW_BITS)];
      for (const rowEnd = Math.min(end, (place | (ROW_PAGES - 1)) + 1); place < rowEnd; place++) {
        into[count] = rows[row + (place & (ROW_PAGES - 1))] - 1;
        if (into[count] !== NONE) count++;
      }
    }
    return count;
  }

  /** Must be called when a page comes into use. */
  note(page: Page): void {
    this.noted.push(page);
  }

  /** A process's pages in use from one number to another, in order. */
  inUse(pid: number, first: bigint, last: bigint, isInUse: (page: Page) => boolean): Page[] {
    for (const table of new Set(this.noted.splice(0).map((page) => this.tableOf(page))))
      this.tablesOf(this.tables.owner[table]).setElement(this.tables.numberOf(table), table);
    const tables = this.tablesOf(pid);
    const found: Page[] = [];
    for (let start = first - BigInt(TABLE_ENTRIES); ; ) {
      const next = tables.upperBound(start);
      if (!next.isAccessible() || next.pointer[0] > last) return found;
      start = next.pointer[0];
      const [from, to] = [Number(larger(first - start, 0n)), Number(smaller(last + 1n - start, BigInt(TABLE_ENTRIES)))];
      const [table, before] = [next.pointer[1], found.length];
      for (let place = from; place < to; place++) {
        const page = this.pageIn(table, place);
        if (page !== NONE && isInUse(page)) found.push(page);
      }
      if (to - from === TABLE_ENTRIES && found.length === before) tables.eraseElementByKey(start);
    }
  }

  private tablesOf(pid: number): OrderedMap<bigint, number> {
    const tables = this.tablesInUse.get(pid) ?? new OrderedMap<bigint, number>([], compareBigInts);
    this.tablesInUse.set(pid, tables);
    return tables;
  }

  private catchUp(): void {
    const { owner, high, low, count } = this.pages;
    this.tableByPage = withRoom(this.tableByPage, count);
    for (let page = this.indexed; page < count; page++) {
      const table = this.tables.intern(owner[page], high[page], low[page] & -TABLE_ENTRIES);
      const row = (table << (TABLE_BITS - ROW_BITS)) + (this.placeOf(page) >> ROW_BITS);
      this.tableByPage[page] = table;
      this.rowStarts = withRoom(this.rowStarts, (table + 1) << (TABLE_BITS - ROW_BITS));
      if (this.rowStarts[row] === 0) {
        this.rowStarts[row] = this.rowsEnd;
        this.rowsEnd += ROW_PAGES;
        this.rows = withRoom(this.rows, this.rowsEnd);
      }
      this.rows[this.rowStarts[row] + (low[page] & (ROW_PAGES - 1))] = page + 1;
    }
    this.indexed = count;
  }
}
