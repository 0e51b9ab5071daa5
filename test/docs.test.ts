// @module-tag long
import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findProgram } from '../src/record/programs.js';
import { cli, commandNames, ROOT } from './support/cli.js';
import { commandsIn, filesIn, PAGES, runCommands, textOf } from './support/manual.js';

/** These are steps of CI itself, or need a cluster, which the test of Slurm sets up. */
const RUN_ELSEWHERE = /^npm (?:ci|link|test|run (?:lint|test:))|^\.ci\/run| --slurm/;
const toRun = (commands) => commands.filter(({ command }) => !RUN_ELSEWHERE.test(command));
const records = (commands) => commands.some(({ command }) => / -- /.test(command));

test.for(PAGES.filter((page) => toRun(commandsIn(textOf(page))).length > 0))(
  'the commands of %s run, and print what it quotes',
  { timeout: 600_000 },
  (page, { skip }) => {
    const commands = toRun(commandsIn(textOf(page)));
    skip(records(commands) && !findProgram('valgrind'), 'it needs valgrind');
    runCommands(commands, filesIn(textOf(page)));
  },
);

test("the README's policy can be imported for the library", () => {
  const use = `import { checkPolicy, Machine } from 'mmulab';
    import policy from './my-fifo.mjs';
    new Machine({ frames: 1, policy });
    process.exitCode = (await checkPolicy(policy)).length;`;
  runCommands([{ command: 'node use.mjs', quoted: [] }], { ...filesIn(textOf('README.md')), 'use.mjs': use });
});

test.each(commandNames())('the help of %s has examples that run', (name) => {
  const examples = /^Examples?:\n((?: +.*\n)+)/m
    .exec(cli(`${name} --help`).stdout)[1]
    .trim()
    .split(/\n */);
  expect(examples.at(-1)).toContain(`mmulab ${name}`);
  const commands = toRun(examples.map((command) => ({ command, quoted: [] })));
  runCommands(commands.filter((command) => findProgram('valgrind') || !records([command])));
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
    path.join(ROOT, path.dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
