import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { onAbruptEnd } from '../../support/cleanup.js';
import { MmulabError, systemCodeOf } from '../../support/errors.js';
import { shellCommand } from '../../support/shell.js';
import type { Warn } from '../../trace/model.js';

export interface JobArray {
  /** The sweep, to which each task adds its `--shard`. */
  command: string[];
  shards: number;
  folder: string;
  /** Without it, a task has a worker for each processor that Slurm gave it. */
  workers?: number;
  /** The user's own for sbatch, which come last and so prevail. */
  options: string[];
}

const OWN_OPTIONS = /^(?:--array|-a|--wrap)/;

/** The most shards that the cluster allows in an array, and the setting that says so. */
function largestArray(): { most: number; setting: string } {
  const { stdout } = spawnSync('scontrol', ['show', 'config'], { encoding: 'utf8' });
  const limitIn = (shape: RegExp): number => Number(shape.exec(stdout ?? '')?.[1] ?? Number.POSITIVE_INFINITY);
  // An array's indices must be below `MaxArraySize`, and shards count from 1.
  const indices = limitIn(/^MaxArraySize\s*=\s*(\d+)/m) - 1;
  const tasks = limitIn(/^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)/im);
  return tasks < indices ? { most: tasks, setting: 'max_array_tasks' } : { most: indices, setting: 'MaxArraySize' };
}

/** A quiet sbatch keeps the job's id to itself. Its other messages are never shown, so nothing is lost by leaving that out. */
function withoutQuiet(options: string[]): string[] {
  return options
    .map((option) => option.replace(/^-[HOQsvW]+/, (flags) => flags.replaceAll('Q', '')))
    .filter((option) => !/^(?:-|--qu|--qui|--quie|--quiet)$/.test(option));
}

function shardsThatFit(wanted: number, warn: Warn): number {
  const { most, setting } = largestArray();
  if (most < 1)
    throw new MmulabError('this cluster allows no job arrays; submit each part with --shard I/N, and merge them');
  if (wanted > most) warn(`this cluster's ${setting} allows ${most} shards, so the sweep is cut into that many`);
  return Math.min(wanted, most);
}

/** Submits the shards and waits for all of them. Which of them failed shows in the results that are missing. */
export async function runJobArray(array: JobArray, warn: Warn): Promise<void> {
  const { command, folder, workers, options } = array;
  const clash = options.find((option) => OWN_OPTIONS.test(option) || !option.startsWith('-'));
  if (clash !== undefined)
    throw new MmulabError(
      `--sbatch takes one option at a time, such as --sbatch=--time=30, but not "${clash}"; --shards sizes the array`,
    );
  const shards = shardsThatFit(array.shards, warn);
  const own = `--shard "$SLURM_ARRAY_TASK_ID/${shards}" --workers "${workers ?? `\${SLURM_CPUS_PER_TASK:-1}`}"`;
  const [before, traces] = [command.slice(0, command.indexOf('--')), command.slice(command.indexOf('--'))];
  const log = path.join(path.resolve(folder).replaceAll('%', '%%'), 'slurm-%a.log');
  const sbatch = spawn('sbatch', [
    '--parsable',
    '--wait',
    '--job-name=mmulab',
    `--array=1-${shards}`,
    `--output=${log}`,
    // A task that is requeued goes on from its saved jobs, and so should its log.
    '--requeue',
    '--open-mode=append',
    ...(workers === undefined ? [] : [`--cpus-per-task=${workers}`]),
    ...withoutQuiet(options),
  ]);
  await once(sbatch, 'spawn').catch((error) => {
    throw systemCodeOf(error) === 'ENOENT'
      ? new MmulabError("--slurm needs Slurm's sbatch, which is not on the PATH; run it on a login node")
      : error;
  });
  // If sbatch leaves before reading the script, its message below says why.
  sbatch.stdin.on('error', () => {}).end(`#!/bin/sh\nexec ${shellCommand(before)} ${own} ${shellCommand(traces)}\n`);

  let [id, cluster]: (string | undefined)[] = [];
  let complaint = '';
  sbatch.stderr.on('data', (text) => {
    complaint += text;
  });
  createInterface(sbatch.stdout).on('line', (line) => {
    const reply = id === undefined ? /^(\d+)(?:;(\S+))?$/.exec(line.trim()) : null;
    if (!reply) return;
    [, id, cluster] = reply;
    warn(
      `submitted Slurm job ${id}${cluster ? ` to ${cluster}` : ''}, an array of ${shards}; its logs are in ${folder}`,
    );
  });
  const cancelCleanUp = onAbruptEnd(
    () => void (id && spawnSync('scancel', [...(cluster ? [`--clusters=${cluster}`] : []), id])),
  );
  await once(sbatch, 'close').finally(cancelCleanUp);
  if (id === undefined)
    throw new MmulabError(`sbatch refused the job array: ${complaint.trim().replaceAll('\n', '; ')}`);
}
