import { existsSync, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { MmulabError } from '../support/errors.js';
import type { Input } from '../trace/bytes/input.js';
import type { Trace } from '../trace/model.js';
import type { OpenOptions } from '../trace/open.js';
import { traceOfRefs } from '../trace/refs.js';
import { BYTES, checkOptions, describeValue, isRecord, type OptionTypes } from './option-types.js';
import { DEMO_PREFIX, pathOf } from './paths.js';
import type { Task } from './task.js';

export interface AddressArrays {
  addresses: BigUint64Array;
  /** 0 is a read, 1 a write and 2 a fetch. Without it, all are reads. */
  kinds?: Uint8Array;
}

/** A path, `demo:NAME`, a file's bytes, a stream of them, a reference string such as `{ refs: '7,0,1' }`, or arrays. */
export type TraceSource = string | Uint8Array | AsyncIterable<Uint8Array> | { refs: string } | AddressArrays;

/** @internal */
export type SourceOptions = Omit<OpenOptions, 'warn'> & { pageSize?: unknown; expectsAddresses?: boolean };

/** @internal A source that has been checked, and not yet opened. */
export interface Source {
  name: string;
  path?: string;
  /** If it is made of several. */
  shared?: { tenants: Source[]; quantum: number };
  /** The bytes of a source that can be read only once. */
  stream?(signal?: AbortSignal): Promise<Input>;
  open(options: SourceOptions, task: Task): Promise<Trace>;
}

const ARRAY_TYPES: OptionTypes<AddressArrays> = {
  addresses: { expects: 'a BigUint64Array', accepts: (value) => value instanceof BigUint64Array },
  kinds: BYTES,
};
const FOR_FILES = ['format', 'columns', 'radix', 'skipBad', 'salvage'] as const;

// The readers load late, as a typed list needs none of them.
const inputs = () => import('../trace/bytes/input.js');
const openFile = async (file: string | Input, options: OpenOptions): Promise<Trace> =>
  (await import('../trace/open.js')).openTrace(file, options);

/** A web stream is wrapped, since its own iterator cannot cancel a read that has stalled. */
function chunksOf(source: Uint8Array | AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  if (source instanceof Uint8Array) return Readable.from([source]);
  return source instanceof ReadableStream
    ? Readable.fromWeb(source as never, { objectMode: true, highWaterMark: 1 })
    : source;
}

function arraySource(arrays: AddressArrays, name: string): Source {
  const { addresses, kinds } = checkOptions(arrays, ARRAY_TYPES);
  return {
    name,
    async open(options) {
      const misplaced = FOR_FILES.find((option) => options[option]);
      if (misplaced) throw new MmulabError(`the option "${misplaced}" is for files, not arrays; leave it out`);
      return (await import('../trace/address-arrays.js')).traceOfArrays(name, addresses, kinds);
    },
  };
}

/** @internal Programs pass objects with keys of their own, so those are a warning and no error. */
export function refsSource({ refs, ...others }: { refs: string }, name: string): Source {
  const unreported = Object.entries(others).filter(([, value]) => value !== undefined);
  return {
    name,
    async open(options, { warn }) {
      for (const [key] of unreported.splice(0))
        warn(`"${key}" beside refs has no effect; write kinds as in '1,2:w', and give options in the next argument`);
      if (options.salvage) throw new MmulabError('the option "salvage" is for .mmut files; leave it out');
      const expectsAddresses = options.expectsAddresses || options.pageSize !== undefined;
      return traceOfRefs(String(refs), { ...options, warn, expectsAddresses }, name);
    },
  };
}

function pathSource(path: string): Source {
  const isPipe = path === '-' || (existsSync(path) && !statSync(path).isFile());
  return {
    name: path,
    path,
    stream: isPipe ? async (signal) => (await inputs()).openInput(path, signal) : undefined,
    async open(options, { warn, signal }) {
      const trace = await openFile(pathOf(path), { ...options, warn, signal });
      return path.startsWith(DEMO_PREFIX) ? { ...trace, name: path } : trace;
    },
  };
}

function bytesSource(bytes: Uint8Array | AsyncIterable<Uint8Array>, name: string): Source {
  const input = async (signal?: AbortSignal): Promise<Input> =>
    (await inputs()).streamInput(name, chunksOf(bytes), signal);
  return {
    name,
    stream: bytes instanceof Uint8Array ? undefined : input,
    open: async (options, { warn, signal }) => openFile(await input(signal), { ...options, warn }),
  };
}

const isReference = (item: unknown): boolean => ['string', 'number', 'bigint'].includes(typeof item);

/** @internal `suffix` tells apart sources that have no name of their own. */
export function checkSource(source: TraceSource, suffix = ''): Source {
  if (typeof source === 'string') return pathSource(source);
  if (typeof source === 'object' && source !== null) {
    if ('refs' in source && [source.refs].flat().every(isReference)) return refsSource(source, `--refs${suffix}`);
    if ('addresses' in source && isRecord(source) && source.addresses !== undefined)
      return arraySource(source, `the addresses${suffix}`);
    if (
      source instanceof Uint8Array ||
      (Symbol.asyncIterator in source && typeof source[Symbol.asyncIterator] === 'function')
    )
      return bytesSource(source, `the trace${suffix}`);
  }
  throw new MmulabError(
    `a trace is a path, bytes, a stream of bytes, { refs: '7,0,1' } or { addresses, kinds }, not ${describeValue(source)}`,
  );
}

/** @internal Where there are several, those without a name are numbered by their place, from 1. */
export function checkSources(sources: TraceSource | readonly TraceSource[]): Source[] {
  const list: TraceSource[] = Array.isArray(sources) ? Array.from(sources) : [sources];
  if (list.length === 0) throw new MmulabError('the list of traces is empty; give one or more');
  const checked = list.map((source, index) => checkSource(source, list.length > 1 ? ` ${index + 1}` : ''));
  // A named pipe can be opened again, for its next writer.
  const repeated = checked.find(
    ({ stream, path = '-' }, index) => stream && path === '-' && list.indexOf(list[index]) < index,
  );
  if (repeated)
    throw new MmulabError(`${repeated.path ? 'standard input' : repeated.name} is a stream, and can be read only once`);
  return checked;
}

/** @internal The files that these are read from. */
export const pathsOf = (sources: Source[]): string[] =>
  sources.flatMap(({ path, shared }) => (shared ? pathsOf(shared.tenants) : (path ?? [])));

/** @internal */
export function sourceNamed(sources: Source[], name: string): Source {
  return sources[sources.findIndex((source) => source.name === name)];
}
