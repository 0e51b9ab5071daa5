import type { Command } from 'commander';
import { checkSources, type Source } from '../../library/sources.js';
import { MmulabError } from '../../support/errors.js';
import { plural, printable } from '../../support/units.js';
import { MIN_FRAMES } from '../../trace/reduced.js';
import { endProgress, printResult } from '../console.js';
import { addOptions, defineCommand, type Flags, QUANTUM_OPTION } from '../options.js';
import { commandTask, sourceOf } from '../sources.js';

export const TO_OPTION = [
  '--to <format>',
  "mmut, rw, lackey, din, csv, pages or oracle-general (default: the output's extension, or mmut)",
] as const;

/** Writes a trace, and says so unless the trace itself went to standard output. */
export async function writeTrace(sources: Source[], output: string, flags: Flags): Promise<void> {
  if (output === '-' && flags.json)
    throw new MmulabError('--json and the trace cannot both go to standard output; name an output file');
  const { convertSources } = await import('../../library/traces.js');
  const result = await convertSources(sources, output, flags, commandTask());
  if (output === '-') return endProgress();
  const accesses = plural(result.accesses, 'access', 'accesses');
  printResult(flags.json, result, () => `Wrote ${accesses} to ${printable(output)} (${result.format})\n`);
}

async function convert(files: string[], flags: Flags): Promise<void> {
  const inputs = files.slice(0, -1);
  const output = files[files.length - 1];
  if (inputs.length === 0 && flags.refs === undefined)
    throw new MmulabError('convert takes an input and an output, as in: mmulab convert in.txt out.mmut');
  await writeTrace(flags.refs === undefined ? checkSources(inputs) : [sourceOf(inputs[0], flags)], output, flags);
}

export function addConvert(program: Command): void {
  const command = defineCommand(
    program,
    'convert <files...>',
    'write traces, joined in order, as .mmut or in another format',
    ['convert demo:sort sort.csv --limit 1000', 'convert sort.csv sort.mmut'],
  );
  command
    .usage('[options] <input...> <output>')
    .option(...TO_OPTION)
    .option(...QUANTUM_OPTION)
    .option('--reduce', 'keep only the accesses that can change a fault')
    .option('--min-frames <n>', `the least memory that the reduced trace is good for (default ${MIN_FRAMES})`)
    .option('--salvage', 'keep the whole chunks of a cut or damaged .mmut file');
  addOptions(command, 'reading').action(convert);
}
