#!/usr/bin/env node
import { Command } from 'commander';
import { blameStray, divertPrinting } from '../policies/strays.js';
import { MmulabError, messageOf, systemCodeOf } from '../support/errors.js';
import { VERSION } from '../support/version.js';
import { addBench } from './commands/bench.js';
import { addCompare } from './commands/compare.js';
import { addConvert } from './commands/convert.js';
import { addCurve } from './commands/curve.js';
import { addDump } from './commands/dump.js';
import { addGenerate } from './commands/generate.js';
import { addInfo } from './commands/info.js';
import { addMerge } from './commands/merge.js';
import { addPlayground } from './commands/playground.js';
import { addPolicies } from './commands/policies.js';
import { addRecord } from './commands/record.js';
import { addRun } from './commands/run.js';
import { addSize } from './commands/size.js';
import { addStep } from './commands/step.js';
import { addTranslate } from './commands/translate.js';
import { warn } from './console.js';

const COMMANDS: Record<string, (program: Command) => void> = {
  run: addRun,
  size: addSize,
  step: addStep,
  translate: addTranslate,
  playground: addPlayground,
  dump: addDump,
  compare: addCompare,
  curve: addCurve,
  bench: addBench,
  merge: addMerge,
  info: addInfo,
  convert: addConvert,
  record: addRecord,
  generate: addGenerate,
  policies: addPolicies,
};

function fail(error: unknown): never {
  // The reader of a pipe has seen all that it wants.
  if (error instanceof Error && systemCodeOf(error.cause) === 'EPIPE') process.exit(0);
  if (error instanceof MmulabError) warn(error.message);
  else if (error instanceof RangeError && /allocation failed|Invalid (?:typed )?array/i.test(error.message)) {
    warn('out of memory; use fewer frames, a larger page size or --limit, or allow the process more memory');
  } else {
    warn(`internal error: ${messageOf(error)}. This is a bug in mmulab; MMULAB_DEBUG=1 shows where`);
    if (process.env.MMULAB_DEBUG) console.error(error);
  }
  process.exit(1);
}

const program = new Command('mmulab')
  .description('An MMU emulator: replays address traces through page tables, a TLB, swap and a replacement policy.')
  .version(VERSION)
  .hook('preAction', divertPrinting)
  .enablePositionalOptions()
  .configureOutput({
    outputError: (message) =>
      warn(
        message
          .replace(/^error: /, '')
          .trim()
          .replaceAll('\n', ' '),
      ),
  })
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .addHelpText('after', '\nExample:\n  mmulab run demo:compiler --frames 10%');
// Defining only the command that was named saves a few milliseconds of every run.
const named = process.argv[2] ?? '';
for (const add of Object.hasOwn(COMMANDS, named) ? [COMMANDS[named]] : Object.values(COMMANDS)) add(program);
process.on('uncaughtException', (error) => fail(blameStray(error)));
process.on('unhandledRejection', (reason) => fail(blameStray(reason)));
program.parseAsync().catch(fail);
