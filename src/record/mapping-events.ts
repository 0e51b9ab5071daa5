// Turns the tool's messages on mappings into events.
import { type Advice, MAY_READ, type MapEvent, type Span, type TraceEvent } from '../trace/model.js';
import type { FileNames } from './file-names.js';
import { LOCKS, MAP_FLAGS, type Message } from './protocol.js';

const ADVICE_BY_NUMBER: Record<number, Advice> = {
  0: 'normal',
  1: 'random',
  2: 'sequential',
  3: 'willneed',
  8: 'free',
  14: 'huge',
  15: 'nohuge',
};
/** MADV_DONTNEED, MADV_REMOVE and MADV_DONTNEED_LOCKED. */
const DISCARDING_ADVICE = [4, 9, 24];
/** The program runs a few instructions inside the tool, to return from a signal handler. */
const TOOL = /\/mmulab-\w+-linux$/;

/** Hardware lets a page be read if it allows anything. */
export const effectiveRights = (rights: number): number => (rights === 0 ? 0 : rights | MAY_READ);

/** The event for a number of `madvise`, if it has one. */
export function adviceEvent(span: Span, number: number): TraceEvent | undefined {
  if (DISCARDING_ADVICE.includes(number)) return { type: 'discard', ...span };
  return number in ADVICE_BY_NUMBER ? { type: 'advise', ...span, advice: ADVICE_BY_NUMBER[number] } : undefined;
}

export const segmentIdentity = (id: number): string => `segment ${id}`;

export const nameOf = (names: FileNames, path: string, identity: string): string =>
  names.nameOf(path.replace(/ \(deleted\)$/, '').replace(/^(.*\/)#\d+$/, '$1tmpfile'), identity);

function mapEvent(message: Message, span: Span, names: FileNames): MapEvent {
  const has = (flag: keyof typeof MAP_FLAGS): true | undefined =>
    message.number(3) & MAP_FLAGS[flag] ? true : undefined;
  const { text } = message;
  const event: MapEvent = {
    type: 'map',
    ...span,
    rights: effectiveRights(message.number(2)),
    shared: has('shared') ?? false,
    offset: message.wide(4),
    populate: has('populate'),
    huge: has('huge'),
    locked: has('locked'),
  };
  if (has('systemV'))
    return { ...event, file: names.nameOf('SYSV', segmentIdentity(message.number(6))), inMemory: true };
  if (has('isFile')) {
    const file = nameOf(names, TOOL.test(text) ? '[valgrind]' : text, message.identity(5));
    return { ...event, file, fileSize: message.wide(7), inMemory: has('inMemory') };
  }
  const name = has('heap') ? '[heap]' : has('stack') ? '[stack]' : has('atStart') ? '[bss]' : undefined;
  return { ...event, name, maker: text || undefined };
}

export function eventOf(message: Message, names: FileNames): TraceEvent | undefined {
  const span = { start: message.wide(0), size: message.wide(1) };
  switch (message.type) {
    case 'map':
      return mapEvent(message, span, names);
    case 'unmap':
      return { type: 'unmap', ...span };
    case 'protect':
      return { type: 'protect', ...span, rights: effectiveRights(message.number(2)) };
    case 'remap':
      return { type: 'remap', ...span, newStart: message.wide(2), newSize: message.wide(3) };
    case 'advise':
      return adviceEvent(span, message.number(2));
    case 'lock': {
      const lock = LOCKS[message.number(2)];
      return lock === 'unlock'
        ? { type: lock, ...span }
        : { type: 'lock', ...span, onFault: lock === 'onFault' || undefined };
    }
    default:
      return undefined;
  }
}
