// What compare and merge share. It is loaded only when one of them runs.
import type { Command } from 'commander';
import { runSweepOn } from '../library/compare.js';
import { checkSource, type Source } from '../library/sources.js';
import { Task } from '../library/task.js';
import { comparisonCsv } from '../report/compare-csv.js';
import { renderComparison } from '../report/compare-text.js';
import { workersOf } from '../study/pool.js';
import { analyse } from '../study/sweep/analysis.js';
import { digestOfFile } from '../study/sweep/fingerprints.js';
import { layOut } from '../study/sweep/layout.js';
import { type Job, parseShard } from '../study/sweep/plan.js';
import type { Result } from '../study/sweep/run.js';
import { runJobArray } from '../study/sweep/slurm.js';
import { SweepStore } from '../study/sweep/store.js';
import { mergeSaved, planSweep, type SweepRequest, savedIn } from '../study/sweep/sweep.js';
import { MmulabError } from '../support/errors.js';
import { parseCount, plural } from '../support/units.js';
import { printResult, showProgress, terminalWidth, warn } from './console.js';
import { reportFailures } from './failures.js';
import { writePage } from './html.js';
import type { Flags } from './options.js';
import { checkOutputs } from './replay.js';
import { openGiven, pathOf, warnOfCuts } from './traces.js';

const REFS = '--refs';
const DEFAULT_SHARDS = 16;
/** Options of the whole sweep, which a Slurm task must not repeat. */
const NOT_FOR_TASKS = ['slurm', 'shards', 'workers', 'json', 'csv', 'html', 'svg', 'figure', 'sbatch'];

/** The lists of machine options are not read from these, but as a `SweepRequest`. */
export interface CompareFlags extends Flags, Partial<Record<'workers' | 'out' | 'shard' | 'shards', string>> {
  slurm?: boolean;
  sbatch?: string[];
}

async function present(results: Result[], baselines: string[], flags: Flags, jobs?: Job[]): Promise<void> {
  const comparison = analyse(results, baselines, jobs);
  const layout = layOut(results, jobs);
  const width = terminalWidth();
  await writePage(flags, async (command) =>
    (await import('../report/html/compare-page.js')).comparePage(comparison, layout, command),
  );
  warnOfCuts(
    flags,
    comparison.runs.map(({ trace }) => trace),
  );
  printResult(flags.json, comparison, () =>
    flags.csv ? comparisonCsv(layout) : renderComparison(comparison, layout, width),
  );
  reportFailures(comparison.failed);
}

export async function mergeSweeps(folders: string[], flags: Flags): Promise<void> {
  const { results, baselines } = mergeSaved(folders, warn);
  await present(results, baselines, flags);
}

/** This very command again, from its options as they were parsed. */
function taskCommand(command: Command, names: string[]): string[] {
  const words = command.options.flatMap((option) => {
    const [name, long] = [option.attributeName(), option.long ?? ''];
    if (NOT_FOR_TASKS.includes(name) || command.getOptionValueSource(name) !== 'cli') return [];
    return option.required ? [command.getOptionValue(name)].flat().map((value) => `${long}=${value}`) : long;
  });
  return [process.execPath, process.argv[1], 'compare', ...words, '--', ...names];
}

export async function compare(names: string[], flags: CompareFlags, command: Command): Promise<void> {
  let sweep = await planSweep(flags.refs === undefined ? names : [...names, REFS], command.opts<SweepRequest>());
  const isMine = flags.shard === undefined ? undefined : parseShard(flags.shard);
  const workers = workersOf(flags.workers);
  if (flags.slurm && flags.out === undefined)
    throw new MmulabError('--slurm needs --out, a folder that every node can write');
  if (!flags.slurm && flags.sbatch) throw new MmulabError('--sbatch passes an option to Slurm; add --slurm');
  if (!flags.slurm && flags.shards !== undefined)
    throw new MmulabError('--shards is the size of the job array of --slurm; for one part, use --shard I/N');
  checkOutputs(names, flags, [flags.html]);

  if (flags.out !== undefined) {
    const digestOf = async (trace: string): Promise<string> =>
      trace === REFS ? (flags.refs ?? '') : digestOfFile(pathOf(trace));
    sweep = await savedIn(new SweepStore(flags.out, warn), sweep, digestOf);
  }
  if (flags.slurm && sweep.saved) {
    const { folder } = sweep.saved.store;
    const shards = Math.min(parseCount('--shards', flags.shards ?? DEFAULT_SHARDS, 1), sweep.jobs.length);
    const array = { command: taskCommand(command, names), shards, folder, options: flags.sbatch ?? [] };
    await runJobArray({ ...array, workers: flags.workers === undefined ? undefined : workers }, warn);
    return mergeSweeps([folder], flags);
  }
  const sources = names.map(
    (name): Source => (flags.recording ? { name, open: () => openGiven(name, flags) } : checkSource(name)),
  );
  if (flags.refs !== undefined) sources.push(checkSource({ refs: flags.refs }));
  const task = new Task({ onWarning: warn }, (share) => showProgress(share, 'reading'));
  const results = await runSweepOn(sources, sweep, flags, task, {
    workers,
    isMine,
    onProgress: (done, all) => showProgress(done / all, `${Math.floor(done)} of ${plural(all, 'job')}`),
  });
  await present(results, sweep.baselines, flags, sweep.jobs);
}
