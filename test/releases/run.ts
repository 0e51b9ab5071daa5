// Runs a release's client and commands against a build, in a folder that has the build installed as `mmulab`.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

const HERE = import.meta.dirname;
const MODULES = path.join(HERE, '../../node_modules');
const TSC_FLAGS = '--strict --skipLibCheck --target es2023 --module nodenext --types node'.split(' ');
const { NODE_EXTRA_CA_CERTS: _slowsStartUp, ...env } = process.env;

/** What each step of the client and each command gave, by its name or its command line. */
export type Results = Record<string, unknown>;

export const readJson = <Value>(release: string, file: string): Value =>
  JSON.parse(readFileSync(path.join(HERE, release, file), 'utf8'));

async function outputOf(cwd: string, program: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { cwd, env })).stdout;
  } catch (error) {
    const { message, stdout } = error as Error & { stdout: string };
    throw new Error(`${message}${stdout}`);
  }
}

export async function runRelease(release: string, build: string): Promise<Results> {
  const folder = mkdtempSync(path.join(tmpdir(), 'mmulab-release-'));
  try {
    cpSync(path.join(HERE, 'inputs'), folder, { recursive: true });
    cpSync(path.join(HERE, release, 'client.ts'), path.join(folder, 'client.ts'));
    writeFileSync(path.join(folder, 'package.json'), '{"type":"module"}');
    mkdirSync(path.join(folder, 'node_modules'));
    symlinkSync(build, path.join(folder, 'node_modules/mmulab'));
    symlinkSync(path.join(MODULES, '@types'), path.join(folder, 'node_modules/@types'));

    await outputOf(folder, path.join(MODULES, '.bin/tsc'), [...TSC_FLAGS, 'client.ts']);
    const results: Results = JSON.parse(await outputOf(folder, process.execPath, ['client.js']));
    // In order, since a command may read what an earlier one wrote.
    for (const command of readJson<string[]>(release, 'commands.json')) {
      const args = [path.join(build, 'dist/cli.cjs'), ...command.split(' '), '--json'];
      results[command] = JSON.parse((await outputOf(folder, process.execPath, args)).replaceAll(folder, '.'));
    }
    return results;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
