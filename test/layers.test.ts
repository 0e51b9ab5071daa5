import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';

const SOURCE = path.join(import.meta.dirname, '../src');
const LAYERS = [
  'cli',
  'index.ts',
  'library',
  'report',
  'study',
  'inspect',
  'record',
  'machine',
  'fast',
  'kernel',
  'hardware',
  'policies',
  'trace',
  'support',
];

const folderOf = (file) => file.split(path.sep)[0];
const imports = readdirSync(SOURCE, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(path.join(SOURCE, file), 'utf8').matchAll(/(?:from |import[ (])'(\.[^']+)'/g)].map(
      ([, target]) => ({
        file,
        target: path.join(path.dirname(file), target),
      }),
    ),
  );

test('imports go one way', () => {
  const layerOf = (file) => LAYERS.indexOf(folderOf(file));
  expect(imports.filter(({ file, target }) => layerOf(file) < 0 || layerOf(target) < layerOf(file))).toEqual([]);
});

test('the shortcuts have one way in, so the model stands without them', () => {
  const entering = imports.filter(({ file, target }) => folderOf(target) === 'fast' && folderOf(file) !== 'fast');
  expect(entering).toEqual([{ file: 'machine/simulation.ts', target: 'fast/index.js' }]);
});

test('no files import each other in a circle, types included', () => {
  const circles = [];
  const seen = new Set();
  const visit = (file, importers) => {
    if (importers.includes(file)) circles.push([...importers.slice(importers.indexOf(file)), file].join(' > '));
    if (seen.has(file)) return;
    seen.add(file);
    for (const { target } of imports.filter((each) => each.file === file))
      visit(target.replace(/\.js$/, '.ts'), [...importers, file]);
  };
  for (const { file } of imports) visit(file, []);
  expect(circles).toEqual([]);
});
