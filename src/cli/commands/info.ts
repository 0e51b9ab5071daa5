import type { Command } from 'commander';
import { resolveSettings } from '../../machine/settings.js';
import { renderInfo } from '../../report/info-text.js';
import { describeTrace } from '../../study/info.js';
import { printFitted } from '../console.js';
import { addOptions, defineCommand, type Flags } from '../options.js';
import { commandTask, sourceOf } from '../sources.js';

async function info(name: string | undefined, flags: Flags): Promise<void> {
  const settings = resolveSettings(flags);
  const task = commandTask();
  const trace = await sourceOf(name, flags).open(flags, task);
  const found = await describeTrace(task.watch(trace), settings).finally(() => trace.close());
  printFitted(flags.json, found, () => renderInfo(found));
}

export function addInfo(program: Command): void {
  const command = defineCommand(program, 'info [trace]', "show a trace's format, accesses, regions and hottest pages", [
    'info demo:database',
  ]);
  addOptions(command, 'reading').action(info);
}
