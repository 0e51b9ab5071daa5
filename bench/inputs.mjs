// The benchmark's input files. Each is made on first use, and stays in bench/data.
import { existsSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { check, DATA, execute, mmulab, ROOT } from './measure.mjs';

export const PROGRAMS = ['compiler', 'database', 'sort'];
/** SCALE=0.1 shrinks the programs' inputs, to try the benchmark out. */
const SCALE = Number(process.env.SCALE ?? 1);
const [FEWEST_ACCESSES, MOST_ACCESSES] = [300e6, 450e6];
export const ZIPF_FRAMES = 100_000;

const isStale = (file, source) => !existsSync(file) || (source && statSync(source).mtimeMs > statSync(file).mtimeMs);

/** An input can also be made by an earlier build, which may not read this one's files. */
const THIS_BUILD = { mmulab };
const nameFor = ({ commit }, name) => (commit ? `${commit}-${name}` : name);

function made(build, name, source, ...args) {
  const file = path.join(DATA, nameFor(build, name));
  if (isStale(file, source)) {
    console.error(`making ${name}`);
    execute(build.mmulab(...args.map((arg) => (arg === OUTPUT ? file : arg))));
  }
  return file;
}
const OUTPUT = Symbol('the file that is being made');

const FOLDER = 'programs';
export const scaled = (count) => Math.ceil(count * SCALE);
const linesOf = (count, line) => Array.from({ length: scaled(count) }, (_, index) => `${line(index + 1)}\n`).join('');

/** The name of a program's input, which is written afresh. */
function input(name, text) {
  mkdirSync(path.join(DATA, FOLDER), { recursive: true });
  writeFileSync(path.join(DATA, FOLDER, name), text);
  return path.join(FOLDER, name);
}

export function databaseCommand(rows) {
  const script = `create table t (k integer primary key, v text);
    with recursive c (i) as (select 1 union all select i + 1 from c where i < ${scaled(rows)})
      insert into t select i * 2654435761 % 1000003, printf('%0300d', i * 7919 % 100003) from c;
    create index x on t (v);
    select count(*), sum(length(v)) from t where k % 3 = 0;`;
  return ['sqlite3', '-init', '/dev/null', ':memory:', `.read ${input('fill.sql', script)}`];
}

const COMMANDS = {
  compiler() {
    const source = linesOf(
      12,
      (i) =>
        `int f${i}(int *a, int n) { int s = ${i}; for (int i = 0; i < n; i++) { s += a[i] * ${i + 2}; if (s & ${i}) s ^= a[i / 2]; } return s; }`,
    );
    const cc1 = execute(['gcc', '-print-prog-name=cc1']).stdout.trim();
    return [cc1, '-quiet', '-O2', input('in.c', source), '-o', '/dev/null'];
  },
  database: () => databaseCommand(13_000),
  sort() {
    let key = 1;
    const lines = linesOf(200_000, (i) => {
      key = (key * 16807) % 2147483647;
      return `${key.toString(16)} ${String(i).padStart(120, '0')}`;
    });
    return ['sort', '--parallel=1', input('lines.txt', lines), '-o', '/dev/null'];
  },
};

/** The words that run a program on its input, in bench/data. */
export const programCommand = (name) => COMMANDS[name]();

/** An empty environment keeps the locale out of the trace. */
export const inPlainEnvironment = (command) => [
  'env',
  '-i',
  'PATH=/usr/bin:/bin',
  `XDG_CACHE_HOME=${DATA}/cache`,
  ...command,
];

export const recordCommand = (...args) => recordCommandOf(THIS_BUILD, ...args);
const recordCommandOf = (build, command, file, ...options) =>
  inPlainEnvironment(build.mmulab('record', '--json', '-o', file, ...options, '--', ...command));

const checkEnded = (name, { exitCode, cutShort }) =>
  check(exitCode === 0 && !cutShort, `${name} did not run to its end`);

export function checkWhole(name, { accesses, ...ending }) {
  checkEnded(`the ${name}`, ending);
  check(
    SCALE !== 1 || (accesses >= FEWEST_ACCESSES && accesses <= MOST_ACCESSES),
    `the ${name} made ${accesses} accesses; resize its input`,
  );
}

/** A recording of a whole run. It needs valgrind, gcc and sqlite3. */
export function programTrace(name) {
  const file = path.join(DATA, FOLDER, `${name}${SCALE === 1 ? '' : `-${SCALE}`}.mmut`);
  if (existsSync(file)) return file;
  console.error(`recording ${name}`);
  const unchecked = `${file}.new`;
  checkWhole(name, JSON.parse(execute(recordCommand(programCommand(name), unchecked, '--recorder', 'tool')).stdout));
  renameSync(unchecked, file);
  return file;
}

/** The first 60M accesses of the same. */
export function programStart(name, build = THIS_BUILD) {
  const file = path.join(DATA, FOLDER, nameFor(build, `${name}-60M.mmut`));
  if (!existsSync(file))
    execute(recordCommandOf(build, programCommand(name), file, '--recorder', 'tool', '--limit', '60M'));
  return file;
}

/** A recording of programs/touches.c, which in 64 MiB faults millions of times. */
export function touchesTrace(build = THIS_BUILD) {
  const source = path.join(ROOT, 'bench/programs/touches.c');
  const file = path.join(DATA, nameFor(build, 'touches.mmut'));
  if (!isStale(file, source)) return file;
  console.error('recording touches');
  execute(['cc', '-O2', '-Wall', '-Wextra', '-Werror', '-o', 'touches', source]);
  const unchecked = `${file}.new`;
  const { stdout } = execute(recordCommandOf(build, ['./touches'], unchecked, '--recorder', 'tool'));
  checkEnded('touches', JSON.parse(stdout));
  renameSync(unchecked, file);
  return file;
}

export const generated = (name, ...args) => made(THIS_BUILD, `${name}.mmut`, null, 'generate', ...args, '-o', OUTPUT);

export const zipfTrace = (build = THIS_BUILD) =>
  made(
    build,
    'zipf.mmut',
    null,
    'generate',
    'zipf',
    '--alpha',
    0.9,
    '--pages',
    2 ** 20,
    '--accesses',
    '20M',
    '-o',
    OUTPUT,
  );

// cachesim runs Belady only on a file whose name says oracleGeneral.
const extensionOf = (format) => (format === 'oracle-general' ? 'oracleGeneral' : format);

export const converted = (file, format) =>
  made(THIS_BUILD, `${path.parse(file).name}.${extensionOf(format)}`, file, 'convert', file, OUTPUT, '--to', format);
