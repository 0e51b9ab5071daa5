// A trace written by hand: mappings, accesses and processes, one command a line.
import { LIMITS } from '../../support/limits.js';
import { formatSize, readSize } from '../../support/units.js';
import { highHalf, lowHalf } from '../../support/wide.js';
import { type Claim, FOREIGN, type LineParser, RECORD, type TextFormat, type Verdict } from '../format.js';
import { ADVICE, FETCH, type MapEvent, READ, type RecordBatch, readRights, WRITE } from '../model.js';
import { areAccessSizes } from '../table/values.js';
import type { Line } from '../text/line.js';

const ADDRESS_END = 1n << 64n;
/** A record's size has 32 bits, so longer ranges are cut at multiples of this. */
const PIECE = 1n << 30n;
const LONGEST_ACCESS = 1n << 38n;

const USAGE: Record<string, string> = {
  map: 'map ADDR SIZE RIGHTS anon, or map ADDR SIZE RIGHTS file NAME [OFFSET], then any of shared, huge and populate',
  unmap: 'unmap ADDR SIZE',
  lock: 'lock ADDR SIZE',
  unlock: 'unlock ADDR SIZE',
  protect: 'protect ADDR SIZE RIGHTS',
  advise: `advise ADDR SIZE ${ADVICE.join('|')}`,
  read: 'read ADDR [SIZE]',
  write: 'write ADDR [SIZE]',
  fetch: 'fetch ADDR [SIZE]',
  fork: 'fork PID',
  switch: 'switch PID',
  thread: 'thread TID',
  exit: 'exit',
};
const SPAN_COMMANDS = ['unmap', 'lock', 'unlock'] as const;
const KINDS: Record<string, number> = { read: READ, write: WRITE, fetch: FETCH };

function wordsOf(text: string): string[] {
  const words = text.match(/"[^"]*"|\S+/g) ?? [];
  const comment = words.findIndex((word) => word.startsWith('#') || word === '//');
  return words.slice(0, comment < 0 ? undefined : comment).map((word) => word.replace(/^"(.*)"$/, '$1'));
}

function spanOf(address = '', size = ''): { start: bigint; size: bigint } | undefined {
  const [start, length] = [readSize(address), readSize(size)];
  // "12e" and "1b" read as sizes, but as addresses they are hex that lost its 0x.
  if (start === undefined || !length || /^\d+[be]b?$/i.test(address)) return undefined;
  return start + length <= ADDRESS_END && length < ADDRESS_END ? { start, size: length } : undefined;
}

function isTooLong([command = '', address, size]: string[]): boolean {
  return Object.hasOwn(KINDS, command.toLowerCase()) && (spanOf(address, size)?.size ?? 0n) > LONGEST_ACCESS;
}

function pushAccess(kind: number, [address, size, ...extra]: string[], out: RecordBatch): boolean {
  const span = spanOf(address, size ?? '1');
  if (!span || extra.length > 0) return false;
  const end = span.start + span.size;
  for (let start = span.start; start < end; ) {
    const stop = end - start <= PIECE ? end : (start / PIECE + 1n) * PIECE;
    out.push(kind, highHalf(start), lowHalf(start), size === undefined ? 0 : Number(stop - start));
    start = stop;
  }
  return true;
}

function idOf(words: string[]): number | undefined {
  const id = Number(words[0]);
  return words.length === 1 && /^\d+$/.test(words[0]) && id <= LIMITS.processId ? id : undefined;
}

function pushAdvice([address, size, word = '', ...extra]: string[], out: RecordBatch): boolean {
  const span = spanOf(address, size);
  const advice = ADVICE.find((each) => each === word.toLowerCase());
  if (!span || !advice || extra.length > 0) return false;
  out.pushEvent({ type: 'advise', ...span, advice });
  return true;
}

/** Takes the flags out of `words`. One that is repeated or contradicted stays, and so spoils the line. */
function takeFlags(words: string[]): Pick<MapEvent, 'shared' | 'huge' | 'populate'> {
  const take = (...names: string[]): string | undefined => {
    const at = words.findLastIndex((word) => names.includes(word.toLowerCase()));
    return at < 0 ? undefined : words.splice(at, 1)[0].toLowerCase();
  };
  return {
    shared: take('shared', 'private') === 'shared',
    ...(take('huge') && { huge: true }),
    ...(take('populate') && { populate: true }),
  };
}

function pushMapping(command: string, [address, size, rightsText = '', ...rest]: string[], out: RecordBatch): boolean {
  const span = spanOf(address, size);
  const rights = readRights(rightsText);
  if (!span) return false;
  const type = SPAN_COMMANDS.find((name) => name === command);
  if (type && rightsText === '') out.pushEvent({ type, ...span });
  else if (rights === undefined || type) return false;
  else if (command === 'protect' && rest.length === 0) out.pushEvent({ type: 'protect', ...span, rights });
  else {
    const backing = rest.shift()?.toLowerCase();
    const file = backing === 'file' ? rest.shift() : undefined;
    const flags = takeFlags(rest);
    const offset = file === undefined ? 0n : readSize(rest.shift() ?? '0');
    const hasBacking = backing === 'anon' || (!!file && file.length <= LIMITS.nameLength);
    if (command !== 'map' || !hasBacking || offset === undefined || offset >= ADDRESS_END || rest.length > 0)
      return false;
    out.pushEvent({ type: 'map', ...span, rights, ...flags, file, offset });
  }
  return true;
}

function open(): LineParser {
  const live = new Set([0]);
  let running: number | undefined = 0;

  function pushProcess(command: string, words: string[], out: RecordBatch): Verdict | undefined {
    if (command === 'exit') {
      if (words.length > 0) return undefined;
      live.delete(running ?? 0);
      running = undefined;
      out.pushEvent({ type: 'exit' });
      return RECORD;
    }
    const id = idOf(words);
    if (id === undefined) return undefined;
    if (command === 'thread') {
      out.pushEvent({ type: 'thread', tid: id });
      return RECORD;
    }
    if (command === 'fork' && live.has(id)) return `process ${id} exists already`;
    if (command === 'switch') running = id;
    live.add(id);
    out.pushEvent({ type: command === 'fork' ? 'fork' : 'switch', pid: id });
    return RECORD;
  }

  function parse(line: Line, out: RecordBatch): Verdict {
    const [first = '', ...words] = wordsOf(line.text());
    const command = first.toLowerCase();
    if (!Object.hasOwn(USAGE, command)) {
      return /^0x/i.test(words[0] ?? '') ? `the commands are ${Object.keys(USAGE).join(', ')}` : FOREIGN;
    }
    if (running === undefined && command !== 'switch') return 'no process runs after an exit; switch to one first';
    if (isTooLong([command, ...words])) return `an access is limited to ${formatSize(Number(LONGEST_ACCESS))}`;
    const expected = `expected ${USAGE[command]}${USAGE[command].includes('ADDR') ? ', where ADDR is decimal or starts with 0x' : ''}`;
    if (command === 'fork' || command === 'switch' || command === 'thread' || command === 'exit')
      return pushProcess(command, words, out) ?? expected;
    if (command === 'advise') return pushAdvice(words, out) ? RECORD : expected;
    const pushed = command in KINDS ? pushAccess(KINDS[command], words, out) : pushMapping(command, words, out);
    return pushed ? RECORD : expected;
  }
  return { unit: 'address', parse };
}

/** Accesses alone, each with a bare number that is no usual size, may be a table with process ids or times. */
function claim(head: string[]): Claim {
  if (!head.some((line) => /^(?:map|read|write|fetch)\s/i.test(line))) return 'never';
  // A size with a unit is no table's time or id, and a line that is refused would count against the format.
  if (head.map(wordsOf).some((words) => isTooLong(words) && /^\d+[kmgtp]/i.test(words[2]))) return 'sure';
  const thirds = head.map((line) => Number(/^(?:read|write|fetch)\s+\S+\s+(\d+)$/i.exec(line)?.[1]));
  const mayBeTable =
    thirds.length > (Math.max(...thirds) < 1000 ? 3 : 11) &&
    thirds.some((third) => third % 512 !== 0) &&
    thirds.every(Number.isInteger) &&
    new Set(thirds).size > 1 &&
    !areAccessSizes(thirds);
  return mayBeTable ? 'doubtful' : 'likely';
}

export const script: TextFormat = { name: 'script', open, claim };
