// fio's iolog. A line of version 2 is a file, an action and perhaps an offset and a length; version 3 puts a time first.
import { FOREIGN, type LineParser, NOT_AN_ACCESS, RECORD, type TextContext, type TextFormat } from '../format.js';
import { READ, WRITE } from '../model.js';
import { requestPusher } from './block-requests.js';
import { claimOnSight } from './log-fields.js';

const HEADER = /^fio\s+version\s+([23])\s+iolog/i;
const TIME = /^\d+\s+/;
const FILE_ACTION = /\s(?:add|open|close|unlink)$/i;
const REQUEST = /^(.*\S)\s+([a-z_]+)\s+(\d+)\s+(\d+)$/i;
const STARTS_AS_REQUEST = /\s(?:read|write)(?:\s+\S+){0,3}$/i;
const KINDS = new Map([
  ['read', READ],
  ['write', WRITE],
]);
const OTHER_ACTIONS = new Set(['wait', 'sync', 'datasync', 'sync_file_range', 'syncfs', 'trim']);
const EXPECTED = 'expected a file, an action such as read or write, an offset and a length';

function open({ head }: TextContext): LineParser {
  let hasTimes = TIME.test(head[0] ?? '');
  const push = requestPusher();
  return {
    unit: 'address',
    radix: 10,
    parse(line, out) {
      const text = line.text();
      // fio appends to a log that exists, so a header may come again.
      const version = HEADER.exec(text)?.[1];
      if (version) hasTimes = version === '3';
      // A log of many files starts with nothing but these, and detection must still see records.
      if (version || FILE_ACTION.test(text)) return RECORD;
      const request = REQUEST.exec(hasTimes ? text.replace(TIME, '') : text);
      if (!request) return STARTS_AS_REQUEST.test(text) ? EXPECTED : FOREIGN;
      const [, space, action, offset, bytes] = request;
      const kind = KINDS.get(action.toLowerCase());
      if (kind === undefined) return OTHER_ACTIONS.has(action.toLowerCase()) ? NOT_AN_ACCESS : EXPECTED;
      // Where two jobs share a log, one's line can break into the other's.
      if (/\s(?:read|write)\s+\d/.test(space)) return 'two requests share the line; give each job a log of its own';
      return push({ space, kind, offset: BigInt(offset), bytes: Number(bytes) }, out);
    },
  };
}

export const iolog: TextFormat = { name: 'iolog', isLog: true, open, claim: claimOnSight(HEADER) };
