// The library's edge. Below it, options are trusted to have their types, and only their values are checked.
import type { Shape } from '../machine/option-kinds.js';
import { type OptionName, optionsFor, type Use } from '../machine/options.js';
import { MmulabError, refuseUnknownOptions } from '../support/errors.js';
import { clipped } from '../support/units.js';

export interface OptionType {
  expects: string;
  accepts(value: unknown): boolean;
  /** Gives an accepted value the form that the code below takes. */
  convert?(value: unknown): unknown;
}

/** The compiler keeps such a table complete. */
export type OptionTypes<Options> = Record<keyof Options, OptionType>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Names any value, even one that a template string would throw at. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `"${clipped(value, 40)}"`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value))
    return `[${value.slice(0, 4).map(describeItem).join(', ')}${value.length > 4 ? ', …' : ''}]`;
  return isRecord(value) ? 'this object' : `this ${Object.prototype.toString.call(value).slice('[object '.length, -1)}`;
}

const describeItem = (item: unknown): string => (Array.isArray(item) ? '[…]' : describeValue(item));
const isText = (value: unknown): value is string => typeof value === 'string';
const isNumeric = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';
const isScalar = (value: unknown): boolean => isText(value) || isNumeric(value);
const isTime = (value: unknown): boolean => isText(value) || typeof value === 'number';
const isBytes = (value: unknown): boolean => value instanceof Uint8Array;
/** `every` alone would pass over an array's holes. */
const isArrayOf = (value: unknown, accepts: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && Array.from(value).every(accepts);
const isRecordOf = (value: unknown, accepts: (item: unknown) => boolean): boolean =>
  isRecord(value) && Object.values(value).every(accepts);

function isPolicyOption(option: unknown): boolean {
  if (!isRecord(option) || !isScalar(option.default)) return false;
  return option.choices === undefined || isArrayOf(option.choices, isText);
}

function isDefinition(value: unknown): boolean {
  if (!isRecord(value) && typeof value !== 'function') return false;
  const { name, create, needs = '', options = {} } = value as Record<string, unknown>;
  return isText(name) && typeof create === 'function' && isText(needs) && isRecordOf(options, isPolicyOption);
}

export const TEXT: OptionType = { expects: 'a string', accepts: isText };
export const SCALAR: OptionType = { expects: 'a number or a string', accepts: isScalar, convert: String };
export const ADDRESS: OptionType = { expects: 'a number or a bigint', accepts: isNumeric };
export const BOOLEAN: OptionType = { expects: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const FUNCTION: OptionType = { expects: 'a function', accepts: (value) => typeof value === 'function' };
export const SIGNAL: OptionType = { expects: 'an AbortSignal', accepts: (value) => value instanceof AbortSignal };
export const BYTES: OptionType = { expects: 'a Uint8Array', accepts: isBytes };
export const FILES: OptionType = {
  expects: 'an object with a Uint8Array for each name',
  accepts: (value) => isRecordOf(value, isBytes),
};
export const POLICY: OptionType = {
  expects: 'a name, a path, or an object with a name, a create(frames, options) function and a default for each option',
  accepts: (value) => isText(value) || isDefinition(value),
};
const COST: OptionType = {
  expects: "a string, or an object such as { read: '8ms', access: 100 }",
  accepts: (value) => isText(value) || isRecordOf(value, (time) => time === undefined || isTime(time)),
};
export const COST_LISTS: OptionType = {
  expects: "a string, or an object such as { read: '1ms', write: ['1ms', '5ms'] }",
  accepts: (value) =>
    isText(value) || isRecordOf(value, (times) => times === undefined || isTime(times) || isArrayOf(times, isTime)),
};
const NAMES: OptionType = {
  expects: 'a string or an array of strings',
  accepts: (value) => isText(value) || isArrayOf(value, isText),
};

/** One value with several parts, which the command splits by commas. */
const PARTS: OptionType = {
  expects: 'a number, a string, or an array of one or more of those',
  accepts: (value) => isScalar(value) || (isArrayOf(value, isScalar) && String(value) !== ''),
  convert: String,
};

export function listOf({ expects, accepts, convert = (item) => item }: OptionType): OptionType {
  return {
    expects: `${expects}, or an array of those`,
    accepts: (value) => accepts(value) || isArrayOf(value, accepts),
    convert: (value) => (Array.isArray(value) ? value.map(convert) : convert(value)),
  };
}

const SHAPES: Record<Shape, OptionType> = {
  text: TEXT,
  scalar: SCALAR,
  parts: PARTS,
  names: NAMES,
  boolean: BOOLEAN,
  policy: POLICY,
  cost: COST,
};

/** @internal */
export function typesFor(use: Use): Record<OptionName, OptionType> {
  const types = optionsFor(use).map(({ name, type }) => [name, SHAPES[type.shape]]);
  return Object.fromEntries(types);
}

/** What every study takes as a list. */
export const STUDY_LIST_TYPES = { policy: listOf(POLICY), frames: listOf(SCALAR), memory: listOf(SCALAR) };

export function checkValue(what: string, value: unknown, { expects, accepts }: OptionType): void {
  if (!accepts(value)) throw new MmulabError(`${what} takes ${expects}, not ${describeValue(value)}`);
}

/** Returns a copy, without the options that are undefined. */
export function checkOptions<Options extends object>(options: Options, types: OptionTypes<Options>): Options {
  if (!isRecord(options)) throw new MmulabError(`the options must be an object, not ${describeValue(options)}`);
  refuseUnknownOptions(options, Object.keys(types));
  const checked = Object.entries<OptionType>(types).flatMap(([name, type]) => {
    const value = options[name];
    if (value === undefined) return [];
    checkValue(`the option "${name}"`, value, type);
    return [[name, type.convert ? type.convert(value) : value]];
  });
  return Object.fromEntries(checked);
}
