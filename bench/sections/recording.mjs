import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { checkWhole, inPlainEnvironment, PROGRAMS, programCommand } from '../inputs.mjs';
import { count, DATA, execute, node, printHead, printRow, ROOT, seconds } from '../measure.mjs';
import { recordWatched } from '../watched-recording.mjs';

const LACKEY_ACCESSES = 3_000_000;
const FILE = path.join(DATA, 'timed.mmut');

const record = (command, ...options) => recordWatched(command, FILE, ...options);

function baseline(name, ...args) {
  const command = node('--import', 'tsx', path.join(ROOT, 'bench/baselines', name), ...args);
  return JSON.parse(execute(inPlainEnvironment(command)).stdout);
}

// The tool is built before anything is timed.
await record(['true'], '--recorder', 'tool');
const runs = [];
for (const name of PROGRAMS) {
  const command = programCommand(name);
  const whole = await record(command);
  checkWhole(name, whole);
  runs.push({
    name,
    whole,
    bytes: statSync(FILE).size,
    sampled: baseline('version-1-size.mjs', FILE),
    tenth: await record(command, '--limit', Math.ceil(whole.accesses / 10)),
    lackey: await record(command, '--recorder', 'lackey', '--limit', LACKEY_ACCESSES),
    alone: baseline('drained-tool.mjs', ...command),
  });
}
rmSync(FILE);

const rateOf = (result) => result.accesses / result.seconds;
const millions = (result) => `${(rateOf(result) / 1e6).toPrecision(3)}M`;

printHead(`Recording whole runs to a file, against lackey on their first ${count(LACKEY_ACCESSES)} accesses`, [
  'Program',
  'Accesses',
  'Time',
  'Accesses a second',
  'Lackey',
  'Speed-up',
]);
for (const { name, whole, lackey } of runs)
  printRow(
    name,
    count(whole.accesses),
    seconds(whole),
    millions(whole),
    millions(lackey),
    `${(rateOf(whole) / rateOf(lackey)).toFixed(0)}×`,
  );

printHead('Peak memory while recording', [
  'Program',
  'mmulab, a tenth',
  'mmulab, all',
  'valgrind and program, a tenth',
  'valgrind and program, all',
]);
for (const { name, whole, tenth } of runs)
  printRow(name, ...[tenth.own, whole.own, tenth.valgrind, whole.valgrind].map((peak) => `${peak.toFixed(0)} MB`));

printHead('Bytes an access', ['Program', 'The file', 'Sampled chunks', 'The same in version 1']);
for (const { name, whole, bytes, sampled } of runs)
  printRow(name, ...[bytes / whole.accesses, sampled.version2, sampled.version1].map((size) => size.toFixed(3)));

printHead('What bounds it: accesses a second', [
  'Program',
  'The tool into a drained pipe',
  'To a file',
  'Bytes an access in the pipe',
  "mmulab's share of a core",
]);
for (const { name, whole, alone } of runs)
  printRow(
    name,
    millions({ ...whole, ...alone }),
    millions(whole),
    (alone.bytes / whole.accesses).toFixed(1),
    `${((100 * whole.busy) / whole.seconds).toFixed(0)}%`,
  );
