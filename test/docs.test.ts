// @module-tag long
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findProgram } from '../src/record/programs.js';
import { CLI, cli, commandNames, ENV, ROOT, scratch } from './support/cli.js';

const PAGES = [
  'README.md',
  'traces/README.md',
  ...readdirSync(`${ROOT}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(`${ROOT}/${page}`, 'utf8');
const blocksIn = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([\\s\\S]*?)^\`\`\``, 'gm'))].map(([, body]) => body);

/** Runs the lines that call mmulab or node, in order, in a folder that holds `files` and has the package installed. */
function runCommands(lines, files = {}) {
  const cwd = scratch(files);
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(ROOT, `${cwd}/node_modules/mmulab`);
  const recordings = lines.flatMap((line) => / record .*?-o (\S+)/.exec(line)?.[1] ?? []);
  const needsValgrind = (line) => [' -- ', ...recordings].some((word) => line.includes(word));
  const needsMore = (line) => line.includes('--slurm') || (needsValgrind(line) && !findProgram('valgrind'));
  const commands = lines.filter((line) => /^(?:mmulab|node) |\| mmulab /.test(line) && !needsMore(line));
  for (const command of commands) {
    const { status, stderr } = spawnSync(
      'bash',
      ['-c', `set -o pipefail; mmulab() { node "$CLI" "$@"; }; ${command}`],
      { cwd, env: { ...ENV, CLI }, encoding: 'utf8' },
    );
    expect(status, `${command}\n${stderr}`).toBe(0);
  }
  return commands.length + lines.filter(needsMore).length;
}

test.each(PAGES.filter((page) => /^(?:mmulab|node) /m.test(blocksIn(textOf(page), 'sh').join(''))))(
  'the commands of %s run',
  (page) => {
    // A block of code that starts with a comment naming a file is that file.
    const files = [...blocksIn(textOf(page), 'js'), ...blocksIn(textOf(page), 'text')].flatMap((body) => {
      const name = /^(?:\/\/|#) (\S+\.\w+)\n/.exec(body)?.[1];
      return name ? [[name, body]] : [];
    });
    expect(runCommands(blocksIn(textOf(page), 'sh').join('').split('\n'), Object.fromEntries(files))).toBeGreaterThan(
      0,
    );
  },
);

test("the README's policy can be imported for the library", () => {
  const use = `import { checkPolicy, Machine } from 'mmulab';
    import policy from './my-fifo.mjs';
    new Machine({ frames: 1, policy });
    process.exitCode = (await checkPolicy(policy)).length;`;
  const policy = blocksIn(textOf('README.md'), 'js').find((body) => body.startsWith('// my-fifo.mjs'));
  runCommands(['node use.mjs'], { 'my-fifo.mjs': policy, 'use.mjs': use });
});

test.each(commandNames())('the help of %s has examples that run', (name) => {
  const examples = /^Examples?:\n([\s\S]*)/m
    .exec(cli(`${name} --help`).stdout)[1]
    .trim()
    .split(/\n */);
  expect(examples.at(-1)).toContain(`mmulab ${name}`);
  runCommands(examples);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
    path.join(ROOT, path.dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
