import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { recordCommand } from './inputs.mjs';
import { DATA } from './measure.mjs';

const [SAMPLE_MS, TICKS_A_SECOND] = [50, 100];

/** Empty for a process that has ended. */
function procFile(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

const peakOf = (pid) => (Number(/^VmHWM:\s*(\d+)/m.exec(procFile(pid, 'status'))?.[1] ?? 0) * 1024) / 1e6;

/** Records once, and samples mmulab's processor time, and its and valgrind's peak memory. */
export async function recordWatched(command, file, ...options) {
  const [program, ...args] = recordCommand(command, file, ...options);
  const started = performance.now();
  const running = promisify(execFile)(program, args, { cwd: DATA });
  const { pid } = running.child;
  const usage = { own: 0, valgrind: 0, busy: 0 };
  const sampler = setInterval(() => {
    const children = procFile(pid, `task/${pid}/children`).split(' ').filter(Boolean);
    const [user = 0, system = 0] = procFile(pid, 'stat').split(' ').slice(13, 15).map(Number);
    usage.own = Math.max(usage.own, peakOf(pid));
    usage.valgrind = Math.max(usage.valgrind, ...children.map(peakOf));
    usage.busy = Math.max(usage.busy, (user + system) / TICKS_A_SECOND);
  }, SAMPLE_MS);
  const { stdout } = await running.finally(() => clearInterval(sampler));
  return { ...JSON.parse(stdout), ...usage, seconds: (performance.now() - started) / 1000 };
}
