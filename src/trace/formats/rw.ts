// `0041f7a0 R`: a hex address and R or W, in either order.
import { formatHalves } from '../../support/wide.js';
import {
  type Claim,
  FOREIGN,
  type LineParser,
  RECORD,
  type Target,
  type TextContext,
  type TextFormat,
  type Verdict,
} from '../format.js';
import { MODIFY, READ, type RecordBatch, WRITE } from '../model.js';
import { type Line, letterTable } from '../text/line.js';
import { allShowBinary, areBinary, expectedNumber, SHOWN_AS_BINARY } from '../text/radix.js';

const KINDS = letterTable({ r: READ, w: WRITE });
const STARTS_AS_RECORD = /^(?:\d|[a-f][0-9a-f]{3,}(?![a-z])(?<=\d.*)|[rw](?:\s+\S+)?$|[rw]\s+(?:0x|\d)|\S+\s+[rw]$)/i;

const numbersIn = (head: string[]): string[] => [
  ...new Set(head.flatMap((line) => /^(?:[rw]\s+(\w+)|(\w+)\s+[rw])$/i.exec(line)?.slice(1).join('') ?? [])),
];
const areDecimal = (numbers: string[]): boolean => numbers.every((number) => /^(?:0|[1-9]\d*)$/.test(number));

/** The format is hex, but some files that look like it hold pages, or so many digits and no letter that they are decimal. */
function claim(head: string[]): Claim {
  const numbers = numbersIn(head);
  const areLetters = numbers.length > 1 && numbers.every((number) => /^[a-z]$/i.test(number));
  if (areLetters) return 'doubtful';
  if (numbers.length < 3 || !areDecimal(numbers)) return 'likely';
  const arePages = numbers.every((number) => number.length < 4);
  const areAddresses =
    numbers.filter((number) => !number.endsWith('00')).length >= 20 ||
    numbers.every((number) => Number(number) % 1024 === 0);
  return arePages || areAddresses ? 'doubtful' : 'likely';
}

function open(context: TextContext): LineParser {
  const numbers = numbersIn(context.head);
  const { radix = allShowBinary(numbers) ? 2 : 16 } = context;
  const arePageStarts = numbers.every((number) => number.endsWith('000'));
  if (context.radix === undefined && radix === 2) context.note(SHOWN_AS_BINARY);
  else if (context.radix === undefined && areBinary(numbers))
    context.note('read the addresses as hex, though they have only 0s and 1s; --radix 2 reads them as binary');
  else if (context.radix === undefined && numbers.length > 1 && areDecimal(numbers) && !arePageStarts)
    context.note('read the addresses as hex, though none has a letter; --radix 10 reads them as decimal');
  function parse(line: Line, out: RecordBatch): Verdict {
    let kind = line.letter(KINDS);
    const hasAddress = line.number(radix);
    if (hasAddress && kind < 0 && line.skipBlanks()) kind = line.letter(KINDS);
    if (hasAddress && kind >= 0 && line.atEnd()) {
      out.push(kind, line.high, line.low, 0);
      return RECORD;
    }
    return STARTS_AS_RECORD.test(line.text()) ? `expected ${expectedNumber(radix)}, and R or W` : FOREIGN;
  }
  return { unit: 'address', radix: radix === 10 ? 10 : 16, parse };
}

export const rw: TextFormat = { name: 'rw', takesRadix: true, claim, open };

export const rwTarget: Target = {
  name: 'rw',
  unit: 'address',
  keeps: { kinds: true },
  line: ({ kind, high, low }) => `${formatHalves(high, low)} ${kind === WRITE || kind === MODIFY ? 'W' : 'R'}\n`,
};
