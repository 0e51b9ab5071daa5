import type { Command } from 'commander';
import { addFigureOptions } from '../html.js';
import { addListOptions, WORKERS_OPTION } from '../lists.js';
import { addOptions, addReducingOptions, defineCommand, type Flags, QUANTUM_OPTION } from '../options.js';
import { checkOutputs } from '../replay.js';
import { commandTask, sourceOrProgramOf } from '../sources.js';
import { presentStudy } from '../studies.js';

async function curve(names: string[], flags: Flags): Promise<void> {
  const { curveOf } = await import('../../library/curve.js');
  const { curveCsv, renderCurve } = await import('../../report/curve-text.js');
  const source = await sourceOrProgramOf(names, flags);
  checkOutputs([source], flags);
  const result = await curveOf(source, flags, commandTask('curve'));
  const isInBytes = flags.memory !== undefined;
  await presentStudy(result, flags, {
    traces: [result.trace],
    page: async (command) => (await import('../../report/html/study-pages.js')).curvePage(result, command, isInBytes),
    csv: () => curveCsv(result),
    text: (width) => renderCurve(result, width, isInBytes),
  });
}

export function addCurve(program: Command): void {
  const command = defineCommand(
    program,
    'curve [trace|program...]',
    'faults, write-backs and time against the size of memory',
    ['curve demo:sort --target 0.1%', 'curve demo:sort --policy lru,clock --frames 8..256:x2 --html curve.html'],
  );
  addListOptions(addFigureOptions(command), 'lru', 'every size where one pass gives them, or else twelve')
    .option('--target <rate>', 'say how much memory this fault rate needs, such as 0.1%')
    .option('--window <n>', 'accesses in each window of the working set (default: a 200th of the trace)')
    .option(...QUANTUM_OPTION)
    .option(...WORKERS_OPTION);
  addOptions(addReducingOptions(command), 'curve').action(curve);
}
