// The default output of blkparse: a line for each step that a request takes through Linux's block layer.
import {
  FOREIGN,
  type LineParser,
  NO_ACCESS,
  NOT_AN_ACCESS,
  RECORD,
  type TextContext,
  type TextFormat,
} from '../format.js';
import { READ, WRITE } from '../model.js';
import { requestPusher } from './block-requests.js';
import { claimOnSight } from './log-fields.js';

const SECTOR_BYTES = 512;
/** Queued, dispatched and completed. A request counts at the first of these steps that the log has. */
const STEPS = ['Q', 'D', 'C'];
/** Device, processor, sequence number, time, process, step, flags and the step's own fields. */
const EVENT = /^(\d+,\d+)\s+\d+\s+-?\d+\s+-?\d+\.\d+\s+\d+\s+([A-Za-z]{1,2})\s+([A-Z]+)(?:\s+(.*))?$/s;
const STARTS_AS_EVENT = /^\d+,\d+\s+\d/;
/** An F before the operation is a flush that goes first. */
const TRANSFER = /^F?([RW])/;
const SECTORS = /^(\d+)\s*\+\s*(\d+)(?:$|\s+[[(])/;
/** A flush, or a command that is passed to the device as it is. */
const NO_SECTORS = /^(?:\d+\s+)?(?:\([^)]*\)\s+)?\[/;
const SUMMARY =
  /^(?:Input file .* added$|.* \(\d+(?:, \.\.\.)?\)$|(?:CPU\d+|Total|Events|Throughput) \(.*\):|(?:PC )?(?:Reads?|Writes?) \w+\.?:|IO unplugs:|(?:Allocation|Dispatch|Completion) wait:|Skips:)/;
const SKIPS = /^Skips: [1-9]/;
const EXPECTED = 'expected a device, a processor, a number, a time, a process, an action, flags and SECTOR + COUNT';

function stepThatCounts(head: string[]): string {
  const events = head.map((line) => EVENT.exec(line) ?? []);
  const transfers = events.filter(([, , , flags = '', fields = '']) => TRANSFER.test(flags) && SECTORS.test(fields));
  return STEPS.find((step) => transfers.some((event) => event[2] === step)) ?? STEPS[0];
}

function open({ head, note }: TextContext): LineParser {
  const counted = stepThatCounts(head);
  const steps = STEPS.slice(0, STEPS.indexOf(counted) + 1);
  if (counted !== STEPS[0]) note(`has no ${steps.slice(0, -1).join(' or ')} events, so its ${counted} events count`);
  const push = requestPusher();
  return {
    unit: 'address',
    radix: 10,
    parse(line, out) {
      const text = line.text();
      const event = EVENT.exec(text);
      if (!event) {
        if (SKIPS.test(text)) note('blkparse says that events were lost, so the counts may be too low');
        return STARTS_AS_EVENT.test(text) ? EXPECTED : SUMMARY.test(text) ? NO_ACCESS : FOREIGN;
      }
      const [, space, step, flags, fields = ''] = event;
      // The other steps are part of their request, and tell detection what the file is.
      if (!steps.includes(step)) return RECORD;
      const operation = TRANSFER.exec(flags)?.[1];
      if (!operation || NO_SECTORS.test(fields)) return step === counted ? NOT_AN_ACCESS : NO_ACCESS;
      const sectors = SECTORS.exec(fields);
      if (!sectors) return EXPECTED;
      if (step !== counted)
        return `the log starts with no ${step} events, so its ${counted} events were counted; keep only one of the two kinds`;
      const [offset, bytes] = [BigInt(sectors[1]) * BigInt(SECTOR_BYTES), Number(sectors[2]) * SECTOR_BYTES];
      return push({ space, kind: operation === 'W' ? WRITE : READ, offset, bytes }, out);
    },
  };
}

export const blkparse: TextFormat = { name: 'blkparse', isLog: true, open, claim: claimOnSight(EVENT) };
