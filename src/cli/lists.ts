import { type Command, Option } from 'commander';
import { DIMENSIONS } from '../study/sweep/dimensions.js';

export const WORKERS_OPTION = ['--workers <n>', 'worker threads (default: one for each processor)'] as const;

/** A list option that is given again adds to its list. */
export function joinRepeats(value: string, earlier: string | undefined): string {
  return earlier === undefined ? value : `${earlier},${value}`;
}

const LIST_HELP: Record<string, string> = {
  whole: '; repeat it for a list',
  costs: '; a key takes a list, as in write=1ms,5ms or write=1ms..10ms',
};

/** Turns each of the command's machine options that a sweep can vary into a list. */
export function allowMachineLists(command: Command): void {
  for (const option of command.options) {
    const dimension = DIMENSIONS.find(({ flag }) => flag === option.long);
    if (!dimension) continue;
    const hasCommas = dimension.list === 'whole' || dimension.list === 'tlb';
    if (hasCommas) option.argParser((value, earlier: string[] | undefined) => [...(earlier ?? []), value]);
    else option.argParser(joinRepeats);
    option.description += LIST_HELP[dimension.list ?? ''] ?? '; takes a list';
  }
}

export function addCsvOption(command: Command): Command {
  return command.addOption(new Option('--csv', 'print the result as CSV').conflicts('json'));
}

export function addListOptions(command: Command, policies: string, frames: string): Command {
  return addCsvOption(command)
    .option('--policy <a,b,...|all>', `names or paths of modules (default ${policies})`, joinRepeats)
    .option(
      '--frames <list>',
      `counts, shares and ranges, such as 16,10%,1..8,16..1024:x2 (default ${frames})`,
      joinRepeats,
    )
    .option('--memory <list>', 'the same as sizes, such as 1MiB..64MiB', joinRepeats);
}
