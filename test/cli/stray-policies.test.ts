import { expect, test } from 'vitest';
import { cli, scratch } from '../support/cli.js';

const COMMANDS = [
  'run --refs 1,2,3,1 --frames 2',
  'compare demo:sort --limit 500 --frames 2,3 --workers 2',
  'bench demo:sort --limit 500 --frames 2 --repeats 1 --budget 200ms',
];

function runWith(command, statement) {
  const policy = `export default { create() {\n${statement};\nreturn { load() {}, remove() {}, victim: () => 0 }; } };`;
  return cli(`${command} --policy ./mine.mjs --json`, { cwd: scratch({ 'mine.mjs': policy }) });
}

test.each(COMMANDS)('what a policy prints goes to standard error: %s', (command) => {
  const { status, stdout, stderr } = runWith(command, "console.log('logged'); process.stdout.write('written\\n')");
  expect(stderr).toContain('logged\nwritten\n');
  expect([status, typeof JSON.parse(stdout)]).toEqual([0, 'object']);
});

const STRAYS = [
  ["setTimeout(() => { throw new Error('late'); })", './mine.mjs:2'],
  ["Promise.reject(new Error('late'))", './mine.mjs:2'],
  ["Promise.reject('late')", './mine.mjs'],
];

test.each(COMMANDS.flatMap((command) => STRAYS.map((stray) => [command, ...stray])))(
  'a stray error is put to its policy: %s, %s',
  (command, statement, place) => {
    const { status, stderr } = runWith(command, statement);
    expect(status).toBe(1);
    const lines = stderr.trimEnd().split('\n');
    expect(lines.length).toBeLessThanOrEqual(command.startsWith('compare') ? 2 : 1);
    for (const line of lines)
      expect(line).toContain(`policy ${place} failed in a timer or a promise that nothing waits for: late`);
  },
);
