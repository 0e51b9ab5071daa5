// Times whole processes. Rivals run in turn, so that a busy spell on the machine hits all of them.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '..');
export const DATA = path.join(ROOT, 'bench/data');
const REPEATS = Number(process.env.REPEATS ?? 5);
// Extra certificates add much to Node's start, and nothing here uses the network.
const { NODE_EXTRA_CA_CERTS: _certificates, ...env } = process.env;
mkdirSync(DATA, { recursive: true });

export const node = (...args) => [process.execPath, ...args.map(String)];
export const mmulab = (...args) => node(path.join(ROOT, 'dist/cli.cjs'), ...args);
export const script = (name, ...args) => node(path.join(ROOT, 'bench', name), ...args);

export function execute([program, ...args], settings = {}) {
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd: DATA,
    env: { ...env, ...settings },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${error?.message ?? stderr.slice(-500)}`);
  return { seconds: (performance.now() - started) / 1000, stdout, stderr };
}

export const json = (...args) => JSON.parse(execute(mmulab(...args, '--json')).stdout);

/** The median seconds of each command, with what it printed. */
export function inTurn(commands, repeats = REPEATS) {
  const rounds = Array.from({ length: repeats }, () => commands.map((command) => execute(command)));
  return commands.map(
    (_, index) => rounds.map((round) => round[index]).sort((a, b) => a.seconds - b.seconds)[repeats >> 1],
  );
}

/** `inTurn`, adding the processor time of each median run: user and system, over all threads. */
export function inTurnWithProcessor(commands, repeats) {
  const timed = commands.map((command) => ['sh', '-c', '"$@" && times >&2', 'sh', ...command]);
  return inTurn(timed, repeats).map((result) => {
    // The last line that `times` prints is that of the shell's children.
    const [, ...parts] = /(\d+)m([\d.]+)s (\d+)m([\d.]+)s\s*$/.exec(result.stderr).map(Number);
    const [userMinutes, user, systemMinutes, system] = parts;
    return { ...result, processor: { seconds: 60 * (userMinutes + systemMinutes) + user + system } };
  });
}

const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>process._rawDebug("peak",process.resourceUsage().maxRSS))';

/** Runs a Node command once, and adds its peak resident memory. */
export function withPeak([program, ...args], settings) {
  const result = execute([program, '--import', REPORT_PEAK, ...args], settings);
  return { ...result, megabytes: (Number(/peak (\d+)\s*$/.exec(result.stderr)[1]) * 1024) / 1e6 };
}

export function check(condition, message) {
  if (!condition) throw new Error(message);
}

export const seconds = (result) => `${result.seconds.toFixed(2)} s`;
export const times = (slower, faster) => `${(slower.seconds / faster.seconds).toFixed(1)}×`;
export const count = (value) => value.toLocaleString('en-US');

export function printHead(title, columns) {
  console.log(`\n## ${title}\n\n| ${columns.join(' | ')} |\n|${'---|'.repeat(columns.length)}`);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}
