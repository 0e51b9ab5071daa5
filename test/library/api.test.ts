// @module-tag long
// What users' programs rely on. A release may add lines to the pinned file, and must never remove or change one.
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { RUN_OPTION_NAMES } from '../../src/machine/options.js';
import { formatNames } from '../../src/trace/choose-reader.js';
import { cli, cliJson, commandNames, ROOT, scratch } from '../support/cli.js';

/** Each path in a JSON value, with the elements of arrays merged. */
function pathsIn(value, prefix) {
  if (Array.isArray(value)) return [prefix, ...value.flatMap((item) => pathsIn(item, `${prefix}[]`))];
  if (typeof value !== 'object' || value === null) return [prefix];
  return Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, `${prefix}.${key}`));
}

test('exports, flags, names and JSON keys are as pinned', async () => {
  const cwd = scratch({ trace: 'map 0 16k rw anon\nwrite 0 16k\nread 0\nread 0x9000\n' });
  const json = (args) => cliJson(args, { cwd });
  const { results, ...bench } = json('bench trace --policy lru --frames 2 --repeats 1');
  const { runs: _reports, ...comparison } = json(
    'compare --refs 1,2,3,4,1,2,5,1,2,3,4,5 --policy opt --baseline fifo --frames 3,4',
  );
  const outputs = {
    report: json('run trace --frames 2 --on-invalid stop --policy opt'),
    steps: json('step trace --frames 2').steps,
    translations: json('translate trace --frames 2').translations,
    dump: json('dump trace --image out'),
    compare: comparison,
    bounds: json('compare --refs 1:w,2,1 --policy lru --frames 1 --cost write=1ms,2ms --bound').bounds,
    curve: json('curve trace --policy lru,fifo --target 1'),
    bench: { ...bench, results: results.map((result) => ({ ...result, report: null })) },
    info: json('info trace'),
    convert: json('convert trace out.rw'),
    check: json('policies --check lru'),
  };
  const given = [];
  const policy = { name: 'probe', create: (frames) => given.push(frames) && { load() {}, victim() {}, remove() {} } };
  new library.Machine({ frames: 1, policy });
  const lines = [
    ...Object.keys(library).map((name) => `export ${name}`),
    ...['access', 'read', 'write', 'map', 'unmap', 'protect', 'fork', 'switchTo', 'exit', 'report'].map(
      (name) => `Machine.${library.Machine.prototype[name].name}`,
    ),
    ...RUN_OPTION_NAMES.map((name) => `option ${name}`),
    ...Object.keys(given[0]).map((name) => `frames.${name}`),
    ...formatNames().map((name) => `format ${name}`),
    ...json('policies').policies.flatMap(({ name, options }) => [
      `policy ${name}`,
      ...Object.entries(options).map(([key, option]) => `policy ${name}:${key}=${option.default}`),
    ]),
    ...commandNames().flatMap((name) =>
      [...cli(`${name} --help`).stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => `${name} ${flag}`),
    ),
    ...['recorded', 'converted'].flatMap((kind) =>
      pathsIn(json(['run', `${ROOT}/test/fixtures/version-2-${kind}.mmut`, '--functions']), 'json report'),
    ),
    ...Object.entries(outputs).flatMap(([name, output]) => pathsIn(output, `json ${name}`)),
  ];
  await expect(`${[...new Set(lines)].sort().join('\n')}\n`).toMatchFileSnapshot('../fixtures/public-surface.txt');
});
