import { availableParallelism } from 'node:os';
import { Packr } from 'msgpackr';
import { bytesOf } from '../../support/arrays.js';
import { checkLimit, LIMITS } from '../../support/limits.js';
import { joinsOf, Surveyor } from '../accesses.js';
import type { AccessBatch, Codes, PlacedEvent, Recorded, ReplayBatch, Survey, Trace } from '../model.js';
import { pageRecords } from '../pager.js';
import { joinKeyColumns } from '../stored.js';
import type { Symbols } from '../symbols.js';
import type { Packed } from './columns.js';
import { DetailsCodec } from './details.js';
import {
  type BlockTag,
  blockHeader,
  type ChunkSummary,
  type Header,
  type Index,
  NATIVE_PAGING,
  TRAILER_BYTES,
  VERSION,
} from './layout.js';
import { MAGIC } from './magic.js';
import { Packer, type RawChunk } from './packer.js';
import { RemotePacker } from './remote-packer.js';
import { packSkips } from './skips.js';
import { loadZstd } from './zstd.js';

/** A recording is bound by compression, so it takes a lower level than a conversion does. */
export const LEVELS = { recording: 3, converting: 7 };

/** A shorter file would be written before another thread had started. */
const WORTH_A_THREAD = 4_000_000;

export interface NewChunk extends RawChunk, Pick<ReplayBatch, 'newPages' | 'events' | 'totals'> {
  joins: Int32Array;
  labels?: string[];
  /** In a reduced trace: how many accesses were dropped just before each of these. The totals count those too. */
  skips?: Uint32Array;
}

/** A chunk of landmarks, which ends where a window does. `offsets` may be 0 for all but invalid accesses. */
export function reducedChunk({
  codes,
  offsets,
  ...rest
}: Pick<NewChunk, 'totals' | 'newPages' | 'footprint' | 'events' | 'labels'> & {
  codes: Codes;
  offsets: ArrayLike<number>;
  skips: Uint32Array;
}): NewChunk {
  const { length } = codes;
  const details = {
    offsets: Float64Array.from(offsets),
    sizes: new Uint32Array(length),
    marks: new Uint8Array(length),
  };
  const columns = { details: new DetailsCodec().pack(codes, rest.footprint, details) };
  return { ...rest, accesses: length, content: { codes }, joins: new Int32Array(0), columns };
}

const valuePacker = new Packr({ useRecords: false, variableMapSize: true });

/** Absent keys are left out, as MessagePack has no undefined. */
const withoutAbsent = (fields: object): object =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

function packValue(value: unknown): Buffer {
  return Buffer.from(valuePacker.pack(value));
}

const packEvents = (events: PlacedEvent[]): Buffer =>
  packValue(events.map(({ at, event }) => withoutAbsent({ at, ...event })));

/** Streams chunks out as a .mmut file. */
export class NativeWriter {
  accesses = 0;
  private position = 0;
  private readonly chunks: number[] = [];
  private readonly surveyor = new Surveyor();
  private remote?: RemotePacker;
  /** Writes the chunk that the other thread is packing. */
  private writeDue?: () => void;

  private constructor(
    private readonly packer: Packer,
    private readonly level: number,
    private readonly output: (bytes: Uint8Array) => void,
  ) {}

  static async open(header: Header, level: number, output: (bytes: Uint8Array) => void): Promise<NativeWriter> {
    const writer = new NativeWriter(new Packer(await loadZstd(), level), level, output);
    writer.write(Buffer.concat([MAGIC, bytesOf(Uint32Array.of(VERSION))]));
    writer.writeBlock('HEAD', packValue(withoutAbsent(header)));
    return writer;
  }

  add(chunk: NewChunk): void {
    const { accesses, footprint, content, newPages, totals, events, joins, skips, labels = [] } = chunk;
    const originals = totals.read + totals.write + totals.fetch;
    const columns = {
      pages: joinKeyColumns(newPages),
      ...chunk.columns,
      skips: skips && packSkips(skips),
      joins: joins.length > 0 ? joins : undefined,
      events: events.length > 0 ? packEvents(events) : undefined,
      labels: labels.length > 0 ? packValue(labels) : undefined,
    };
    const raw = { accesses, footprint, content, columns };
    const summary = {
      first: this.accesses,
      ...totals,
      storedBytes: totals.storedBytes || 0,
      ...(skips && { kept: accesses }),
      newPages: newPages.low.length,
    };
    this.accesses += originals;
    this.surveyor.add(chunk, accesses, skips && originals);
    if (this.accesses > WORTH_A_THREAD && availableParallelism() > 1)
      this.remote ??= new RemotePacker(this.packer, this.level);
    const packed = this.remote?.isReady ? this.remote.start(raw) : undefined;
    this.writeDue?.();
    this.writeDue = packed && (() => this.writeChunk(summary, packed()));
    if (!packed) this.writeChunk(summary, this.packer.pack(raw));
  }

  /** Ends the other thread of a file that will not be finished. */
  close(): void {
    this.remote?.close();
  }

  finish(ending: Partial<Pick<Recorded, 'cut' | 'skipped' | 'unfollowed'>> = {}, symbols: Symbols = []): Survey {
    this.writeDue?.();
    this.close();
    const survey = this.surveyor.result();
    const index: Index = { ...survey, chunks: this.chunks, cut: ending.cut ?? false, skipped: ending.skipped ?? 0 };
    if (ending.unfollowed?.length) index.unfollowed = ending.unfollowed;
    if (symbols.length > 0) {
      const value = packValue(symbols);
      index.symbols = this.writeBlock(
        'SYMB',
        Buffer.concat([bytesOf(Uint32Array.of(value.length)), this.packer.compress('symbols', value)]),
      );
    }
    const trailer = Buffer.alloc(TRAILER_BYTES);
    trailer.writeBigUInt64LE(BigInt(this.writeBlock('INDX', packValue(index))));
    MAGIC.copy(trailer, 8);
    this.write(trailer);
    return survey;
  }

  private writeChunk(counts: Omit<ChunkSummary, 'columns'>, columns: Required<Packed>[]): void {
    const summary = packValue({
      ...counts,
      columns: columns.map(({ name, bytes, inflatedLength }) => [name, bytes.length, inflatedLength]),
    } satisfies ChunkSummary);
    const parts = [bytesOf(Uint32Array.of(summary.length)), summary, ...columns.map(({ bytes }) => bytes)];
    this.chunks.push(this.writeBlock('CHNK', Buffer.concat(parts)));
  }

  /** Returns where it starts. */
  private writeBlock(tag: BlockTag, payload: Uint8Array): number {
    checkLimit('bytes in one block', payload.length, LIMITS.blockBytes);
    const start = this.position;
    this.write(Buffer.concat([blockHeader(tag, payload), payload]));
    return start;
  }

  private write(bytes: Uint8Array): void {
    this.output(bytes);
    this.position += bytes.length;
  }
}

function plainChunk(batch: AccessBatch, codec: DetailsCodec): NewChunk {
  const { codes, footprint } = batch;
  const details = batch.details();
  const columns = { details: codec.pack(codes, footprint, details) };
  return { ...batch, accesses: codes.length, content: { codes }, joins: joinsOf(details, codes.length), columns };
}

/** Streams any trace out as .mmut, and returns its survey. */
export async function writeNative(
  trace: Pick<Trace, 'unit' | 'labels' | 'records' | 'ready' | 'recorded' | 'symbols'>,
  write: (bytes: Uint8Array) => void,
  {
    chunkAccesses = LIMITS.chunkAccesses,
    reducer,
  }: { chunkAccesses?: number; reducer?: { minFrames: number; reduce(batch: AccessBatch): NewChunk } } = {},
): Promise<Survey> {
  const writer = await NativeWriter.open(
    {
      unit: trace.unit,
      command: trace.recorded?.()?.command,
      phase: trace.recorded?.()?.phase,
      minFrames: reducer?.minFrames,
    },
    LEVELS.converting,
    write,
  );
  const codec = new DetailsCodec();
  let labelsWritten = 0;
  try {
    const stored = reducer && trace.ready?.(NATIVE_PAGING)?.batches;
    for await (const batch of stored ?? pageRecords(trace.records(), NATIVE_PAGING, trace.unit, chunkAccesses)) {
      writer.add({
        ...(reducer?.reduce(batch) ?? plainChunk(batch, codec)),
        labels: trace.labels.slice(labelsWritten),
      });
      labelsWritten = trace.labels.length;
    }
    const recorded = trace.recorded?.();
    return writer.finish(recorded, await trace.symbols?.());
  } finally {
    writer.close();
  }
}
