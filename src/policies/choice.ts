import { MmulabError, messageOf, oneOf } from '../support/errors.js';
import { parseSettings } from '../support/units.js';
import { POLICIES } from './index.js';
import { policyNamed } from './names.js';
import type { Frames, Needs, Policy, PolicyDefinition, PolicyOption } from './policy.js';

/** A policy with its options settled. */
export interface PolicyChoice {
  /** The name, with the options that were given. */
  label: string;
  needs: Needs;
  isCustom: boolean;
  isLinuxOwn: boolean;
  trims: boolean;
  needsFullTrace: boolean;
  options: Record<string, number | string>;
  create(frames: Frames): Policy;
}

/** Carries the time of a failed `touch`, which the simulation cannot know: hits are handed over in runs. */
export class TouchFailure extends Error {
  constructor(
    cause: unknown,
    readonly time: number,
  ) {
    super(messageOf(cause), { cause });
  }
}

function optionValue(what: string, option: PolicyOption, text: string): number | string {
  if (typeof option.default === 'string')
    return 'choices' in option && option.choices ? oneOf(what, text, option.choices) : text;
  const {
    min = Number.NEGATIVE_INFINITY,
    max = Number.POSITIVE_INFINITY,
    whole,
  } = option as Extract<PolicyOption, { default: number }>;
  const value = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (Number.isFinite(value) && value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
  const range = [Number.isFinite(min) ? ` from ${min}` : '', Number.isFinite(max) ? ` up to ${max}` : ''].join('');
  throw new MmulabError(`${what} takes a ${whole ? 'whole ' : ''}number${range}, not "${text}"`);
}

export function chooseOptions(definition: PolicyDefinition, items: string[] = []): PolicyChoice {
  const { name, needs = 'accesses', options: declared = {} } = definition;
  const given = parseSettings(`policy ${name}`, items, Object.keys(declared));
  const options = Object.fromEntries(
    Object.entries(declared).map(([key, option]) => {
      const text = given.get(key);
      return [key, text === undefined ? option.default : optionValue(`${key} of policy ${name}`, option, text)];
    }),
  );
  const label = [name, ...[...given.keys()].map((key) => `${key}=${options[key]}`)].join(':');
  return {
    label,
    needs,
    options,
    isCustom: false,
    isLinuxOwn: definition.isLinuxOwn ?? false,
    trims: definition.trims ?? false,
    needsFullTrace: needs === 'accesses' || (definition.evictsNewest ?? false),
    create: (frames) => definition.create(frames, options as Record<string, string>),
  };
}

/** Reads `NAME[:key=value]...`. */
export function chooseBuiltIn(spec: string): PolicyChoice {
  const [name, ...items] = spec.split(':');
  const definition = policyNamed(name);
  if (definition) return chooseOptions(definition, items);
  if (name.includes(','))
    throw new MmulabError(`this command takes one policy, not "${spec}"; mmulab compare takes a list`);
  const names = POLICIES.map((policy) => policy.name).join(', ');
  throw new MmulabError(
    `there is no policy "${name}"; choose from ${names}, or give the path of a module, such as ./mine.mjs`,
  );
}
