import type { Command } from 'commander';
import { MmulabError } from '../../support/errors.js';
import { plural } from '../../support/units.js';
import { printResult, warn } from '../console.js';
import { addReducingOptions, defineCommand, type Flags } from '../options.js';
import { describeEnding, type RecordFlags, recordProgram } from '../programs.js';

async function record(command: string[], flags: Flags & RecordFlags & { output: string }): Promise<void> {
  const { output } = flags;
  if (output === '-') throw new MmulabError("standard output is the program's own; give -o a file");
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => stop.abort(signal));
  const result = await recordProgram(command, output, flags, stop.signal);
  if (!flags.json)
    warn(`wrote ${plural(result.accesses, 'access', 'accesses')} to ${output}; ${describeEnding(result)}`);
  printResult(flags.json, { schema: 1, output, ...result }, () => '');
}

export function addRecord(program: Command): void {
  const command = defineCommand(
    program,
    'record <program...>',
    'trace a program and all that it starts, under valgrind, into a .mmut file',
    ['record -o true.mmut -- true'],
  )
    .usage('[options] -o <file> -- <program> [arguments...]')
    .requiredOption('-o, --output <file>', 'the .mmut file to write')
    .option('--phase <function>', 'count only the first call of this function; what comes before is warm-up')
    .option('--phase-marks', 'the same, from when the program looks for /mmulab/begin until it looks for /mmulab/end')
    .option('--skip <n>', 'leave out this many accesses at the start')
    .option('--limit <n>', 'end the program after this many accesses are kept')
    .option(
      '--recorder <auto|tool|lackey>',
      "mmulab's own valgrind tool, or the slow lackey (default: the tool, if it builds)",
    );
  addReducingOptions(command).passThroughOptions().action(record);
}
