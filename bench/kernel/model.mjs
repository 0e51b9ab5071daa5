// The model's counts. Recordings are cached, and replays never are.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../measure.mjs';
import { cachePath, contentDigest, digest, madeOnce } from './cache.mjs';
import { ENVIRONMENT } from './programs.mjs';
import { programNamed } from './root.mjs';
import { output } from './tools.mjs';

const CLI = path.resolve(process.env.MMULAB ?? path.join(ROOT, 'dist/cli.cjs'));
let recorderKey;

/** Of the recorder's sources, since the built command changes with the model too. */
function keyOfRecorder() {
  const sources = path.join(CLI, '../../src/record');
  return digest(contentDigest(existsSync(sources) ? sources : CLI), output(['valgrind', '--version']));
}

/** The path of the program's trace. */
export function recording(name, flags = []) {
  const { command, folder, key } = programNamed(name);
  recorderKey ??= keyOfRecorder();
  return madeOnce(cachePath('recordings', `${name}-${digest(key, recorderKey, flags)}.mmut`), (file) => {
    console.error(`recording ${name}`);
    const options = { cwd: folder, env: ENVIRONMENT, stdio: ['ignore', 'ignore', 'pipe'] };
    output([process.execPath, CLI, 'record', ...flags, '-o', file, '--', ...command], options);
  });
}

/** The report of `run --os linux` on a case `{ program, limitKiB?, lru?, thp?, swap?, referenceBit? }`. */
export function replay({ program, limitKiB, lru, thp = 'never', swap, referenceBit }) {
  const flags = [
    ...['--memory', limitKiB ? `${limitKiB}K` : '512M'],
    ...(lru ? ['--policy', lru] : []),
    ...(swap === 'zram' ? ['--device', 'zram'] : []),
    ...(referenceBit ? ['--reference-bit', referenceBit] : []),
    ...(thp === 'never' ? [] : ['--thp', thp]),
  ];
  return JSON.parse(output([process.execPath, CLI, 'run', recording(program), '--os', 'linux', ...flags, '--json']));
}

/** The report of `size`, on a recording that is reduced, as its own are. */
export const size = (program) =>
  JSON.parse(output([process.execPath, CLI, 'size', recording(program, ['--reduce']), '--json']));
