// Addresses, one a line or in a list: decimal, hex with `0x` or the suffix H, or binary with `0b`.
import type { Claim, LineParser, TextContext, TextFormat } from '../format.js';
import { quote } from '../skipped.js';
import { labelsOf, markingOf, withoutSuffix } from '../text/homework.js';
import { listParser } from '../text/list.js';
import {
  areBinary,
  expectedNumber,
  guessRadix,
  MAY_BE_BINARY,
  mayBeBinary,
  type Radix,
  TAKEN_AS_BINARY,
} from '../text/radix.js';

const ADDRESS = /^(?:0x[0-9a-f]+|\d+|0b[01]+|[0-9a-f]{4,})$/i;
const BINARY = /^0b[01]+(?=:|$)/i;
const SUFFIX_H = /^([0-9a-f]+)h(?=:|$)/i;
const USUAL_PAGE_BYTES = 4096;

const withPrefix = (label: string): string => label.replace(SUFFIX_H, '0x$1');
const binaryAsHex = (label: string): string => label.replace(BINARY, (bits) => `0x${BigInt(bits).toString(16)}`);

/** The addresses of those lines that hold nothing else. Words such as "each" end in H too, so one must have a digit. */
function samplesIn(head: string[]): string[] {
  const marking = markingOf(head);
  const rows = head.map((line) => labelsOf(line, marking).map(withoutSuffix));
  const hasSuffixes = head.some((line) => /\d[a-f]*h\b/i.test(line));
  return rows
    .map((row) => (hasSuffixes ? row.map(withPrefix) : row))
    .filter((row) => row.every((label) => ADDRESS.test(label)))
    .flat();
}

const withoutBase = (samples: string[]): string[] => samples.filter((one) => !/^0x/i.test(one) && !BINARY.test(one));

function radixOf(samples: string[], { radix, note }: TextContext): Radix {
  if (radix) return radix;
  const bare = withoutBase(samples);
  if (areBinary(bare)) {
    note(TAKEN_AS_BINARY);
    return 2;
  }
  const guess = guessRadix(bare) ?? 10;
  if (guess === 16) note('read addresses without 0x as hex; --radix 10 reads them as decimal');
  if (mayBeBinary(bare)) note(MAY_BE_BINARY);
  return guess;
}

function open(context: TextContext): LineParser {
  const { head } = context;
  const samples = samplesIn(head);
  const radix = radixOf(samples, context);
  // Among hex numbers, 0b001010 is one of them.
  const tidy = (label: string): string => withPrefix(radix === 16 ? label : binaryAsHex(label));
  const marking = markingOf(head);
  const parse = listParser({
    radix,
    isPlain: marking === 'suffix',
    labelsOf: (text) => labelsOf(text, marking).map(tidy),
    problemIn: (labels, index) =>
      index > 0 || /^[-+]?\d/.test(labels[0]) || ADDRESS.test(labels[0])
        ? `${quote(labels[index])} should be ${expectedNumber(radix)}`
        : undefined,
  });
  const isDecimal = radix === 10 && withoutBase(samples).length === samples.length;
  return { unit: 'address', radix: isDecimal ? 10 : 16, parse };
}

/** Bare decimal numbers are taken as pages. One padded number alone is pages run together. */
function claim(head: string[]): Claim {
  const samples = samplesIn(head);
  if (samples.length === 1 && /^(?:\d+|[A-F]+)$/.test(samples[0])) return 'doubtful';
  if (areBinary(samples) && samples.some((sample) => /^0./.test(sample))) return 'likely';
  return samples.some((sample) => !/^\d+$/.test(sample)) || guessRadix(samples) === 16 ? 'likely' : 'doubtful';
}

function caveat(head: string[]): string | undefined {
  const areSmall = samplesIn(head).every((sample) => /^0x|^\d+$/i.test(sample) && Number(sample) < USUAL_PAGE_BYTES);
  return areSmall && head.some((line) => /0x/i.test(line))
    ? 'read the numbers as addresses, though all are below 4 KiB; if they are page numbers, pass --format pages'
    : undefined;
}

export const addresses: TextFormat = {
  name: 'addresses',
  plain: true,
  isList: true,
  takesRadix: true,
  open,
  claim,
  caveat,
};
