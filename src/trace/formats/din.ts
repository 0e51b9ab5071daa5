// Dinero's din: a label and a hex address. 0 reads, 1 writes, 2 fetches; the rest of the line is a comment.
import { formatHalves } from '../../support/wide.js';
import { type Claim, FOREIGN, NOT_AN_ACCESS, RECORD, type Target, type TextFormat, type Verdict } from '../format.js';
import { FETCH, MODIFY, READ, type RecordBatch, WRITE } from '../model.js';
import { isNumber, isOperationWord, mostly } from '../table/values.js';
import { type Line, letterTable } from '../text/line.js';
import { guessRadix } from '../text/radix.js';

const FETCHES_THAT_TELL = 4;
const SHORT_FILE_LINES = 32;

/** The first three labels are the kinds themselves. */
const LABELS = letterTable(Object.fromEntries([...'0123456789'].map((digit) => [digit, Number(digit)])));

function parse(line: Line, out: RecordBatch): Verdict {
  const label = line.letter(LABELS);
  if (label < 0 || !line.hex() || !line.atWordEnd()) {
    return /^\d/.test(line.text()) ? 'expected a label of one digit, and a hex address of up to 64 bits' : FOREIGN;
  }
  if (label > FETCH) return NOT_AN_ACCESS;
  out.push(label, line.high, line.low, 0);
  return RECORD;
}

/** Instructions follow one another, which the accesses of a process with id 2 do not. */
function fetchesRunOn(rows: string[][], fewestSteps = FETCHES_THAT_TELL): boolean | undefined {
  const fetched = rows.filter(([label]) => label === '2').map(([, address]) => Number.parseInt(address, 16));
  const steps = fetched.slice(1).map((address, index) => address - fetched[index]);
  return steps.length < fewestSteps
    ? undefined
    : steps.filter((step) => step > 0 && step <= 16).length > steps.length / 3;
}

const rowsOf = (head: string[]): string[][] =>
  head.filter((line) => /^\d\s+(?:0x)?[0-9a-f]+(?:\s|$)/i.test(line)).map((line) => line.split(/\s+/));

/** With no reads, 1 and 2 are more likely two processes, if the "instructions" are written or lie far apart. */
function mayBeTwoProcesses(rows: string[][]): boolean {
  const [written, fetched] = ['1', '2'].map((wanted) => rows.flatMap(([label, at]) => (label === wanted ? at : [])));
  return written.length > 0 && (fetched.some((at) => written.includes(at)) || fetchesRunOn(rows, 1) === false);
}

/** A process id and an address would parse too, and so would a short reference string. */
function claim(head: string[]): Claim {
  const rows = rowsOf(head);
  if (rows.length === 0 || mostly(rows, ([, , third = '', fourth = '']) => isOperationWord(third) || isNumber(fourth)))
    return 'never';
  const labels = rows.map(([label]) => Number(label));
  const takeTurns =
    labels.length >= 6 &&
    labels.every((label, row) => row < 3 || label === labels[row - 3]) &&
    new Set(labels).size === 3;
  const areKinds =
    labels.filter((label) => label > FETCH).length <= Math.max(1, labels.length / 20) && labels.includes(READ);
  const isBareHex = guessRadix(rows.map(([, address]) => address)) === 16;
  const isHex = rows.some(([, address]) => /[a-fx]/i.test(address));
  if (fetchesRunOn(rows) && isHex && (areKinds || labels.every((label) => label === FETCH))) return 'likely';
  if (takeTurns || fetchesRunOn(rows) === false) return 'doubtful';
  if (areKinds && isBareHex && fetchesRunOn(rows) === undefined) return 'likely';
  // A short file has too few fetches to tell by, and may lack reads or letters.
  const areAligned = rows.every(([, address]) => /[048]$/.test(address));
  const areAddresses = rows.some(([, { length }]) => length > 2) && (isHex || areAligned || fetchesRunOn(rows, 1));
  const hasKinds = areKinds || (labels.every((label) => label <= FETCH) && !mayBeTwoProcesses(rows));
  const isShort = rows.length <= SHORT_FILE_LINES && (rows.length > 1 || isBareHex);
  return hasKinds && areAddresses && (isShort || fetchesRunOn(rows, 2)) ? 'likely' : 'doubtful';
}

export const din: TextFormat = {
  name: 'din',
  plain: true,
  claim,
  caveat: (head) =>
    fetchesRunOn(rowsOf(head))
      ? undefined
      : "took the first column as Dinero's 0 for a read, 1 for a write and 2 for a fetch; if it is a process id, pass --columns pid,address",
  open: () => ({ unit: 'address', parse }),
};

export const dinTarget: Target = {
  name: 'din',
  unit: 'address',
  keeps: { kinds: true, fetches: true },
  line: ({ kind, high, low }) => `${kind === MODIFY ? WRITE : kind} ${formatHalves(high, low)}\n`,
};
