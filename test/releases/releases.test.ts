// @module-tag long
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { CORRECTIONS } from './corrections.js';
import { readJson, runRelease } from './run.js';

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^[0-9a-f]{7,}$/.test(name));

const typeOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/** What `now` has lost or changed. An object may gain keys, and a list whose items have names may gain items. */
function breaks(then, now, mayDiffer, keys = []) {
  const key = keys.join('.');
  const changed = [`${key}: ${JSON.stringify(then)} is now ${JSON.stringify(now)}`.slice(0, 200)];
  const isFree = mayDiffer(key);
  if (isFree && now !== undefined && (then === null || now === null)) return [];
  if (typeOf(then) !== typeOf(now)) return changed;
  if (then === null || typeof then !== 'object') return isFree || then === now ? [] : changed;
  if (!Array.isArray(then))
    return Object.keys(then).flatMap((name) => breaks(then[name], now[name], mayDiffer, [...keys, name]));
  if (key === 'policies') return breaks(byName(then), byName(now), mayDiffer, keys);
  if (then.length !== now.length && !isFree) return changed;
  return then.slice(0, now.length).flatMap((item, index) => breaks(item, now[index], mayDiffer, [...keys, index]));
}

const byName = (items) => Object.fromEntries(items.map((item) => [item.name, item]));

test.concurrent.each(RELEASES)('the client and the commands of release %s give what they gave', async (release) => {
  const results = await runRelease(release, ROOT);
  const found = Object.entries(readJson(release, 'results.json')).flatMap(([name, then]) => {
    const mayDiffer = (path) => CORRECTIONS.some(({ of, key }) => (!of || of.test(name)) && key.test(path));
    return breaks(then, results[name], mayDiffer).map((problem) => `${name} -> ${problem}`);
  });
  expect(found).toEqual([]);
});

test('a lost key, another value and another type are breaks, and a new key is none', () => {
  const then = { kept: 1, lost: 2, list: [1, 2], corrected: 3, retyped: 4, other: 5 };
  const now = { kept: 1, list: [1], corrected: 9, retyped: '4', other: 6, added: 7 };
  const found = breaks(then, now, (key) => /corrected|retyped/.test(key));
  expect(found.map((problem) => problem.split(':')[0])).toEqual(['lost', 'list', 'retyped', 'other']);
});
