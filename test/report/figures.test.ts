// @module-tag long
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { replayTrace } from '../../src/machine/replay.js';
import { resolveSettings } from '../../src/machine/settings.js';
import { chooseBuiltIn } from '../../src/policies/choice.js';
import { Timeline } from '../../src/study/timeline.js';
import { cli, expectRefusal, scratch } from '../support/cli.js';
import { openBytes } from '../support/traces.js';

test("--svg writes a figure, in which a user's text stays text", () => {
  const cwd = scratch({ 'a<b>&.txt': '1 2 3 1 2 4:w 1' });
  const args = ['compare', 'a<b>&.txt', '--format', 'pages', '--frames', '1..4', '--svg', 'out.svg'];
  expect(cli(args, { cwd }).status).toBe(0);
  const svg = readFileSync(`${cwd}/out.svg`, 'utf8');
  expect(svg).toMatch(/^<svg [^>]*xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  expect(svg).toContain('>clock</text>');
  expect(svg).not.toContain('<b>');
  expectRefusal([...args, '--figure', 'nothing'], /--figure takes 1 \(Faults/, { cwd });
});

test('each row of the address plot is of one mapping, also where pages came without a fault', async () => {
  const script = 'map 0 12K rx file program\nmap 12K 4M rx file loader\nfetch 0 4108K\n';
  let timeline = null;
  await replayTrace(await openBytes(Buffer.from(script)), resolveSettings({ os: 'linux' }), chooseBuiltIn('lru'), {
    attach(simulation) {
      timeline = new Timeline(simulation);
    },
    afterBatch: () => timeline.noteBatch(),
  });
  const [first, ...rest] = timeline.rows();
  expect(first).toMatchObject({ name: 'program', pages: 3 });
  expect(new Set(rest.map(({ name }) => name))).toEqual(new Set(['loader']));
});

const REFS = `--refs ${'1,2,1,3,4,'.repeat(40)}`;
const moduleOf = (victim) =>
  `export default { name: 'own', needs: 'faults', create: () => ({ load() {}, remove() {}, victim: () => ${victim} }) };`;

/** What a study prints, its page's data, and one of its figures. */
function outputsOf(args, files) {
  const cwd = scratch(files);
  const { stdout } = cli(`${args} --html page.html --svg figure.svg`, { cwd });
  const [, data] = /id="data"[^>]*>(.*?)<\/script>/s.exec(readFileSync(`${cwd}/page.html`, 'utf8'));
  return { stdout, page: JSON.parse(data), svg: readFileSync(`${cwd}/figure.svg`, 'utf8') };
}

test("a curve's page names a policy that failed, and the line that is left", () => {
  const { page, svg } = outputsOf(`curve ${REFS} --policy ./own.mjs,clock --frames 2,3`, { 'own.mjs': moduleOf(99) });
  expect(page.title).not.toMatch(/every/i);
  expect(page.notes.filter((note) => /^No result for .*own\.mjs/.test(note))).toHaveLength(2);
  expect(svg).toContain('>clock</text>');
});

test('a policy keeps its colour in a chart that another has dropped out of', () => {
  const args = `bench ${REFS} --policy ./own.mjs,lru --frames 2,3 --repeats 1 --budget 100ms --figure Steps`;
  const { page, svg } = outputsOf(args, { 'own.mjs': moduleOf(0) });
  expect(page.figures.map(({ series }) => series)).toEqual(new Array(3).fill(['own', 'lru †']));
  const [first, second] = ['#0072b2', '#d55e00'];
  expect([first, second, '>own<', '>lru †<'].map((text) => svg.includes(text))).toEqual([false, true, false, true]);
});

test.each([
  ['curve', /against memory[\s\S]*^ +8 KiB +12 KiB$/m],
  ['bench --repeats 1 --budget 100ms --figure Steps', /^Policy +Memory.*\nlru +8 KiB/m],
])('%s goes by bytes if --memory gave them', (command, text) => {
  const { stdout, page, svg } = outputsOf(`${command} ${REFS}5,1,2,3,1,2,3 --policy lru --memory 8KiB,12KiB`);
  expect(stdout).toMatch(text);
  expect(svg).toContain('>12 KiB</text>');
  expect(JSON.stringify(page.figures)).not.toContain('Frames');
  // The knee lies past these sizes, so no figure can show it.
  expect(JSON.stringify(page.figures)).not.toMatch(/knee|rules/);
});

test('each size on a log axis has its label', () => {
  const { svg } = outputsOf(`curve ${REFS} --memory 32KiB..1MiB`);
  for (const size of [32, 64, 128, 256, 512]) expect(svg).toContain(`>${size} KiB</text>`);
});
