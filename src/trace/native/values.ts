// MessagePack values of a .mmut file, checked as they are read: a valid checksum does not make a file honest.
// This build of the decoder loads in a quarter of the time of the main one.
import { Unpackr } from 'msgpackr/unpack-no-eval';
import { LIMITS } from '../../support/limits.js';
import { ADVICE, ALL_RIGHTS, FILE_RANGE_CALLS, type PlacedEvent, type TraceEvent } from '../model.js';
import type { CodeRange, FunctionSymbol, SourceLine, Sources, Symbols } from '../symbols.js';
import type { ChunkSummary, Header, Index } from './layout.js';

const unpacker = new Unpackr({ useRecords: false, mapsAsObjects: true, structuredClone: false });

/** The reader adds the file's name and the place. */
export class Damage extends Error {}

function unpackValue(bytes: Uint8Array): unknown {
  try {
    return unpacker.unpack(bytes);
  } catch {
    throw new Damage('its MessagePack data cannot be read');
  }
}

function expect(condition: boolean, what: string): asserts condition {
  if (!condition) throw new Damage(`${what} is not valid`);
}

function fieldsOf(value: unknown, what: string): Record<string, unknown> {
  expect(typeof value === 'object' && value !== null, what);
  return value as Record<string, unknown>;
}

function listOf(value: unknown, what: string, most = Number.POSITIVE_INFINITY): unknown[] {
  expect(Array.isArray(value) && value.length <= most, what);
  return value;
}

function countOf(value: unknown, what: string, most = Number.MAX_SAFE_INTEGER): number {
  const count = typeof value === 'bigint' ? Number(value) : value;
  expect(typeof count === 'number' && Number.isInteger(count) && count >= 0, what);
  if (count > most) throw new Damage(`${what} is ${count}, over the limit of ${most}`);
  return count;
}

function textOf(value: unknown, what: string, most: number = LIMITS.nameLength): string {
  expect(typeof value === 'string' && value.length <= most, what);
  return value;
}

export function readHeader(bytes: Uint8Array): Header {
  const { unit, command, phase, minFrames } = fieldsOf(unpackValue(bytes), 'the header');
  expect(unit === 'address' || unit === 'page', "the header's unit");
  return {
    unit,
    phase: phase === undefined ? undefined : textOf(phase, "the phase's name"),
    minFrames: minFrames === undefined ? undefined : countOf(minFrames, 'the least number of frames', LIMITS.frames),
    command:
      command === undefined
        ? undefined
        : listOf(command, 'the command').map((word) => textOf(word, 'a word of the command', LIMITS.lineBytes)),
  };
}

export function readChunkSummary(bytes: Uint8Array): ChunkSummary {
  const fields = fieldsOf(unpackValue(bytes), "the chunk's summary");
  const count = (key: string, most?: number): number => countOf(fields[key], `the chunk's "${key}"`, most);
  const [read, write, fetch] = [count('read'), count('write'), count('fetch')];
  const kept = fields.kept === undefined ? undefined : count('kept', read + write + fetch);
  const accesses = countOf(kept ?? read + write + fetch, "the chunk's number of accesses", LIMITS.chunkAccesses);
  const columns = listOf(fields.columns, 'the list of columns').map((column): ChunkSummary['columns'][number] => {
    const [name, length, inflated] = listOf(column, 'a column');
    return [
      textOf(name, "a column's name"),
      countOf(length, "a column's length"),
      inflated === undefined ? undefined : countOf(inflated, "a column's length", LIMITS.blockBytes),
    ];
  });
  const newPages = count('newPages', accesses);
  return { first: count('first'), read, write, fetch, storedBytes: count('storedBytes'), kept, newPages, columns };
}

const pidOf = (value: unknown): number => countOf(value, 'a process id', LIMITS.processId);
const pidsOf = (value: unknown): number[] => listOf(value, 'the list of processes').map(pidOf);

export function readIndex(bytes: Uint8Array): Index {
  const fields = fieldsOf(unpackValue(bytes), 'the index');
  const chunks = listOf(fields.chunks, 'the list of chunks').map((offset) => countOf(offset, "a chunk's offset"));
  const most = chunks.length * LIMITS.chunkAccesses;
  const kept = fields.kept === undefined ? undefined : countOf(fields.kept, 'the number of kept accesses', most);
  const accesses = countOf(fields.accesses, 'the number of accesses', kept === undefined ? most : undefined);
  return {
    accesses,
    kept,
    footprint: countOf(fields.footprint, 'the number of pages', Math.min(kept ?? accesses, LIMITS.pages)),
    pids: pidsOf(fields.pids),
    tenants: fields.tenants === undefined ? undefined : listOf(fields.tenants, 'the list of tenants').map(pidsOf),
    events: countOf(fields.events, 'the number of events'),
    phaseStart: fields.phaseStart === undefined ? undefined : countOf(fields.phaseStart, "the phase's start", accesses),
    chunks,
    symbols: fields.symbols === undefined ? undefined : countOf(fields.symbols, "the symbols' offset"),
    cut: fields.cut === true,
    skipped: countOf(fields.skipped ?? 0, 'the number of accesses left out'),
    unfollowed:
      fields.unfollowed === undefined
        ? undefined
        : listOf(fields.unfollowed, 'the list of what was not followed').map((name) =>
            textOf(name, 'what was not followed'),
          ),
  };
}

export function readLabels(bytes: Uint8Array): string[] {
  return listOf(unpackValue(bytes), 'the list of labels', LIMITS.labels).map((label) => textOf(label, 'a label'));
}

function rangeOf(value: unknown): CodeRange<[]> {
  const [start, size] = listOf(value, 'a symbol');
  return [countOf(start, "a symbol's start"), countOf(size, "a symbol's size")];
}

function sourcesOf(value: unknown): Sources {
  const { lines, stubs, unread } = fieldsOf(value, "a file's sources");
  const lineOf = (line: unknown): SourceLine => {
    const [, , file, number] = listOf(line, 'a source line');
    return [...rangeOf(line), textOf(file, "a source file's name"), countOf(number, "a line's number")];
  };
  return {
    lines: listOf(lines, 'the list of source lines').map(lineOf),
    stubs: listOf(stubs, 'the list of stubs').map(rangeOf),
    unread: unread === true,
  };
}

export function readSymbols(bytes: Uint8Array): Symbols {
  const functionOf = (value: unknown): FunctionSymbol => [
    ...rangeOf(value),
    textOf(listOf(value, 'a symbol')[2], "a symbol's name"),
  ];
  return listOf(unpackValue(bytes), 'the list of symbols').map((value) => {
    const [file, functions, sources] = listOf(value, "a file's symbols");
    const [name, list] = [textOf(file, "a file's name"), listOf(functions, "a file's symbols").map(functionOf)];
    return sources === undefined ? [name, list] : [name, list, sourcesOf(sources)];
  });
}

function eventOf(fields: Record<string, unknown>): TraceEvent {
  const wide = (key: string): bigint => {
    const value = fields[key];
    return typeof value === 'bigint' && value >= 0n ? value : BigInt(countOf(value, `an event's "${key}"`));
  };
  const text = (key: string): string => textOf(fields[key], `an event's "${key}"`);
  const flag = (key: string): boolean => fields[key] === true;
  const optional = <T>(key: string, read: (key: string) => T): T | undefined =>
    fields[key] === undefined ? undefined : read(key);
  const { type } = fields;
  if (type === 'exit' || type === 'phase') return { type };
  if (type === 'exec') return { type, program: text('program') };
  if (type === 'thread') return { type, tid: countOf(fields.tid, 'a thread id', LIMITS.processId) };
  if (type === 'fork' || type === 'switch') return { type, pid: pidOf(fields.pid) };
  if (type === 'tenant')
    return {
      type,
      pid: pidOf(fields.pid),
      tenant: countOf(fields.tenant, 'a tenant', LIMITS.tenants),
      name: text('name'),
    };
  if (type === 'dropFile') return { type, file: text('file') };
  if (type === 'readFile' || type === 'writeFile') {
    const length = BigInt(countOf(fields.length, 'the length of a transfer', LIMITS.transferBytes));
    return {
      type,
      file: text('file'),
      offset: wide('offset'),
      length,
      fileSize: wide('fileSize'),
      inMemory: optional('inMemory', flag),
    };
  }
  const call = FILE_RANGE_CALLS.find((known) => known === type);
  if (call) return { type: call, file: text('file'), offset: wide('offset'), length: wide('length') };
  if (type === 'kernelMemory') {
    const change = Number(fields.change);
    expect(Number.isSafeInteger(change), "a change of the kernel's memory");
    return { type, change };
  }
  const span = { start: wide('start'), size: wide('size') };
  if (type === 'unmap' || type === 'discard' || type === 'unlock') return { type, ...span };
  if (type === 'lock') return { type, ...span, onFault: optional('onFault', flag) };
  if (type === 'remap') return { type, ...span, newStart: wide('newStart'), newSize: wide('newSize') };
  if (type === 'advise') {
    const advice = ADVICE.find((known) => known === fields.advice);
    expect(advice !== undefined, "an event's advice");
    return { type, ...span, advice };
  }
  const rights = countOf(fields.rights, "an event's rights", ALL_RIGHTS);
  if (type === 'protect') return { type, ...span, rights };
  expect(type === 'map', "an event's type");
  return {
    type,
    ...span,
    rights,
    shared: flag('shared'),
    offset: wide('offset'),
    file: optional('file', text),
    name: optional('name', text),
    maker: optional('maker', text),
    fileSize: optional('fileSize', wide),
    inMemory: optional('inMemory', flag),
    populate: optional('populate', flag),
    huge: optional('huge', flag),
    locked: optional('locked', flag),
  };
}

export function readEvents(bytes: Uint8Array, accesses: number): PlacedEvent[] {
  let earliest = 0;
  return listOf(unpackValue(bytes), 'the list of events', LIMITS.chunkEvents).map((value) => {
    const fields = fieldsOf(value, 'an event');
    const at = countOf(fields.at, "an event's place", accesses);
    expect(at >= earliest, 'the order of events');
    earliest = at;
    return { at, event: eventOf(fields) };
  });
}
