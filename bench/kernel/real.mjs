// The real kernel's counts. Each run is cached as it ends, so an interrupted guest loses only one.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cachePath, digest, madeOnce } from './cache.mjs';
import { boot, machineKey } from './machine.mjs';
import { ENVIRONMENT } from './programs.mjs';
import { programNamed } from './root.mjs';

const KILLED = 9;
const SWAP_DEVICES = { disk: 'vdb', zram: 'zram0', none: 'none' };
const resultFile = (key) => cachePath('real', `${key}.json`);
const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

function runOf(machine, { program, limitKiB, lru = 'mglru', thp = 'never', swap = 'disk', mostKiBRead = 0 }, repeat) {
  const { command, key: programKey } = programNamed(program);
  const settings = [limitKiB ? `${limitKiB}K` : 'max', lru === 'mglru' ? 'y' : 'n', thp, SWAP_DEVICES[swap]];
  const key = `${program}-${digest(machine, programKey, settings, mostKiBRead, repeat)}`;
  const environment = Object.entries(ENVIRONMENT).map((pair) => pair.join('='));
  const job = `job ${[key, ...settings, environment.join(' '), mostKiBRead, ...command].map(quoted).join(' ')}\n`;
  return { program, key, job, repeat, label: `${program} ${settings[0]} ${lru} thp=${thp} swap=${swap}` };
}

async function runInGuest(kernel, runs) {
  const pending = new Map(runs.map((run) => [run.key, run]));
  const programs = [...new Set(runs.map(({ program }) => programNamed(program)))];
  const jobs = [...pending.values()].map(({ job }) => job).join('');
  console.error(`booting ${kernel} for ${pending.size} runs`);
  const log = await boot({ kernel, programs, jobs }, (line) => {
    const [, key, attempts, json] = /^(\S+) (\d+) (\{.*\})$/.exec(line) ?? [];
    if (!pending.has(key)) return;
    const result = { attempts: Number(attempts), ...JSON.parse(json) };
    console.error(`${pending.get(key).label}: status ${result.waitStatus}, ${result.seconds} s, attempt ${attempts}`);
    if (result.waitStatus !== 0 && result.waitStatus !== KILLED && !result.vmstat.oom_kill) return;
    madeOnce(resultFile(key), (file) => writeFileSync(file, JSON.stringify(result)));
    pending.delete(key);
  });
  if (pending.size === 0) return;
  const [first] = pending.values();
  throw new Error(`${pending.size} runs failed in the guest, first ${first.label}. Its console ends:\n${log}`);
}

/**
 * The runs of each case `{ program, limitKiB?, lru?, thp?, swap?, mostKiBRead? }`, whether they finished or not.
 * With `cachedOnly` it boots nothing, and gives what there is.
 */
export async function realRuns(cases, { kernel, repeats = 1, cachedOnly = false }) {
  const machine = machineKey(kernel);
  const runsByCase = cases.map((each) => Array.from({ length: repeats }, (_, repeat) => runOf(machine, each, repeat)));
  const isCached = ({ key }) => existsSync(resultFile(key));
  const missing = runsByCase.flat().filter((run) => !isCached(run));
  // Round by round, so that a busy spell on the host does not hit all the runs of one case.
  missing.sort((a, b) => a.repeat - b.repeat);
  if (missing.length > 0 && !cachedOnly) await runInGuest(kernel, missing);
  return runsByCase.map((runs) =>
    runs.filter(isCached).map(({ key }) => JSON.parse(readFileSync(resultFile(key), 'utf8'))),
  );
}

export const hasFinished = ({ waitStatus }) => waitStatus === 0;
