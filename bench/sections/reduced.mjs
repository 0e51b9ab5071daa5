import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { databaseCommand, inPlainEnvironment, programCommand, recordCommand, scaled } from '../inputs.mjs';
import { check, count, DATA, execute, json, mmulab, printHead, printRow, ROOT, seconds, times } from '../measure.mjs';
import { recordWatched } from '../watched-recording.mjs';

const [FULL, CONVERTED, REDUCED] = ['full', 'converted', 'reduced'].map((name) =>
  path.join(DATA, `${name}-${process.pid}.mmut`),
);
const megabytes = (value) => `${value.toFixed(0)} MB`;
const python = (rounds) => ['python3', path.join(ROOT, 'bench/programs/counts.py'), String(scaled(rounds))];
const timed = (command) => execute(inPlainEnvironment(command));

async function recordReduced(command) {
  const result = await recordWatched(command, REDUCED, '--reduce');
  check(result.exitCode === 0 && !result.cutShort, `${command[0]} did not run to its end`);
  return result;
}

async function speed() {
  printHead('Reduced recordings', [
    'Program',
    'Accesses',
    'Kept',
    'Recording',
    'Against valgrind --tool=none',
    'Against native',
    'File',
    'Replay',
    'Goals',
  ]);
  for (const [command, slowest, largest] of [
    [databaseCommand(210_000), 3.5, 30],
    [python(150_000), 4.5],
  ]) {
    const [native, none] = [command, ['valgrind', '-q', '--tool=none', ...command]].map(timed);
    const recording = await recordReduced(command);
    const size = statSync(REDUCED).size / 1e6;
    const replay = execute(mmulab('run', REDUCED, '--frames', '50%', '--json'));
    const misses = [
      recording.seconds > slowest * none.seconds && `over ${slowest}×`,
      size > largest && `over ${largest} MB`,
      replay.seconds > recording.seconds / 10 && 'the replay takes over a tenth',
    ].filter(Boolean);
    printRow(
      command[0],
      count(recording.accesses),
      count(JSON.parse(replay.stdout).trace.reduced.kept),
      seconds(recording),
      times(recording, none),
      times(recording, native),
      `${size.toFixed(1)} MB`,
      seconds(replay),
      misses.join('; ') || 'met',
    );
  }
}

/** A trial finds how many rounds take the program a quarter of a minute, and a whole one. */
async function memory() {
  execute(['cc', '-O2', '-Wall', '-Wextra', '-Werror', '-o', 'chase', path.join(ROOT, 'bench/programs/chase.c')]);
  const TRIAL_ROUNDS = 100;
  const roundsASecond = TRIAL_ROUNDS / timed(['./chase', String(TRIAL_ROUNDS)]).seconds;
  printHead('Peak memory of a reduced recording', [
    'Native',
    'Accesses',
    'Recording',
    'mmulab',
    'valgrind and program',
  ]);
  for (const length of [15, 60]) {
    const command = ['./chase', String(scaled(length * roundsASecond))];
    const native = timed(command);
    const recording = await recordReduced(command);
    const peaks = [recording.own, recording.valgrind].map(megabytes);
    printRow(seconds(native), count(recording.accesses), seconds(recording), ...peaks);
  }
}

const SHARES = [0.5, 0.8];
/** Each with its options, and the goals for its median and worst error, in percent. */
const POLICIES = [
  ['lru', [], 0, 0],
  ['opt', [], 0, 0],
  ['clock', [], 0.5, 0.5],
  ['linux-lru', ['--os', 'linux'], 1.5, 8],
  ['mglru', ['--os', 'linux'], 1.5, 8],
];

function spreadOf(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return [(sorted[sorted.length / 2 - 1] + sorted[sorted.length / 2]) / 2, sorted.at(-1)];
}

/** Only `convert` can reduce the very run of the full trace. The tool's is a second run, which may differ a little. */
async function errors() {
  const documents = ['python3', '-S', path.join(ROOT, 'bench/kernel/scripts/documents.py')];
  const commands = [...['compiler', 'database', 'sort'].map(programCommand), ['env', 'PYTHONHASHSEED=0', ...documents]];
  const found = POLICIES.map(() => [[], []]);
  for (const command of commands) {
    execute(recordCommand(command, FULL));
    execute(mmulab('convert', FULL, CONVERTED, '--reduce'));
    await recordReduced(command);
    const { footprint } = json('info', FULL);
    for (const [index, [policy, options]] of POLICIES.entries())
      for (const share of SHARES) {
        const frames = Math.max(Math.round(share * footprint), 256);
        const [full, ...reduced] = [FULL, CONVERTED, REDUCED].map(
          (file) => json('run', file, '--policy', policy, '--frames', frames, ...options).faults.major,
        );
        for (const [way, faults] of reduced.entries())
          found[index][way].push((100 * Math.abs(faults - full)) / Math.max(full, 1));
      }
  }
  printHead('Error in major faults: four programs, at 50% and 80% of their pages', [
    'Policy',
    'The same run, median',
    'Worst',
    'A second run, median',
    'Worst',
    'Goals',
  ]);
  for (const [index, [policy, , medianGoal, worstGoal]] of POLICIES.entries()) {
    const figures = found[index].flatMap(spreadOf);
    const [median, worst] = figures;
    const isMet = median <= medianGoal && worst <= worstGoal;
    printRow(policy, ...figures.map((error) => `${error.toFixed(2)}%`), isMet ? 'met' : 'missed');
  }
}

// The tool is built before anything is timed. PARTS=speed,errors runs only those.
await recordReduced(['true']);
for (const [name, part] of Object.entries({ speed, memory, errors }))
  if (process.env.PARTS?.split(',').includes(name) ?? true) await part();
for (const file of [FULL, CONVERTED, REDUCED]) rmSync(file, { force: true });
