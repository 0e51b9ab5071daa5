// The page table and TLB that an exercise starts from.
import { highestFrameOf } from '../hardware/frame-numbers.js';
import { placeGivenPages } from '../kernel/given-pages.js';
import type { Settings } from '../machine/settings.js';
import type { Simulation } from '../machine/simulation.js';
import { MmulabError, oneOf } from '../support/errors.js';
import { formatHex, plural } from '../support/units.js';
import { highHalf, lowHalf } from '../support/wide.js';
import type { Trace } from '../trace/model.js';
import { quote } from '../trace/skipped.js';

const NUMBER = /^(?:\d+|0x[0-9a-f]+)$/i;
const BITS = ['dirty', 'referenced'] as const;

interface GivenEntry {
  /** A name, or a number in decimal. */
  label: string;
  frame: number;
  dirty: boolean;
  referenced: boolean;
}

export interface GivenState {
  table: GivenEntry[];
  inTlb: string[];
}

const itemsOf = (list = ''): string[] =>
  list
    .replace(/\s*([=:])\s*/g, '$1')
    .split(/[\s,]+/)
    .filter(Boolean);
const labelOf = (word: string): string => (NUMBER.test(word) ? String(BigInt(word)) : word);
const firstRepeat = <T>(items: T[]): T | undefined => items.find((item, index) => items.indexOf(item) < index);

function entryOf(item: string): GivenEntry {
  const [pair, ...words] = item.split(':');
  const [, page, frame = ''] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
  if (!NUMBER.test(frame)) throw new MmulabError(`--table: ${quote(item)} should be PAGE=FRAME, as in 0=5,1=2:dirty`);
  const bits = words.map((word) => oneOf(`--table: a bit of ${quote(pair)}`, word, BITS));
  return {
    label: labelOf(page),
    frame: Number(frame),
    dirty: bits.includes('dirty'),
    referenced: bits.includes('referenced'),
  };
}

/** Undefined if neither list is given. */
export function parseGivenState(lists: { table?: string; inTlb?: string }): GivenState | undefined {
  if (lists.table === undefined && lists.inTlb === undefined) return undefined;
  const table = itemsOf(lists.table).map(entryOf);
  const inTlb = itemsOf(lists.inTlb).map(labelOf);
  const labels = table.map(({ label }) => label);
  const [page, frame, cached] = [firstRepeat(labels), firstRepeat(table.map(({ frame }) => frame)), firstRepeat(inTlb)];
  const stray = inTlb.find((label) => !labels.includes(label));
  if (page !== undefined) throw new MmulabError(`--table gives page ${quote(page)} twice`);
  if (frame !== undefined) throw new MmulabError(`--table gives frame ${frame} twice; a frame holds one page`);
  if (cached !== undefined) throw new MmulabError(`--in-tlb gives page ${quote(cached)} twice`);
  if (stray !== undefined) throw new MmulabError(`--in-tlb has page ${quote(stray)}, which is not in --table`);
  if (table.length === 0) throw new MmulabError('--table has no entries; write PAGE=FRAME, as in 0=5,1=2:dirty');
  return { table, inTlb };
}

/** A name that the trace never uses is added to its names. A number is a name only where the trace has such names. */
function placeAmong(names: string[], label: string): number {
  const place = names.findIndex((name) => labelOf(name) === label);
  if (place >= 0) return place;
  if (!NUMBER.test(label) || names.some((name) => NUMBER.test(name))) return names.push(label) - 1;
  throw new MmulabError(
    `--table gives page ${label} by number, and the pages have names, such as ${quote(names[0])}; use those in --table and --in-tlb`,
  );
}

export function pageNumberOf(label: string, { labels }: Pick<Trace, 'labels'>): bigint {
  if (labels.length > 0) return BigInt(placeAmong(labels, label));
  if (NUMBER.test(label)) return BigInt(label);
  throw new MmulabError(`--table: ${quote(label)} is not a page number, in decimal or after 0x`);
}

/** The table's frame numbers, which the machine must know when it is made. */
export function framesOf({ table }: GivenState, { geometry }: Pick<Settings, 'geometry'>): number[] {
  const most = highestFrameOf(geometry);
  const outside = table.find(({ frame }) => frame > most);
  if (outside)
    throw new MmulabError(
      `--table: the frame of page ${quote(outside.label)} is past ${formatHex(most)}, the highest that this page table can hold`,
    );
  return table.map(({ frame }) => frame);
}

function checkRoom({ kernel, config }: Simulation, { table }: GivenState): void {
  if (config.settings.system.hasPageCache) throw new MmulabError('--table is for the textbook kernel; leave out --os');
  if (table.length > config.frames)
    throw new MmulabError(
      `--table has ${table.length} pages, and memory has ${plural(config.frames, 'frame')}; raise --frames to ${table.length} or more`,
    );
  const { size } = kernel.memory.poolFor(0);
  if (table.length > size)
    throw new MmulabError(`--table has ${table.length} pages, and --standby or --local leave ${plural(size, 'frame')}`);
}

function fillTlb({ kernel: { mmu } }: Simulation, pages: Map<string, number>): void {
  if (pages.size === 0) return;
  const { levels } = mmu.tlb;
  if (levels.length === 0) throw new MmulabError('--in-tlb needs a TLB, and --tlb is none');
  if (mmu.tags.arePartial) throw new MmulabError('--in-tlb needs whole pages; make --nested as large as --page-size');
  for (const page of pages.values()) for (const level of levels) level.fill(page);
  for (const [label, page] of pages)
    if (!levels.some((level) => level.holds(page)))
      throw new MmulabError(`--in-tlb: later pages push ${quote(label)} out of its set; give fewer, or enlarge --tlb`);
}

/** For a plain machine that was made with `framesOf`, before its first access. Returns the ids of the pages. */
export function applyGivenState(simulation: Simulation, trace: Pick<Trace, 'labels'>, given: GivenState): number[] {
  const { kernel, pages, config } = simulation;
  checkRoom(simulation, given);
  const idOf = (label: string): number => {
    const number = pageNumberOf(label, trace);
    const page = pages.intern(0, highHalf(number), lowHalf(number));
    if (number >> BigInt(64 - config.settings.pageBits) === 0n && kernel.mmu.tables.canTranslate(page)) return page;
    throw new MmulabError(`--table: page ${quote(label)} lies outside the address space`);
  };
  const frameOf = (number: number): number => kernel.mmu.entries.frameNumbers?.indexOf(number) ?? number;
  const placed = given.table.map((entry) => ({ ...entry, page: idOf(entry.label), frame: frameOf(entry.frame) }));
  placeGivenPages(kernel, placed);
  fillTlb(simulation, new Map(given.inTlb.map((label) => [label, idOf(label)])));
  return placed.map(({ page }) => page);
}
