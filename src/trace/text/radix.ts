import { oneOf } from '../../support/errors.js';

export type Radix = 2 | 10 | 16;

export function parseRadix(radix: string | number | undefined): Radix | undefined {
  if (radix === undefined) return undefined;
  return Number(oneOf('--radix', String(radix), ['2', '10', '16'])) as Radix;
}

/**
 * The base of those samples that have no `0x`; undefined if all have one.
 * Letters or zero padding must be common, so that one damaged decimal number does not turn a whole file into hex.
 */
export function guessRadix(samples: string[]): 10 | 16 | undefined {
  const bare = samples.filter((sample) => !/^0x/i.test(sample));
  if (bare.length === 0) return undefined;
  const hexLike = bare.filter((sample) => /[a-f]/i.test(sample) || /^0(?:\d{7}|\d{15})$/.test(sample));
  return hexLike.length > bare.length / 5 ? 16 : 10;
}

export const mayBeBinary = (bare: string[]): boolean =>
  bare.every((sample) => /^[01]+$/.test(sample)) && bare.some(({ length }) => length >= 4);

export const TAKEN_AS_BINARY =
  'read addresses of 0s and 1s as binary; --radix 10 or --radix 16 reads them as decimal or hex';
export const MAY_BE_BINARY = 'the addresses have only 0s and 1s; --radix 2 reads them as binary';

/** Round numbers such as 00001000 and 00010000 have only 0s and 1s in any base. */
export const areBinary = (bare: string[]): boolean =>
  mayBeBinary(bare) &&
  bare.some(({ length }) => length >= 8) &&
  bare.some((sample) => sample.length > 20 || !sample.endsWith('00'));

export const SHOWN_AS_BINARY = 'read addresses that start with 0b as binary; --radix 16 reads them as hex';

/** Among other hex numbers, 0b001010 is one of them. */
export const allShowBinary = (samples: string[]): boolean =>
  samples.every((sample) => /^0b[01]+$/i.test(sample)) && samples.some(({ length }) => length !== 8);

export function expectedNumber(radix: number): string {
  if (radix === 2) return 'a binary number of up to 64 bits';
  return radix === 16 ? 'a hex number of up to 64 bits' : 'a decimal or 0x number of up to 64 bits';
}
