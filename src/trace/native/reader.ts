import { MmulabError } from '../../support/errors.js';
import { LIMITS } from '../../support/limits.js';
import { formatCount, plural } from '../../support/units.js';
import { Surveyor } from '../accesses.js';
import { type ByteStream, startsWith } from '../bytes/byte-stream.js';
import type { Input } from '../bytes/input.js';
import type { AccessBatch, Trace, Warn } from '../model.js';
import { recordsOf } from '../records.js';
import { checkPagingOfReduced, needsFullTrace } from '../reduced.js';
import { Repager } from '../repage.js';
import type { Symbols } from '../symbols.js';
import { Chunk, ChunkDecoder } from './chunk.js';
import { type Inflater, inflaterFor } from './columns.js';
import { Expander } from './expander.js';
import { type Header, type Index, NATIVE_PAGING, PREAMBLE_BYTES, TRAILER_BYTES, VERSION } from './layout.js';
import { MAGIC } from './magic.js';
import { pagesAhead } from './pages-ahead.js';
import { type Block, CutShort, readBlock, readBlockAt } from './read-block.js';
import { Damage, readHeader, readIndex, readSymbols } from './values.js';

/** Chunks that other threads work on while one is replayed. */
const CHUNKS_AHEAD = { inflated: 2, expanded: 5 };

class NativeReader {
  readonly labels: string[] = [];
  /** Known from the start for a file, and otherwise at the end. */
  index?: Index;
  version = VERSION;
  private isReduced = false;
  private symbolBlock?: Buffer;
  private expander?: Expander;
  private position = 0;
  private blockStart = 0;

  constructor(
    private readonly name: string,
    private readonly stream: ByteStream,
  ) {}

  describe(error: unknown, position = this.blockStart): unknown {
    if (!(error instanceof Damage)) return error;
    const problem =
      error instanceof CutShort
        ? `is cut short at byte ${formatCount(this.position)}`
        : `is damaged at byte ${formatCount(position)}: ${error.message}`;
    const mend = '`mmulab convert --salvage` recovers the whole chunks before that';
    return new MmulabError(`${this.name} ${problem}; ${mend}`, { cause: error });
  }

  async header(): Promise<Header> {
    const preamble = await this.read(PREAMBLE_BYTES);
    if (!startsWith(MAGIC, preamble.subarray(0, MAGIC.length))) {
      throw new MmulabError(`${this.name} is not a .mmut file; leave out --format to have its format detected`);
    }
    if (preamble.length < PREAMBLE_BYTES) throw new CutShort();
    const version = preamble.readUInt32LE(MAGIC.length);
    this.version = version;
    if (version < 1 || version > VERSION) {
      throw new MmulabError(
        `${this.name} is .mmut version ${version}, and this mmulab reads up to ${VERSION}; upgrade mmulab`,
      );
    }
    const { tag, payload } = await this.nextBlock();
    if (tag !== 'HEAD') throw new Damage('the header is missing');
    const header = readHeader(payload);
    this.isReduced = header.minFrames !== undefined;
    return header;
  }

  /** Reads the index ahead of the chunks, so that a cut file is refused before a long replay. */
  async readIndexOf(file: NonNullable<Input['file']>): Promise<void> {
    const { size, readAt } = file;
    const trailer = await readAt(Math.max(size - TRAILER_BYTES, 0), TRAILER_BYTES);
    if (!startsWith(trailer, MAGIC, 8)) {
      this.position = size;
      throw new CutShort();
    }
    try {
      const { tag, payload } = await readBlockAt(file, Number(trailer.readBigUInt64LE(0)));
      if (tag !== 'INDX') throw new Damage('the index is missing');
      this.index = readIndex(payload);
    } catch (error) {
      throw this.describe(error instanceof CutShort ? new Damage('the index is missing') : error, size - TRAILER_BYTES);
    }
  }

  /** A stream has them only once its chunks have been read. */
  async symbols(file: Input['file']): Promise<Symbols | undefined> {
    const start = this.index?.symbols;
    const payload = this.symbolBlock ?? (file && start ? (await readBlockAt(file, start)).payload : undefined);
    if (!payload) return undefined;
    const inflatedLength = Math.min(payload.length < 4 ? 0 : payload.readUInt32LE(0), LIMITS.blockBytes);
    const inflater = await inflaterFor(this.version);
    return readSymbols(inflater.inflate({ name: 'symbols', bytes: payload.subarray(4), inflatedLength }).slice());
  }

  async *batches(fileBytes = 0): AsyncGenerator<AccessBatch> {
    const expands =
      this.version > 1 && this.index && Expander.paysFor(this.index.kept ?? this.index.accesses, fileBytes);
    this.expander = expands ? new Expander(CHUNKS_AHEAD.expanded) : undefined;
    try {
      yield* this.decoded(await inflaterFor(this.version), this.expander);
    } finally {
      this.expander?.close();
    }
  }

  private async *decoded(inflater: Inflater, expander?: Expander): AsyncGenerator<AccessBatch> {
    const decoder = new ChunkDecoder(inflater, this.version > 1, expander);
    const ahead = expander ? CHUNKS_AHEAD.expanded : inflater.start ? CHUNKS_AHEAD.inflated : 1;
    const surveyor = new Surveyor();
    for await (const [chunk, start] of this.chunksAhead(decoder, ahead)) {
      const describe = (error: unknown): unknown => this.describe(error, start);
      let batch: AccessBatch;
      try {
        for (const label of decoder.labelsOf(chunk)) this.labels.push(label);
        batch = decoder.decode(chunk, describe);
      } catch (error) {
        throw describe(error);
      }
      surveyor.add(batch, batch.codes.length, batch.originalPlaces?.at(-1));
      yield batch;
    }
    if (JSON.stringify({ ...this.index, ...surveyor.result() }) !== JSON.stringify(this.index)) {
      throw this.describe(new Damage('the index does not describe the chunks'));
    }
  }

  /** Damage is raised in its turn, after the whole chunks before it. */
  private async *chunksAhead(decoder: ChunkDecoder, count: number): AsyncGenerator<[Chunk, start: number]> {
    const ahead: Promise<[Chunk, number]>[] = [];
    let failure: unknown;
    try {
      for await (const chunk of this.chunks()) {
        const start = this.blockStart;
        ahead.push(decoder.prepare(chunk).then(() => [chunk, start]));
        if (ahead.length === count) yield* ahead.splice(0, 1);
      }
    } catch (error) {
      failure = this.describe(error);
    }
    yield* ahead;
    if (failure) throw failure;
  }

  private async *chunks(): AsyncGenerator<Chunk> {
    for (let accesses = 0, footprint = 0; ; ) {
      const { tag, payload } = await this.nextBlock();
      if (tag === 'INDX') {
        const trailer = await this.read(TRAILER_BYTES + 1);
        if (trailer.length < TRAILER_BYTES) throw new CutShort();
        if (trailer.length > TRAILER_BYTES)
          throw new Damage('data follows the end (join traces with convert, not cat)');
        this.index = readIndex(payload);
        return;
      }
      if (tag === 'SYMB') {
        this.symbolBlock = payload;
        continue;
      }
      if (tag !== 'CHNK') throw new Damage('a block is of an unknown kind');
      const chunk = new Chunk(payload, footprint);
      if (chunk.summary.first !== accesses) throw new Damage('a chunk is missing or out of order');
      if ((chunk.summary.kept === undefined) === this.isReduced) throw new Damage('only part of the trace is reduced');
      accesses += chunk.originalAccesses;
      footprint = chunk.footprint;
      yield chunk;
    }
  }

  private nextBlock(): Promise<Block> {
    this.blockStart = this.position;
    return readBlock((length, tag) => this.read(length, tag === 'CHNK' ? this.expander?.roomFor(length) : undefined));
  }

  private async read(length: number, room?: Buffer): Promise<Buffer> {
    const bytes = await (room ? this.stream.readInto(room) : this.stream.read(length));
    this.position += bytes.length;
    return bytes;
  }
}

async function* untilDamage(batches: AsyncIterable<AccessBatch>, warn: Warn): AsyncGenerator<AccessBatch> {
  let accesses = 0;
  try {
    for await (const batch of batches) {
      accesses += batch.codes.length;
      yield batch;
    }
  } catch (error) {
    if (!(error instanceof MmulabError)) throw error;
    const problem = error.cause instanceof Damage ? error.message.replace(/; `.*$/, '') : error.message;
    warn(`${problem}; salvaged the ${plural(accesses, 'access', 'accesses')} before that`);
  }
}

async function* repaged(batches: AsyncIterable<AccessBatch>, repager: Repager): AsyncGenerator<AccessBatch> {
  for await (const batch of batches) yield* repager.repage(batch);
}

/** `salvage` makes damage a warning that ends the trace, instead of an error. */
export async function openNative(input: Input, salvage?: Warn): Promise<Trace> {
  const reader = new NativeReader(input.name, input.stream);
  const fail = (error: unknown): never => {
    throw reader.describe(error);
  };
  const { unit, command, phase, minFrames } = await reader.header().catch(fail);
  if (input.file && !salvage) await reader.readIndexOf(input.file).catch(fail);
  const survey = reader.index;
  // What was salvaged may end before its phase.
  const hasPhase = phase !== undefined && (!survey || survey.phaseStart !== undefined);
  const batches = (): AsyncIterable<AccessBatch> =>
    salvage ? untilDamage(reader.batches(), salvage) : reader.batches(input.file?.size);
  const { file } = input;
  const allPages = file && survey && (() => pagesAhead(file, reader.version, survey.footprint));
  const ready: Trace['ready'] = (paging) => {
    const shift = unit === 'page' ? 0 : paging.pageBits - NATIVE_PAGING.pageBits;
    const split = paging.split || unit === 'page';
    if (minFrames !== undefined) checkPagingOfReduced(input.name, { ...paging, split }, shift);
    if (paging.modifyTwice || shift < 0) return undefined;
    if (shift === 0 && split && paging.fetch) return { batches: batches(), survey, allPages };
    return { batches: repaged(batches(), new Repager(NATIVE_PAGING.pageBits, shift, { fetch: paging.fetch, split })) };
  };
  return {
    name: input.name,
    format: 'mmut',
    unit,
    labels: reader.labels,
    records() {
      if (minFrames !== undefined) throw needsFullTrace(input.name, 'its accesses cannot be listed or joined');
      return recordsOf(
        batches(),
        { pageBits: unit === 'page' ? 0 : NATIVE_PAGING.pageBits, join: true, sizes: true },
        input.name,
      );
    },
    reduced: () => (minFrames === undefined ? undefined : { minFrames, kept: reader.index?.kept ?? 0 }),
    ready,
    file: survey && input.name,
    recorded: () =>
      command && {
        command,
        cut: reader.index?.cut ?? salvage !== undefined,
        skipped: reader.index?.skipped ?? 0,
        ...(hasPhase && { phase }),
        ...(reader.index?.unfollowed && { unfollowed: reader.index.unfollowed }),
      },
    symbols: () => reader.symbols(input.file).catch(fail),
    progress: input.progress,
    close: input.close,
  };
}
