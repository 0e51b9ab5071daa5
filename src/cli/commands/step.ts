import type { Command } from 'commander';
import { type Snapshot, withSnapshots } from '../../inspect/snapshots.js';
import { recordSteps, type Step } from '../../inspect/steps.js';
import { renderSteps } from '../../report/step-text.js';
import { printResult, terminalWidth } from '../console.js';
import { writePage } from '../html.js';
import { addReplayOptions, defineCommand, type Flags } from '../options.js';
import { replayGiven } from '../replay.js';
import { sourceOf } from '../sources.js';

async function step(name: string | undefined, flags: Flags): Promise<void> {
  const steps: Step[] = [];
  const snapshots: Snapshot[] = [];
  const { simulation, report } = await replayGiven(sourceOf(name, flags), flags, (trace) => ({
    attach(machine) {
      const watcher = recordSteps(machine, trace, steps);
      return flags.html === undefined ? watcher : withSnapshots(machine, trace, watcher, snapshots);
    },
  }));
  const showsBits = simulation.config.policy.needs === 'bits';
  await writePage(flags, async (command) =>
    (await import('../../report/html/walk-page.js')).walkPage(report, steps, snapshots, command, showsBits),
  );
  const data = steps.map(({ reason: _, ...rest }) => rest);
  printResult(flags.json, { ...report, steps: data }, () => renderSteps(report, steps, showsBits, terminalWidth()));
}

export function addStep(program: Command): void {
  const command = defineCommand(program, 'step [trace]', 'show the frames after each access, as a textbook does', [
    'step --refs 7,0,1,2,0,3,0,4,2,3 --frames 3 --policy clock',
  ]);
  command.option('--html <file>', 'also write a page on which to walk forwards and back');
  addReplayOptions(command).action(step);
}
