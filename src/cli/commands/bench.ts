import type { Command } from 'commander';
import { BENCH_DEFAULTS } from '../../study/overhead/defaults.js';
import { addFigureOptions } from '../html.js';
import { addListOptions } from '../lists.js';
import { addOptions, defineCommand, type Flags } from '../options.js';
import { checkOutputs } from '../replay.js';
import { commandTask, sourceOf } from '../sources.js';
import { presentStudy } from '../studies.js';

async function bench(name: string | undefined, flags: Flags): Promise<void> {
  const { benchOf } = await import('../../library/bench.js');
  const { overheadCsv, renderOverhead } = await import('../../report/overhead-text.js');
  const source = sourceOf(name, flags);
  checkOutputs([source], flags);
  const result = await benchOf(source, flags, commandTask('timing'));
  const isInBytes = flags.memory !== undefined;
  await presentStudy(result, flags, {
    traces: [result.results[0].report.trace],
    page: async (command) =>
      (await import('../../report/html/overhead-page.js')).overheadPage(result, command, isInBytes),
    csv: () => overheadCsv(result),
    text: (width) => renderOverhead(result, width, isInBytes),
  });
}

export function addBench(program: Command): void {
  const command = defineCommand(
    program,
    'bench [trace]',
    'measure what policies cost, beside the faults that they save',
    ['bench demo:sort --limit 1M --policy lru,clock --frames 8,32 --budget 5s'],
  );
  addListOptions(addFigureOptions(command), BENCH_DEFAULTS.policy, BENCH_DEFAULTS.frames)
    .option(
      '--baseline <policy>',
      `give times as ratios to this policy's too (default ${BENCH_DEFAULTS.baseline} if listed, or else the first)`,
    )
    .option('--repeats <n>', 'timings of each, in alternation', String(BENCH_DEFAULTS.repeats))
    .option(
      '--budget <time>',
      `time for all the timings, such as 30s (default ${BENCH_DEFAULTS.secondsATiming}s for each)`,
    );
  addOptions(command, 'bench').action(bench);
}
