// The kinds of value that an option can have.
import { MmulabError, oneOf } from '../support/errors.js';
import { parseCount, parseSize } from '../support/units.js';

/** The JavaScript values that the library lets through to `parse`. */
export type Shape = 'text' | 'scalar' | 'parts' | 'names' | 'boolean' | 'policy' | 'cost';

export interface Kind<Given, Value> {
  shape: Shape;
  /** What stands for the value in help. */
  placeholder: string;
  parse(flag: string, given: Given): Value;
}

type Scalar = number | string;
/** Text as for the command, or an array of what its commas split. */
type Parts = string | readonly Scalar[];

export function kind<Given, Value>(
  shape: Shape,
  placeholder: string,
  parse: Kind<Given, Value>['parse'],
): Kind<Given, Value> {
  return { shape, placeholder, parse };
}

/** For a value that only the code that uses it can read. */
export const asGiven = <Given>(shape: Shape, placeholder: string): Kind<Given, Given> =>
  kind(shape, placeholder, (_, given: Given) => given);

export const parts = (placeholder: string): Kind<Parts, string> => kind('parts', placeholder, (_, given) => `${given}`);

export const choice = <Name extends string>(...names: Name[]): Kind<Name, Name> =>
  kind('text', names.join('|'), (flag, given: Name) => oneOf(flag, given, names));

export function count(least = 0, most = Number.POSITIVE_INFINITY): Kind<Scalar, number> {
  return kind('scalar', 'n', (flag, given: Scalar) => {
    const value = parseCount(flag, given, least);
    if (value > most) throw new MmulabError(`${flag} takes a number from ${least} to ${most}, not ${given}`);
    return value;
  });
}

export const SWITCH = asGiven<boolean>('boolean', '');
export const SIZE: Kind<Scalar, number> = kind('scalar', 'size', parseSize);

export const RATIO: Kind<Scalar, number> = kind('scalar', 'n', (flag, given) => {
  if (Number(given) > 1) return Number(given);
  throw new MmulabError(`${flag} takes a number above 1, such as 2.5, not "${given}"`);
});

export const QUOTAS: Kind<Parts, number[]> = kind('parts', 'n,m,...', (flag, given) =>
  `${given}`.split(',').map((quota) => parseCount(`each quota of ${flag}`, quota, 1)),
);
