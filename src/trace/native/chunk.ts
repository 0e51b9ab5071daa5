import type { KeyColumns } from '../../support/key-table.js';
import { joinsOf } from '../accesses.js';
import type { AccessBatch, AccessDetails, Codes } from '../model.js';
import { NARROW_PAGES, splitKeyColumns } from '../stored.js';
import { type ArrayType, ColumnReader, type Inflater, type Packed } from './columns.js';
import { DetailsCodec } from './details.js';
import type { Expander } from './expander.js';
import { expand } from './expansion.js';
import type { ChunkSummary, Column } from './layout.js';
import { PathDecoder } from './path.js';
import { originalPlacesOf, SKIP_BYTES } from './skips.js';
import { Damage, readChunkSummary, readEvents, readLabels } from './values.js';

/** A chunk whose checksum holds, with its columns still compressed. */
export class Chunk {
  readonly summary: ChunkSummary;
  /** Those that it has, and those that it stands for. */
  readonly accesses: number;
  readonly originalAccesses: number;
  readonly footprint: number;
  readonly columns = new Map<string, Packed>();
  /** Its codes, if another thread has made them. */
  expanded?: SharedArrayBuffer;

  constructor(payload: Buffer, footprintBefore: number) {
    if (payload.length < 4) throw new Damage('the chunk is too short');
    let position = 4 + payload.readUInt32LE(0);
    this.summary = readChunkSummary(payload.subarray(4, position));
    this.originalAccesses = this.summary.read + this.summary.write + this.summary.fetch;
    this.accesses = this.summary.kept ?? this.originalAccesses;
    this.footprint = footprintBefore + this.summary.newPages;
    for (const [name, length, inflatedLength] of this.summary.columns) {
      this.columns.set(name, { name, bytes: payload.subarray(position, position + length), inflatedLength });
      position += length;
    }
    if (position !== payload.length) throw new Damage('its columns do not fill the chunk');
  }

  newPagesFrom(reader: ColumnReader): KeyColumns {
    return splitKeyColumns(reader.array(Int32Array, this.column('pages'), this.summary.newPages * 3));
  }

  column(name: Column): Packed {
    const column = this.columns.get(name);
    if (!column) throw new Damage(`it has no ${name} column`);
    return column;
  }
}

/** Makes batches of a file's chunks, in order. A batch is good until the next one. */
export class ChunkDecoder {
  private readonly reader: ColumnReader;
  private readonly codec = new DetailsCodec();
  private readonly paths: PathDecoder;

  constructor(
    private readonly inflater: Inflater,
    private readonly listsJoins: boolean,
    private readonly expander?: Expander,
  ) {
    this.reader = new ColumnReader(inflater);
    this.paths = new PathDecoder(this.reader);
  }

  /** Starts on the large columns of a chunk whose turn is yet to come, if that can be done on another thread. */
  async prepare(chunk: Chunk): Promise<void> {
    const { accesses, footprint, columns } = chunk;
    const isWide = footprint > NARROW_PAGES;
    if (this.expander) {
      chunk.expanded = await this.expander.expand({ columns: [...columns.values()], accesses, isWide });
      return;
    }
    const [codes, landmarks] = [columns.get('codes'), columns.get('landmarks')];
    await Promise.all([
      codes && this.inflater.start?.(codes, accesses * (isWide ? 4 : 2)),
      landmarks && this.inflater.start?.(landmarks, accesses),
    ]);
  }

  labelsOf({ columns }: Chunk): string[] {
    const labels = columns.get('labels');
    return labels ? readLabels(this.inflater.inflate(labels).slice()) : [];
  }

  decode(chunk: Chunk, describe: (damage: unknown) => unknown): AccessBatch {
    const { accesses, footprint, columns } = chunk;
    const { read, write, fetch, storedBytes } = chunk.summary;
    if (columns.has('path')) this.paths.addBlocks(chunk.column('blocks'));
    const codes =
      footprint <= NARROW_PAGES
        ? this.codesOf<Uint16Array>(Uint16Array, chunk)
        : this.codesOf<Int32Array>(Int32Array, chunk);
    const described = <T>(get: () => T): T => {
      try {
        return get();
      } catch (damage) {
        throw describe(damage);
      }
    };
    const details = (): AccessDetails => described(() => this.detailsOf(chunk, codes));
    const events = columns.get('events');
    return {
      codes,
      landmarks: columns.has('landmarks') ? this.reader.array(Uint8Array, chunk.column('landmarks')) : undefined,
      originalPlaces: chunk.summary.kept === undefined ? undefined : this.originalPlacesOf(chunk),
      newPages: chunk.newPagesFrom(this.reader),
      footprint,
      events: events ? readEvents(this.inflater.inflate(events).slice(), accesses) : [],
      totals: { read, write, fetch, storedBytes },
      details,
      joins: () => (this.listsJoins ? described(() => this.joinsOf(chunk)) : joinsOf(details(), accesses)),
    };
  }

  private originalPlacesOf(chunk: Chunk): Float64Array {
    const places = originalPlacesOf(this.reader.bytes(Uint8Array, chunk.column('skips'), SKIP_BYTES * chunk.accesses));
    if (places[chunk.accesses] === chunk.originalAccesses) return places;
    throw new Damage('its skips do not add up to its accesses');
  }

  private joinsOf(chunk: Chunk): Int32Array {
    const joins = chunk.columns.has('joins') ? this.reader.array(Int32Array, chunk.column('joins')) : new Int32Array(0);
    if (joins.every((place, index) => place < chunk.accesses && place > (joins[index - 1] ?? -1))) return joins;
    throw new Damage('its joins are out of order');
  }

  private codesOf<T extends Codes>(Type: ArrayType<T>, chunk: Chunk): T {
    const { accesses, columns, expanded } = chunk;
    if (expanded) return new Type(expanded, 0, accesses);
    if (!columns.has('path')) return this.reader.array(Type, chunk.column('codes'), accesses);
    const codes = new Type(this.reader.bufferFor('codes', accesses * Type.BYTES_PER_ELEMENT).buffer, 0, accesses);
    expand(this.reader, (name) => chunk.column(name), codes);
    return codes;
  }

  private detailsOf(chunk: Chunk, codes: Codes): AccessDetails {
    if (!chunk.columns.has('path'))
      return this.codec.unpack(
        codes,
        chunk.footprint,
        this.reader.array(Int32Array, chunk.column('details'), codes.length),
      );
    const details = this.codec.room(codes.length);
    this.paths.detail((name) => chunk.column(name), codes, details);
    return details;
  }
}
