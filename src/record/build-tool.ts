// Builds the valgrind tool on first use. It links with valgrind's GPL archives, so only its source is shipped.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { onAbruptEnd } from '../support/cleanup.js';
import { messageOf } from '../support/errors.js';
import { findProgram } from './programs.js';

export const TOOL_NAME = 'mmulab';
const SOURCE = fileURLToPath(new URL('tool/', import.meta.url));
const INSTALL =
  'on Debian or Ubuntu: sudo apt-get install gcc valgrind; on Fedora: sudo dnf install gcc valgrind-devel';
const run = promisify(execFile);

/** The tool cannot be had here. The message says why, and what to install. */
export class NoTool extends Error {}

/** The variables of valgrind.pc, and its version. */
function describeValgrind(launcher: string): Record<string, string> {
  const libraries = ['lib', 'lib64'].map((name) => path.join(launcher, '../..', name));
  const multiarch = (folder: string): string[] =>
    fs.existsSync(folder)
      ? fs.readdirSync(folder).flatMap((name) => (name.includes('-linux-') ? path.join(folder, name) : []))
      : [];
  const folders = [...libraries, ...libraries.flatMap(multiarch)].map((folder) => path.join(folder, 'pkgconfig'));
  const file = [...folders, ...(process.env.PKG_CONFIG_PATH?.split(':') ?? [])]
    .map((folder) => path.join(folder, 'valgrind.pc'))
    .find((candidate) => fs.existsSync(candidate));
  if (!file) throw new NoTool(`valgrind's headers are not installed (${INSTALL})`);
  const variables: Record<string, string> = {};
  for (const [, name, value] of fs.readFileSync(file, 'utf8').matchAll(/^(\w+)[=:] *(.*)$/gm))
    variables[name] = value.replace(/\$\{(\w+)\}/g, (_, other) => variables[other] ?? '');
  return variables;
}

function compilerArguments(valgrind: Record<string, string>, sources: string[], output: string): string[] {
  const { arch, platform, includedir, libdir, valt_load_address: loadAddress } = valgrind;
  const archives = ['coregrind', 'vex', 'gcc-sup'].map((name) => `${libdir}/valgrind/lib${name}-${platform}.a`);
  return [
    ...[
      '-O2',
      '-Wall',
      '-Wextra',
      '-fno-stack-protector',
      '-fno-builtin',
      '-fno-strict-aliasing',
      '-fno-pie',
      '-no-pie',
    ],
    ...[`VGA_${arch}`, 'VGO_linux', `VGP_${arch}_linux`, `VGPV_${arch}_linux_vanilla`].map((name) => `-D${name}=1`),
    ...(process.env.CFLAGS?.split(/\s+/).filter(Boolean) ?? []),
    ...['-isystem', includedir, ...sources, '-o', output],
    ...['-static', '-nodefaultlibs', '-nostartfiles', '-u', '_start', '-s', `-Wl,-Ttext-segment=${loadAddress}`],
    '-Wl,--wrap=vgModuleLocal_get_linux_syscall_entry',
    ...['-Wl,--start-group', ...archives.filter((archive) => fs.existsSync(archive)), '-lgcc', '-Wl,--end-group'],
  ];
}

async function compileInto(folder: string, valgrind: Record<string, string>, sources: string[]): Promise<void> {
  const compiler = [process.env.CC ?? '', 'cc', 'gcc', 'clang'].map(findProgram).find(Boolean);
  if (!compiler) throw new NoTool(`there is no C compiler (${INSTALL})`);
  const draft = fs.mkdtempSync(`${folder}.`);
  const removeDraft = (): void => fs.rmSync(draft, { recursive: true, force: true });
  const cancelCleanUp = onAbruptEnd(removeDraft);
  try {
    await run(compiler, compilerArguments(valgrind, sources, path.join(draft, `${TOOL_NAME}-${valgrind.platform}`)));
    // Valgrind reads this from the tool's folder.
    fs.writeFileSync(path.join(draft, 'default.supp'), '');
    fs.renameSync(draft, folder);
  } catch (error) {
    // Of two that build at once, the later finds the folder there, and whole.
    if (fs.existsSync(folder)) return;
    const reason = /^.*(?:error|undefined reference).*$/m.exec((error as { stderr?: string }).stderr ?? '')?.[0];
    throw new NoTool(`the compiler failed: ${reason ?? messageOf(error).split('\n')[0]} (${INSTALL})`, {
      cause: error,
    });
  } finally {
    removeDraft();
    cancelCleanUp();
  }
}

/** Returns the folder that holds the tool. `launcher` is valgrind's program. */
export async function buildTool(launcher: string): Promise<string> {
  const valgrind = describeValgrind(fs.realpathSync(launcher));
  if (!['amd64', 'arm64'].includes(valgrind.arch))
    throw new NoTool(`it is written for x86-64 and AArch64, not ${valgrind.arch}`);
  const files = fs
    .readdirSync(SOURCE)
    .map((name) => path.join(SOURCE, name))
    .sort();
  const hash = createHash('sha256').update(JSON.stringify([valgrind, process.env.CFLAGS]));
  for (const file of files) hash.update(fs.readFileSync(file));
  const cache = path.resolve(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'mmulab');
  const folder = path.join(cache, `recorder-${valgrind.Version}-${hash.digest('hex').slice(0, 16)}`);
  if (fs.existsSync(folder)) return folder;
  try {
    fs.mkdirSync(cache, { recursive: true });
    fs.accessSync(cache, fs.constants.W_OK);
  } catch {
    throw new NoTool(`${cache} cannot be written (XDG_CACHE_HOME names another folder)`);
  }
  await compileInto(
    folder,
    valgrind,
    files.filter((file) => file.endsWith('.c')),
  );
  return folder;
}
