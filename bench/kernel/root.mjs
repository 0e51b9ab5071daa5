// Lays out programs as the guest sees them: the host's files at their own paths, and the inputs in /case.
import { chmodSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cachePath, contentDigest, digest, madeOnce } from './cache.mjs';
import { ENVIRONMENT, PROGRAMS } from './programs.mjs';
import { output } from './tools.mjs';

const LOADER_CACHE = '/etc/ld.so.cache';
const prepared = new Map();

const withLibraries = (program) =>
  path.isAbsolute(program) ? [program, ...(output(['ldd', program]).match(/\/\S+(?= \(0x)/g) ?? [])] : [];

function writeInputs(inputs, folder) {
  mkdirSync(folder);
  for (const [name, content] of Object.entries(inputs)) {
    writeFileSync(path.join(folder, name), content);
    chmodSync(path.join(folder, name), 0o755);
  }
}

function prepare(name) {
  const { command, inputs, starts = [], needs = [] } = PROGRAMS[name]();
  const hostFiles = [...[command[0], ...starts].flatMap(withLibraries), ...needs];
  const inputDigests = Object.entries(inputs).map(([file, content]) => [file, digest(content.toString('base64'))]);
  const key = digest(command, ENVIRONMENT, inputDigests, hostFiles.map(contentDigest));
  const folder = madeOnce(cachePath('inputs', `${name}-${key}`), (partial) => writeInputs(inputs, partial));
  return { name, command, hostFiles, inputDigests, folder, key };
}

/** A program with its inputs written to `folder`, and a `key` that changes when anything that it reads does. */
export function programNamed(name) {
  if (!prepared.has(name)) prepared.set(name, prepare(name));
  return prepared.get(name);
}

/** All programs of one boot share /case. */
function checkInputsApart(programs) {
  const seen = new Map();
  for (const [file, content] of programs.flatMap(({ inputDigests }) => inputDigests)) {
    if ((seen.get(file) ?? content) !== content) throw new Error(`two programs have different inputs named ${file}`);
    seen.set(file, content);
  }
}

export function buildRoot(programs, root) {
  checkInputsApart(programs);
  for (const folder of ['dev', 'var/tmp']) mkdirSync(path.join(root, folder), { recursive: true });
  // Python trusts its compiled modules only while their sources keep their times.
  const options = { recursive: true, dereference: true, preserveTimestamps: true };
  for (const file of new Set([LOADER_CACHE, ...programs.flatMap(({ hostFiles }) => hostFiles)])) {
    cpSync(file, path.join(root, file), options);
  }
  for (const { folder } of programs) cpSync(folder, path.join(root, 'case'), options);
}
