// The types and the values that come from the table of options.
import { MmulabError } from '../support/errors.js';
import { GROUPS, type Option } from './option-table.js';

type Groups = typeof GROUPS;
type Table = Groups['Memory'] & Groups['Hardware'] & Groups['Kernel'] & Groups['Time and counts'] & Groups['Trace'];

export type OptionName = keyof Table;
/** The options whose rows have these fields. */
export type NameWith<Fields> = { [Name in OptionName]: Table[Name] extends Fields ? Name : never }[OptionName];
type Parser<Name extends OptionName> = Table[Name]['type']['parse'];
type Given<Names extends OptionName> = { [Name in Names]?: Parameters<Parser<Name>>[1] };

/** The command's machine options, with the same values. docs/commands.md describes each. */
export interface MachineOptions extends Given<Exclude<OptionName, keyof Groups['Trace']>> {}
/** How a trace is read and turned into accesses. */
export interface TraceOptions extends Given<keyof Groups['Trace']> {}
export interface RunOptions extends MachineOptions, TraceOptions {}

/** Options as they were read, with their defaults. */
export type OptionValues = {
  [Name in OptionName]: ReturnType<Parser<Name>> | (Table[Name] extends { default: unknown } ? never : undefined);
};

/** @internal */
export const OPTIONS = Object.entries<Record<string, Option>>(GROUPS).flatMap(([group, options]) =>
  Object.entries(options).map(([name, option]) => ({
    ...option,
    group,
    name: name as OptionName,
    flag: `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
  })),
);
/** @internal */
export const RUN_OPTION_NAMES: string[] = OPTIONS.map(({ name }) => name);

/** @internal What options are taken for. */
export type Use = 'replay' | 'machine' | NonNullable<Option['alsoFor']> | NonNullable<Option['notFor']>[number];

/** @internal */
export function optionsFor(use: Use): typeof OPTIONS {
  if (use === 'machine') return OPTIONS.filter(({ group }) => group !== 'Trace');
  const taken = OPTIONS.filter(({ notFor }) => !notFor?.some((other) => other === use));
  if (use === 'curve' || use === 'size') return taken.filter(({ alsoFor }) => alsoFor !== undefined);
  return use === 'reading' ? taken.filter(({ alsoFor }) => alsoFor === use) : taken;
}

/** @internal Leaves out what belongs to a command or a study. */
export function runOptionsIn(flags: object): RunOptions {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => RUN_OPTION_NAMES.includes(name)));
}

/** @internal */
export function appliesTo({ needs }: Pick<Option, 'needs'>, options: MachineOptions): boolean {
  return needs?.accepts(options[needs.option]?.toString()) ?? true;
}

/** @internal */
export function readOptions(options: RunOptions): OptionValues & { changed: OptionName[] } {
  const values: Partial<Record<OptionName, unknown>> = {};
  const changed: OptionName[] = [];
  for (const option of OPTIONS) {
    const { name, flag, type, off } = option;
    const usual = appliesTo(option, options) ? option.default : (off ?? option.default);
    values[name] = options[name] === undefined ? usual : type.parse(flag, options[name] as never);
    if (values[name] !== usual) changed.push(name);
  }
  // Only now, so that a misspelt --os is named as that.
  for (const option of OPTIONS) {
    const { name, flag, needs, off } = option;
    if (needs?.refusal && options[name] !== undefined && values[name] !== off && !appliesTo(option, options))
      throw new MmulabError(`${flag} ${needs.refusal}`);
  }
  return { ...(values as OptionValues), changed };
}
