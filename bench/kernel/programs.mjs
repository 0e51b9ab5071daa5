// What is run. `inputs` lie in the working folder, `starts` are the other programs that it runs, and `needs` are the
// host's files beyond those programs and their libraries.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { cSource, lines, noise } from './inputs.mjs';
import { compiled, output, ownFile } from './tools.mjs';

/** The whole environment, in the guest and on the host. Fixed seeds make hash tables fall the same way in both. */
export const ENVIRONMENT = { PATH: '/usr/bin:/bin', LC_ALL: 'C', PERL_HASH_SEED: '0', PYTHONHASHSEED: '0' };

const script = (name) => ({ [name]: readFileSync(ownFile(`scripts/${name}`)) });

const workload = (name, inputs = {}) => ({
  command: ['./workloads', name, ...Object.keys(inputs)],
  inputs: { workloads: readFileSync(compiled('workloads')), ...inputs },
});

const holder = (name, path, inputs = {}) => ({
  command: ['./holders', name, ...(path ? [path] : [])],
  inputs: { holders: readFileSync(compiled('holders')), ...inputs },
});

const reader = (name) => holder(name, 'input.bin', { 'input.bin': noise(32 * 2 ** 20) });

function python(name) {
  const command = ['/usr/bin/python3', '-S', '-s', '-B'];
  const library = path.dirname(output([...command, '-c', 'import os; print(os.__file__)']).trim());
  return {
    command: [...command, name],
    inputs: script(name),
    needs: ['os.py', 'encodings', 'lib-dynload'].map((name) => path.join(library, name)),
  };
}

export const HOLDERS = {
  ...Object.fromEntries(
    ['idle', 'unmapped', 'dropped', 'lazy', 'revived', 'shared', 'copied', 'tables', 'mappings', 'pipes'].map(
      (name) => [name, () => holder(name)],
    ),
  ),
  lookups: () => reader('lookups'),
  streamed: () => reader('streamed'),
  locked: () => reader('locked'),
  written: () => holder('written', '/var/tmp'),
  'written-tmpfs': () => holder('written', '/dev/shm'),
  deleted: () => holder('deleted', '/var/tmp'),
  'deleted-tmpfs': () => holder('deleted', '/dev/shm'),
};

const SYNTHETIC = {
  ...HOLDERS,
  loop: () => workload('loop'),
  uniform: () => workload('uniform'),
  zipf: () => workload('zipf'),
  hotscan: () => workload('hotscan'),
  file: () => workload('file', { 'noise.bin': noise(26 * 2 ** 20) }),
  roam: () => workload('roam', { 'noise.bin': noise(26 * 2 ** 20) }),
  sparse: () => workload('sparse'),
  advised: () => workload('advised'),
  zeros: () => workload('zeros'),
  forked: () => workload('forked'),
};

export const REAL = {
  sqlite3: () => ({
    command: ['/usr/bin/sqlite3', '-init', '/dev/null', ':memory:', '.read orders.sql'],
    inputs: script('orders.sql'),
  }),
  cc1: () => ({
    command: [output(['gcc', '-print-prog-name=cc1']).trim(), '-quiet', '-nostdinc', '-O1', 'weigh.c', '-o', '-'],
    inputs: { 'weigh.c': cSource({ types: 2_000, functions: 6 }) },
  }),
  sort: () => ({
    command: ['/usr/bin/sort', '--parallel=1', '--buffer-size=32M', 'lines.txt'],
    inputs: { 'lines.txt': lines(12_000, 900) },
  }),
  perl: () => ({ command: ['/usr/bin/perl', 'records.pl'], inputs: script('records.pl') }),
  python3: () => python('documents.py'),
  workers: () => python('workers.py'),
  archive: () => python('archive.py'),
  awk: () => ({
    command: ['/usr/bin/mawk', '-f', 'unique.awk', 'keys.txt'],
    inputs: { ...script('unique.awk'), 'keys.txt': lines(9_000, 900) },
  }),
  xz: () => ({
    command: ['/usr/bin/xz', '-3', '--threads=1', '--stdout', 'text.txt'],
    inputs: { 'text.txt': lines(4_000, 500) },
  }),
  pipeline: () => ({
    command: ['/usr/bin/dash', '-c', 'sort --parallel=1 --buffer-size=32M keys.txt | mawk -f unique.awk'],
    inputs: { ...script('unique.awk'), 'keys.txt': lines(9_000, 900) },
    starts: ['/usr/bin/sort', '/usr/bin/mawk'],
  }),
};

export const PROGRAMS = { ...SYNTHETIC, ...REAL };
