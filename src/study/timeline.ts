import { type Account, SWAP_IN, UNMAPPED } from '../kernel/ledger.js';
import type { Simulation } from '../machine/simulation.js';
import { withRoom } from '../support/arrays.js';
import { formatHex } from '../support/units.js';
import { KIND_BITS } from '../trace/model.js';
import { clustersOf, pagesInOrder } from './info.js';

const BINS = 128;
const MASK_WORDS = BINS / 32;
const ROWS = 96;
export const TIMELINE_SERIES = ['minor faults', 'major faults', 'invalid faults', 'write-backs'];

/** Pages that lie together, and the runs of time bins in which any of them was used. */
export interface MapRow {
  address: string;
  pages: number;
  name: string;
  runs: [from: number, to: number][];
}

/** Each pair of bits becomes one. */
function halve(word: number): number {
  let halved = 0;
  for (let bit = 0; bit < 16; bit++) if ((word >>> (2 * bit)) & 3) halved |= 1 << bit;
  return halved;
}

/** A row ends where its mapping does, so that it has one colour. With too many mappings for that, a mixed row has none. */
function cutIntoRows(pages: Int32Array, nameOf: (page: number) => string): { members: Int32Array; name: string }[] {
  const perRow = Math.ceil(pages.length / ROWS);
  const names = Array.from(pages, nameOf);
  const followsMappings = names.filter((name, at) => name !== names[at - 1]).length <= 2 * ROWS;
  const rows = [];
  for (let from = 0, to = 1; from < pages.length; from = to++) {
    while (to < Math.min(from + perRow, pages.length) && (!followsMappings || names[to] === names[from])) to++;
    rows.push({
      members: pages.subarray(from, to),
      name: new Set(names.slice(from, to)).size === 1 ? names[from] : 'other',
    });
  }
  return rows;
}

/** What happened when, in a fixed number of bins that double in width as the trace goes on. */
export class Timeline {
  width = 1;
  /** By series, and then by bin. */
  readonly counts = TIMELINE_SERIES.map(() => new Float64Array(BINS));
  /** For each page, a bit for each bin in which it was used. */
  private masks = new Int32Array(0);
  private accountOf = new Int32Array(0);

  constructor(private readonly simulation: Simulation) {
    const noteAccount = (page: number, { id }: Account): void => {
      this.accountOf = withRoom(this.accountOf, page + 1);
      this.accountOf[page] = id + 1;
    };
    simulation.kernel.ledger.observers.push({
      map: noteAccount,
      fault: (page, _kind, cause, account) => {
        noteAccount(page, account);
        this.count(cause < SWAP_IN ? 0 : cause < UNMAPPED ? 1 : 2);
      },
      writeBack: () => this.count(3),
    });
  }

  /** To be called after each batch. */
  noteBatch(): void {
    const { simulation } = this;
    const codes = simulation.batch.codes.subarray(0, simulation.place);
    this.widenFor(simulation.position - 1);
    const masks = withRoom(this.masks, this.simulation.pages.count * MASK_WORDS);
    this.masks = masks;
    for (let at = 0; at < codes.length; ) {
      const bin = Math.floor(simulation.batch.positionAt(at) / this.width);
      const end = Math.min(codes.length, simulation.batch.placeAt((bin + 1) * this.width));
      for (; at < end; at++) masks[(codes[at] >> KIND_BITS) * MASK_WORDS + (bin >> 5)] |= 1 << bin;
    }
  }

  /** The used pages in address order, without the gaps between them. */
  rows(): MapRow[] {
    const { pages, kernel } = this.simulation;
    const used = pagesInOrder(pages).filter((page) =>
      this.masks.subarray(page * MASK_WORDS, (page + 1) * MASK_WORDS).some(Boolean),
    );
    const addressOf = (page: number): string =>
      `${pages.owner[page] ? `${pages.owner[page]}: ` : ''}${formatHex(kernel.spaces.addressOf(page))}`;
    const regionStart = new Int32Array(pages.count);
    for (const cluster of clustersOf(pages, used)) for (const page of cluster) regionStart[page] = cluster[0];
    const nameOf = (page: number): string =>
      kernel.spaces.hasMappings
        ? (kernel.ledger.accounts[this.accountOf[page] - 1]?.name ?? 'other')
        : `from ${addressOf(regionStart[page])}`;
    return cutIntoRows(used, nameOf).map(({ members, name }) => ({
      address: addressOf(members[0]),
      pages: members.length,
      name,
      runs: this.runsOf(members),
    }));
  }

  private runsOf(members: Int32Array): MapRow['runs'] {
    const mask = new Int32Array(MASK_WORDS);
    for (const page of members)
      for (let word = 0; word < MASK_WORDS; word++) mask[word] |= this.masks[page * MASK_WORDS + word];
    const runs: MapRow['runs'] = [];
    for (let bin = 0; bin < BINS; bin++) {
      if (!(mask[bin >> 5] & (1 << bin))) continue;
      const [from, to] = [bin * this.width, Math.min((bin + 1) * this.width, this.simulation.position)];
      const last = runs.at(-1);
      if (last?.[1] === from) last[1] = to;
      else runs.push([from, to]);
    }
    return runs;
  }

  private count(series: number): void {
    const time = Math.max(this.simulation.accessesBegun - 1, 0);
    this.widenFor(time);
    this.counts[series][Math.floor(time / this.width)]++;
  }

  private widenFor(time: number): void {
    for (const { masks } = this; time >= this.width * BINS; this.width *= 2) {
      for (const bins of this.counts) bins.set(bins.map((_, bin) => (bins[2 * bin] ?? 0) + (bins[2 * bin + 1] ?? 0)));
      for (let at = 0; at < masks.length; at += MASK_WORDS) {
        for (let word = 0; word < MASK_WORDS; word++) {
          masks[at + word] =
            2 * word < MASK_WORDS ? halve(masks[at + 2 * word]) | (halve(masks[at + 2 * word + 1]) << 16) : 0;
        }
      }
    }
  }
}
