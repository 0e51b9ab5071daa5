import { type Command, Option } from 'commander';
import { optionsFor, type RunOptions, type Use } from '../machine/options.js';
import { MIN_FRAMES } from '../trace/reduced.js';
import { joinRepeats } from './lists.js';

/** What commander hands to an action. */
export interface Flags extends RunOptions {
  policy?: string;
  refs?: string;
  /** What messages call the list, if it did not come by `--refs`. */
  refsName?: string;
  /** The command is about addresses, so a list of pages may be a mistake. */
  expectsAddresses?: boolean;
  svg?: string;
  figure?: string;
  json?: boolean;
  csv?: boolean;
  events?: string;
  timeline?: string;
  html?: string;
  backingFile?: string;
  reduce?: boolean;
  minFrames?: string;
  quantum?: string;
}

/** Adds `--refs` and the options of the table, but for those that the command has defined in its own way. */
export function addOptions(command: Command, use: Use): Command {
  command.option(
    '--refs <labels>',
    'a reference string instead of a file, such as 7,0,1 or a,b:w; addresses with --format addresses',
  );
  for (const { flag, type, help, group, default: usual } of optionsFor(use)) {
    if (command.options.some(({ long }) => long === flag)) continue;
    const option =
      type.shape === 'boolean'
        ? new Option(usual ? flag.replace('--', '--no-') : flag, help)
        : new Option(`${flag} <${type.placeholder}>`, usual === undefined ? help : `${help} (default ${usual})`);
    if (type.shape === 'cost') option.argParser(joinRepeats);
    command.addOption(option.helpGroup(`${group}:`));
  }
  return command;
}

/** For the commands that replay once. */
export function addReplayOptions(command: Command, use: Use = 'replay'): Command {
  return addOptions(command.option('--events <file>', 'write each fault, eviction and write-back as JSON Lines'), use);
}

export const QUANTUM_OPTION = [
  '--quantum <n>',
  'run the traces in one machine, where they take turns of n accesses',
] as const;

/** For the commands that record a program. */
export function addReducingOptions(command: Command): Command {
  return command
    .option('--reduce', 'record only the accesses that can change a fault, which is far faster')
    .option('--min-frames <n>', `the least memory that a reduced recording is good for (default ${MIN_FRAMES})`);
}

/** A command with what all have: `--json`, and examples at the end of its help. */
export function defineCommand(program: Command, usage: string, description: string, examples: string[]): Command {
  const heading = examples.length > 1 ? 'Examples:' : 'Example:';
  return program
    .command(usage)
    .description(description)
    .option('--json', 'print the result as JSON')
    .addHelpText('after', `\n${heading}\n${examples.map((example) => `  mmulab ${example}`).join('\n')}`);
}

/** Puts these options first in the help, in this order, under a heading of their own. */
export function leadHelpWith(command: Command, names: string[]): void {
  const first = names.flatMap((name) => command.options.filter((option) => option.name() === name));
  for (const option of command.options)
    option.helpGroup(first.includes(option) ? 'Everyday options:' : (option.helpGroupHeading ?? 'More options:'));
  command.addHelpOption(new Option('-h, --help', 'show this help').helpGroup('More options:'));
  // Commander lists options, and their groups, in the order of this array.
  const options = command.options as Option[];
  options.splice(0, options.length, ...first, ...options.filter((option) => !first.includes(option)));
}
