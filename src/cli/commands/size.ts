import type { Command } from 'commander';
import { printFitted } from '../console.js';
import { addFigureOptions, writePage } from '../html.js';
import { addOptions, defineCommand, type Flags, QUANTUM_OPTION } from '../options.js';
import { programIn } from '../programs.js';
import { checkOutputs } from '../replay.js';
import { commandTask, sourceOrProgramOf } from '../sources.js';

async function size(names: string[], flags: Flags): Promise<void> {
  const { sizeOf } = await import('../../library/size.js');
  const { renderSize } = await import('../../report/size-text.js');
  const source = await sourceOrProgramOf(names, { ...flags, reduce: (await programIn(names)) !== undefined });
  checkOutputs([source], flags);
  const result = await sizeOf(source, flags, commandTask('replaying'));
  await writePage(flags, async (command) => (await import('../../report/html/size-page.js')).sizePage(result, command));
  printFitted(flags.json, result, () => renderSize(result));
}

export function addSize(program: Command): void {
  const command = defineCommand(program, 'size [trace|program...]', 'find the memory limit that a container needs', [
    'size demo:database',
    'size --run-time 10ms -- ls /',
  ]);
  addFigureOptions(command)
    .option('--slowdown <share>', 'how much longer the program may take (default 5%)')
    .option('--run-time <time>', 'how long it takes with no limit, such as 2.5s (default: an estimate)')
    .option(...QUANTUM_OPTION)
    .option('--policy <mglru|linux-lru>', "the kernel's policy (default mglru)");
  addOptions(command, 'size').action(size);
}
