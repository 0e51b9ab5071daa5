import type { Command } from 'commander';
import type { Replayed } from '../../machine/replay.js';
import { renderRun } from '../../report/run-text.js';
import type { FunctionProfile } from '../../study/blame/functions.js';
import { DEFAULT_INTERVAL } from '../../study/intervals.js';
import type { Timeline } from '../../study/timeline.js';
import { MmulabError } from '../../support/errors.js';
import { formatSize } from '../../support/units.js';
import type { Symbols } from '../../trace/symbols.js';
import { printFitted, warn } from '../console.js';
import { addFigureOptions, writePage } from '../html.js';
import {
  addReducingOptions,
  addReplayOptions,
  defineCommand,
  type Flags,
  leadHelpWith,
  QUANTUM_OPTION,
} from '../options.js';
import { replayGiven } from '../replay.js';
import { sourceOrProgramOf } from '../sources.js';

const EVERYDAY = [
  'frames',
  'memory',
  'policy',
  'refs',
  'device',
  'os',
  'limit',
  'details',
  'functions',
  'html',
  'json',
];

function storageNotes({ simulation, stored }: Replayed): string[] {
  if (!stored || !simulation.config.lookAhead) return [];
  return [
    `the trace and its look-ahead took ${formatSize(stored.memoryBytes)} of memory and ${formatSize(stored.diskBytes)} of disk`,
  ];
}

async function run(names: string[], flags: Flags & { functions?: boolean; details?: boolean }): Promise<void> {
  const source = await sourceOrProgramOf(names, flags);
  const started = performance.now();
  if (flags.functions && flags.fetch === false)
    throw new MmulabError('--functions finds the code by its fetches; leave out --no-fetch');
  const timelines = (flags.html ?? flags.svg) === undefined ? undefined : await import('../../study/timeline.js');
  const profiles = flags.functions || timelines ? await import('../../study/blame/functions.js') : undefined;
  let timeline: Timeline | undefined;
  let profile: FunctionProfile | undefined;
  let symbols: Symbols | undefined;
  const replayed = await replayGiven(source, flags, (trace) => {
    const blames = flags.functions || (profiles && flags.fetch !== false && trace.recorded?.() !== undefined);
    const readSymbols = async (): Promise<void> => {
      if (blames) symbols ??= await trace.symbols?.();
    };
    return {
      offsets: blames,
      measuresSavings: true,
      attach(machine) {
        timeline = timelines && new timelines.Timeline(machine);
        if (profiles && blames)
          profile = new profiles.FunctionProfile(machine, symbols, trace.reduced?.() !== undefined);
        return undefined;
      },
      afterBatch() {
        timeline?.noteBatch();
        profile?.noteBatch();
      },
      beforeReading: readSymbols,
      // A stream has them only at its end.
      beforeClosing: readSymbols,
    };
  });
  const { simulation, stored } = replayed;
  const seconds = (performance.now() - started) / 1000;
  const speed = { seconds, accessesPerSecond: simulation.position / seconds, ...stored };
  const [history, blame] = [timeline, profile?.list(symbols)];
  if (flags.functions && !symbols)
    warn(`${replayed.report.trace?.name} has no symbols; mmulab record keeps those that a program has`);
  if (history)
    await writePage(flags, async (command) =>
      (await import('../../report/html/run-page.js')).runPage(
        { ...replayed.report, ...blame },
        history,
        simulation.position,
        command,
      ),
    );
  const report = flags.functions ? { ...replayed.report, ...blame } : replayed.report;
  printFitted(flags.json, { ...report, speed }, () =>
    renderRun(report, flags.details ? { speed, notes: storageNotes(replayed) } : undefined),
  );
}

export function addRun(program: Command): void {
  const command = defineCommand(
    program,
    'run [trace|program...]',
    'replay a trace, and report faults, write-backs and TLB hits',
    [
      'run demo:compiler --frames 10% --policy clock',
      'run --os linux -- ls /',
      'run --refs 7,0,1,2,0,3,0,4 --frames 3',
    ],
  );
  command.option('--details', 'also show where the time goes, and which processes and mappings fault');
  command.option(...QUANTUM_OPTION);
  command.option('--functions', 'list the functions and lines that cause the most faults, write-backs and TLB misses');
  command.option('--timeline <file>', 'write faults, write-backs, resident pages and TLB misses over time, as CSV');
  command.option('--interval <n>', `accesses in each row of --timeline (default ${DEFAULT_INTERVAL})`);
  addReplayOptions(addFigureOptions(addReducingOptions(command))).action(run);
  leadHelpWith(command, EVERYDAY);
}
