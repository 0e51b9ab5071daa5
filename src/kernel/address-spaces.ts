import { grown, NONE, withRoom } from '../support/arrays.js';
import type { DataPage, Page } from '../support/ids.js';
import { KeyTable } from '../support/key-table.js';
import { highHalf, lowHalf, TWO_TO_32 } from '../support/wide.js';
import { ALL_RIGHTS, MAY_WRITE } from '../trace/model.js';
import { ownNameOf } from '../trace/tenants/file-names.js';
import { type DataPages, FILE, NO_DATA, SHARED_MEMORY } from './data-pages.js';
import type { Account, Ledger } from './ledger.js';
import { Area, END_OF_MEMORY, isSameArea, type Mapping, RangeList, Store } from './mapping.js';
import { Neighbours, TABLE_ENTRIES } from './neighbours.js';

const IMPLICIT_NAME = '[memory]';

// A page's words lie together, as a fault reads both.
const PAGE_WORDS = 2;
const DATA_PAGE = 0;
/** A mapping's id, or 0 until it has been looked up. */
const MAPPING = 1;

/** Places in a last-level table, from the first to just past the last. */
interface Places {
  first: number;
  end: number;
}

/** It holds until the space has another version. */
interface Answer {
  mapping: Mapping;
  space: RangeList;
  version: number;
}

/** For each process its mappings, and for each virtual page its mapping and its data page. */
export class AddressSpaces {
  readonly spaces = new Map<number, RangeList>();
  readonly tenantByPid = new Map<number, number>();
  /** Once a trace maps anything, an address outside every mapping is invalid in all of its processes. */
  readonly tenantsThatMap = new Set<number>();
  readonly tally = { areas: 0 };
  /** Whether any mapping has been advised as random or sequential. */
  hasPatterns = false;
  readonly pageShift: bigint;
  readonly neighbours: Neighbours;
  private words = new Int32Array(this.pages.capacity * PAGE_WORDS);
  private readonly mappings: Mapping[] = [];
  private readonly stores: Store[] = [];
  private keyOfDataPage = new Int32Array(0);
  private readonly files = new Map<string, Store>();
  private readonly storePages = new KeyTable('pages of files');
  private storeDataPages = new Int32Array(0);
  /** The range that was last found. Page numbers between the two are wholly in it, however they have been rounded. */
  private lastFound?: Answer & { after: number; before: number };
  /** By table: the last answer of `areaInTable`. */
  private readonly areas: (Answer & Places)[] = [];

  constructor(
    private readonly pages: KeyTable,
    private readonly dataPages: DataPages,
    private readonly ledger: Ledger,
    pageBits: number,
  ) {
    this.neighbours = new Neighbours(pages);
    this.pageShift = BigInt(pageBits);
    pages.onGrowth((capacity) => {
      this.words = grown(this.words, capacity * PAGE_WORDS);
    });
    this.storePages.onGrowth((capacity) => {
      this.storeDataPages = grown(this.storeDataPages, capacity);
    });
  }

  get hasMappings(): boolean {
    return this.tenantsThatMap.size > 0;
  }

  /** A trace that runs alone is tenant 0. */
  tenantOf(pid: number): number {
    return this.tenantByPid.get(pid) ?? 0;
  }

  /** For a call on a file. It has the name that the process's mappings of the file have. */
  accountOfFile(pid: number, file: string): Account {
    return this.ledger.accountFor(pid, this.tenantByPid.has(pid) ? ownNameOf(this.tenantOf(pid), file) : file);
  }

  /** An unknown id starts an empty process. */
  spaceOf(pid: number): RangeList {
    let space = this.spaces.get(pid);
    if (space) return space;
    space = new RangeList(this.tally);
    this.spaces.set(pid, space);
    if (this.tenantsThatMap.has(this.tenantOf(pid))) return space;
    const account = this.ledger.accountFor(pid, IMPLICIT_NAME);
    const store = this.newStore(true);
    store.size = END_OF_MEMORY;
    const mapping = this.register({ rights: ALL_RIGHTS, shared: false, implicit: true, store, offset: 0n, account });
    space.insert({ start: 0n, end: END_OF_MEMORY, mapping });
    return space;
  }

  register(fields: Omit<Mapping, 'id' | 'area' | 'pattern' | 'locked'> & Partial<Mapping>): Mapping {
    const { rights, shared, implicit, store, offset, account, area = new Area(), pattern = 'normal', huge } = fields;
    const id = this.mappings.length + 1;
    if (pattern !== 'normal') this.hasPatterns = true;
    this.mappings.push({
      id,
      rights,
      shared,
      implicit,
      store,
      offset,
      account,
      area,
      pattern,
      huge,
      locked: fields.locked ?? false,
    });
    return this.mappings[id - 1];
  }

  newStore(isFile: boolean, file?: string): Store {
    const store = new Store(this.stores.length, isFile, this.pageShift, file);
    this.stores.push(store);
    return store;
  }

  fileStore(file: string, inMemory = false): Store {
    const store = this.files.get(file) ?? this.newStore(!inMemory, file);
    this.files.set(file, store);
    return store;
  }

  knownFile(file: string): Store | undefined {
    return this.files.get(file);
  }

  /** The mapping that was found for the page before, if nothing has changed since. */
  knownMappingOf(page: Page): Mapping | undefined {
    const id = this.knownMappingIdOf(page);
    return id === 0 ? undefined : this.mappings[id - 1];
  }

  knownMappingIdOf(page: Page): number {
    return this.words[page * PAGE_WORDS + MAPPING];
  }

  mappingOf(page: Page): Mapping | undefined {
    return this.knownMappingOf(page) ?? this.learnMappingOf(page);
  }

  forgetMappingOf(page: Page): void {
    this.words[page * PAGE_WORDS + MAPPING] = 0;
  }

  dataPageOf(page: Page): DataPage {
    return this.words[page * PAGE_WORDS + DATA_PAGE];
  }

  /** The page must have none, or its user must have been taken off. */
  setDataPage(page: Page, dataPage: DataPage): void {
    this.words[page * PAGE_WORDS + DATA_PAGE] = dataPage;
    if (dataPage !== NO_DATA) this.dataPages.addUsers(dataPage, 1);
  }

  addressOf(page: Page): bigint {
    return this.pages.numberOf(page) << this.pageShift;
  }

  /** Which page of its mapping's store a page is. */
  indexInStore(page: Page, { offset }: Mapping): bigint {
    return (this.addressOf(page) + offset) >> this.pageShift;
  }

  dataPageInStore(page: Page, mapping: Mapping, store: Store): DataPage {
    return this.dataPageOfKey(this.storePages.internNumber(store.id, this.indexInStore(page, mapping)), store);
  }

  dataPageAt(store: Store, index: number): DataPage {
    return this.dataPageOfKey(this.storePages.intern(store.id, (index / TWO_TO_32) | 0, index | 0), store);
  }

  /** As `dataPageAt`, but makes none. */
  knownDataPageAt(store: Store, index: number): DataPage {
    const key = this.storePages.find(store.id, (index / TWO_TO_32) | 0, index | 0);
    return key === NONE ? NO_DATA : this.storeDataPages[key];
  }

  offsetInStore(dataPage: DataPage): bigint {
    return this.storePages.numberOf(this.keyOfDataPage[dataPage]) << this.pageShift;
  }

  private dataPageOfKey(key: number, store: Store): DataPage {
    if (this.storeDataPages[key] === NO_DATA) {
      this.storeDataPages[key] = this.dataPages.create(store.isFile ? FILE : SHARED_MEMORY);
      this.keyOfDataPage = withRoom(this.keyOfDataPage, this.storeDataPages[key] + 1);
      this.keyOfDataPage[this.storeDataPages[key]] = key;
      if (store.file !== undefined || !store.isFile) store.dataPages.push(this.storeDataPages[key]);
    }
    return this.storeDataPages[key];
  }

  storeOf(dataPage: DataPage): Store {
    return this.stores[this.storePages.owner[this.keyOfDataPage[dataPage]]];
  }

  /** Whether a page other than `except` has no data page yet, and would get this one from its mapping. */
  isAwaited(dataPage: DataPage, except: number): boolean {
    for (const page of this.pagesAt(this.storeOf(dataPage), dataPage))
      if (page === NONE || (page !== except && this.dataPageOf(page) === NO_DATA)) return true;
    return false;
  }

  /** The pages whose mappings reach one of a store's data pages. Each that has never been named is -1. */
  *pagesAt(store: Store, dataPage: DataPage): Generator<Page> {
    const place = this.storePages.numberOf(this.keyOfDataPage[dataPage]);
    for (const { mapping } of store.ranges.covering(place)) {
      const number = place - (mapping.offset >> this.pageShift);
      yield this.pages.find(mapping.account.pid, highHalf(number), lowHalf(number));
    }
  }

  /** The pages of a process that overlap the addresses and whose mapping is known, in address order. */
  pagesIn(pid: number, start: bigint, end: bigint): Page[] {
    const [first, last] = [start >> this.pageShift, (end - 1n) >> this.pageShift];
    return this.neighbours.inUse(pid, first, last, (page) => this.knownMappingIdOf(page) !== 0);
  }

  /** The places in the page's table that its area covers. */
  areaInTable(page: Page, mapping: Mapping): Places {
    const table = this.neighbours.tableOf(page);
    const own = this.neighbours.placeOf(page);
    const known = this.areas[table];
    if (known?.mapping === mapping && known.version === known.space.version && known.first <= own && own < known.end)
      return known;
    const space = this.spaceOf(this.pages.owner[page]);
    this.areas[table] = { ...this.findArea(page, mapping, space), mapping, space, version: space.version };
    return this.areas[table];
  }

  private findArea(page: Page, mapping: Mapping, space: RangeList): Places {
    if (mapping.implicit) return { first: 0, end: TABLE_ENTRIES };
    const { pageShift } = this;
    const own = this.neighbours.placeOf(page);
    const base = this.pages.numberOf(page) - BigInt(own);
    let [first, end] = [NONE, NONE];
    for (const range of space.overlapping(base << pageShift, (base + BigInt(TABLE_ENTRIES)) << pageShift)) {
      if (!isSameArea(mapping, range.mapping)) continue;
      const from = Number((range.start >> pageShift) - base);
      if (end > own && from > end) break;
      if (from > end || end === NONE) first = from;
      end = Number(((range.end - 1n) >> pageShift) - base) + 1;
    }
    // A page that is larger than the traced program's may belong to none of its mappings alone.
    if (first > own || own >= end) return { first: own, end: own + 1 };
    return { first: Math.max(first, 0), end: Math.min(end, TABLE_ENTRIES) };
  }

  private learnMappingOf(page: Page): Mapping | undefined {
    const mapping = this.findMapping(page);
    if (!mapping) return undefined;
    this.words[page * PAGE_WORDS + MAPPING] = mapping.id;
    this.neighbours.note(page);
    return mapping;
  }

  private findMapping(page: Page): Mapping | undefined {
    const space = this.spaceOf(this.pages.owner[page]);
    if (space.whole) return space.whole;
    const { high, low } = this.pages;
    const last = this.lastFound;
    const number = (high[page] >>> 0) * TWO_TO_32 + (low[page] >>> 0);
    if (last?.space === space && last.version === space.version && last.after < number && number < last.before)
      return last.mapping;
    const start = this.addressOf(page);
    const ranges = space.overlapping(start, start + (1n << this.pageShift));
    const mappings = ranges.map((range) => range.mapping);
    if (ranges.length === 1) {
      const [after, before] = [ranges[0].start, ranges[0].end].map((address) => Number(address >> this.pageShift));
      this.lastFound = { after, before, mapping: mappings[0], space, version: space.version };
    }
    if (ranges.length <= 1) return mappings[0];
    // A page larger than the traced program's can span mappings. It allows what any of them allows.
    const rights = mappings.reduce((all, mapping) => all | mapping.rights, 0);
    const main = mappings.find((mapping) => mapping.rights & MAY_WRITE) ?? mappings[0];
    return main.rights === rights ? main : this.register({ ...main, rights });
  }
}
