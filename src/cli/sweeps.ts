// What compare and merge share. It is loaded only when one of them runs.
import type { Command } from 'commander';
import { runSweepOn } from '../library/compare.js';
import { pathOf } from '../library/paths.js';
import { type Source, sourceNamed } from '../library/sources.js';
import { comparisonCsv } from '../report/compare-csv.js';
import { renderComparison } from '../report/compare-text.js';
import { workersOf } from '../study/pool.js';
import { analyse } from '../study/sweep/analysis.js';
import { digestOfFile } from '../study/sweep/fingerprints.js';
import { layOut } from '../study/sweep/layout.js';
import { type Job, parseShard } from '../study/sweep/plan.js';
import type { SweepRequest } from '../study/sweep/request.js';
import type { Result } from '../study/sweep/run.js';
import { runJobArray } from '../study/sweep/slurm.js';
import { SweepStore } from '../study/sweep/store.js';
import { mergeSaved, planSweep, savedIn } from '../study/sweep/sweep.js';
import { MmulabError } from '../support/errors.js';
import { parseCount, plural } from '../support/units.js';
import { showProgress, warn } from './console.js';
import { Interruption } from './interruption.js';
import type { Flags } from './options.js';
import { checkOutputs } from './replay.js';
import { commandTask, sourcesOf } from './sources.js';
import { presentStudy } from './studies.js';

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
  await presentStudy(comparison, flags, {
    traces: comparison.runs.map(({ trace }) => trace),
    page: async (command) => (await import('../report/html/compare-page.js')).comparePage(comparison, layout, command),
    csv: () => comparisonCsv(layout),
    text: (width) => renderComparison(comparison, layout, width),
  });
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
  const sources = await sourcesOf(names, flags);
  let sweep = await planSweep(
    sources.map(({ name }) => name),
    command.opts<SweepRequest>(),
  );
  const isMine = flags.shard === undefined ? undefined : parseShard(flags.shard);
  const workers = workersOf(flags.workers);
  if (flags.slurm && flags.out === undefined)
    throw new MmulabError('--slurm needs --out, a folder that every node can write');
  if (!flags.slurm && flags.sbatch) throw new MmulabError('--sbatch passes an option to Slurm; add --slurm');
  if (!flags.slurm && flags.shards !== undefined)
    throw new MmulabError('--shards is the size of the job array of --slurm; for one part, use --shard I/N');
  checkOutputs(sources, flags);

  if (flags.out !== undefined) {
    const digestOf = async ({ path, shared }: Source): Promise<string> => {
      if (shared) return [shared.quantum, ...(await Promise.all(shared.tenants.map(digestOf)))].join();
      return path === undefined ? (flags.refs ?? '') : digestOfFile(pathOf(path));
    };
    sweep = await savedIn(new SweepStore(flags.out, warn), sweep, (name) => digestOf(sourceNamed(sources, name)));
  }
  if (flags.slurm && sweep.saved) {
    const { folder } = sweep.saved.store;
    const shards = Math.min(parseCount('--shards', flags.shards ?? DEFAULT_SHARDS, 1), sweep.jobs.length);
    const array = { command: taskCommand(command, names), shards, folder, options: flags.sbatch ?? [] };
    await runJobArray({ ...array, workers: flags.workers === undefined ? undefined : workers }, warn);
    return mergeSweeps([folder], flags);
  }
  const interruption = new Interruption<Result[]>((results) =>
    present(results, sweep.baselines, { ...flags, html: undefined, svg: undefined }, sweep.jobs),
  );
  const results = await runSweepOn(sources, sweep, flags, commandTask(), {
    workers,
    isMine,
    onProgress: (done, all) => showProgress(done / all, `${Math.floor(done)} of ${plural(all, 'job')}`),
    onResults: (soFar) => interruption.offer(soFar),
  }).finally(() => interruption.close());
  await present(results, sweep.baselines, flags, sweep.jobs);
}
