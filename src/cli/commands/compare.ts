import { type Command, Option } from 'commander';
import { SWEEP_DEFAULTS } from '../../study/sweep/plan.js';
import { addFigureOptions } from '../html.js';
import { addListOptions, allowMachineLists, joinRepeats, WORKERS_OPTION } from '../lists.js';
import { addOptions, addReducingOptions, defineCommand, QUANTUM_OPTION } from '../options.js';

export function addCompare(program: Command): void {
  const command = defineCommand(
    program,
    'compare [traces|program...]',
    'replay every combination of traces, policies and machines',
    [
      'compare demo:sort --policy fifo,clock,lru,opt --frames 16..128:x2',
      'compare demo:sort --limit 1M --memory 256KiB --page-size 4KiB..16KiB',
      'compare --refs 1,2,3,1,4,1,2 --policy fl1 --baseline lru --frames 1..4',
    ],
  );
  addListOptions(addFigureOptions(command), SWEEP_DEFAULTS.policy, SWEEP_DEFAULTS.frames)
    .option('--baseline <a,b,...>', 'tally how often each policy is better, equal or worse than these', joinRepeats)
    .option(...QUANTUM_OPTION)
    .addOption(
      new Option('--bound', "find a floor that no policy can go below, and each policy's distance from it").conflicts([
        'shard',
        'slurm',
      ]),
    )
    .option(...WORKERS_OPTION)
    .option('--out <folder>', 'save each finished job there, and reuse those that are there')
    .option('--shard <i/n>', 'run only part i of n; merge joins the parts')
    .addOption(new Option('--slurm', 'run the shards as a Slurm job array, and merge them').conflicts('shard'))
    .option(
      '--sbatch <option>',
      'for sbatch, as in --sbatch=--time=30; repeat it for more',
      (option, earlier: string[] = []) => [...earlier, option],
    )
    .option('--shards <n>', 'tasks in that array (default 16)');
  allowMachineLists(addOptions(addReducingOptions(command), 'replay'));
  command.action(async (names, flags) => (await import('../sweeps.js')).compare(names, flags, command));
}
