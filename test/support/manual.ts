// Runs the commands of a page of the manual, and compares the output that it quotes.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { CLI, ENV, ROOT, scratch } from './cli.js';

export const PAGES = [
  'README.md',
  'traces/README.md',
  ...readdirSync(`${ROOT}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
export const textOf = (page) => readFileSync(`${ROOT}/${page}`, 'utf8');
export const blocksIn = (text) =>
  [...text.matchAll(/^```(\w+)( varies)?\n([\s\S]*?)^```/gm)].map(([, language, varies, body]) => ({
    language,
    varies: varies !== undefined,
    body,
  }));

/** A block that starts with a comment naming a file is that file. */
export const filesIn = (text) =>
  Object.fromEntries(
    blocksIn(text).flatMap(({ body }) => {
      const name = /^(?:\/\/|#) (\S+\.\w+)\n/.exec(body)?.[1];
      return name ? [[name, body]] : [];
    }),
  );

/** Each line of an `sh` block is a command. In a `console` block, a command follows `$`, and its output follows it. */
export const commandsIn = (text) =>
  blocksIn(text).flatMap(({ language, varies, body }) => {
    if (language === 'sh') return body.split('\n').flatMap((command) => (command ? [{ command, quoted: [] }] : []));
    if (language !== 'console') return [];
    return body
      .split(/^\$ /m)
      .slice(1)
      .map((part) => part.split('\n'))
      .map(([command, ...lines]) => ({ command, varies, quoted: lines.filter((line) => !['', '...'].includes(line)) }));
  });

/** Where output varies, as times and recordings do, the words must agree and the figures need not. */
const withoutFigures = (line) =>
  line
    .replace(/\d[\d,.]*(?: ?(?:[KMG]iB?|[nµm]?s|[kmM])\b)?/g, '0')
    .replace(/ +/g, ' ')
    .trim();

function expectQuoted({ command, quoted, varies }, output) {
  const shape = varies ? withoutFigures : (line) => line.trimEnd();
  const lines = output.split('\n').map(shape);
  let next = 0;
  for (const line of quoted) {
    // Rows that are ranked by a measured time may change places.
    next = lines.indexOf(shape(line), varies ? 0 : next) + 1;
    expect(next, `${command}\ndoes not print, in this place:\n${line}\nIt prints:\n${output}`).toBeGreaterThan(0);
  }
}

/** Runs them in order, in a folder that holds `files` and has the package installed. */
export function runCommands(commands, files = {}) {
  const cwd = scratch(files);
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(ROOT, `${cwd}/node_modules/mmulab`);
  for (const each of commands) {
    const script = `set -o pipefail; mmulab() { node "$CLI" "$@"; }; ${each.command}`;
    const { status, stdout, stderr } = spawnSync('bash', ['-c', script], {
      cwd: each.command.startsWith('npm ') ? ROOT : cwd,
      env: { ...ENV, CLI },
      encoding: 'utf8',
    });
    expect(status, `${each.command}\n${stderr}`).toBe(0);
    expectQuoted(each, stderr + stdout);
  }
}
