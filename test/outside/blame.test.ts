// Callers, source lines and TLB misses of `run --functions`. Needs Linux, valgrind and a C compiler.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, cliJson, scratch } from '../support/cli.js';

const SOURCE = `${import.meta.dirname}/programs/callers.c`;
const LINES = readFileSync(SOURCE, 'utf8').split('\n');
const lineOf = (name) => `callers.c:${LINES.findIndex((line) => line.endsWith(`// ${name}`)) + 1}`;
const total = (sites, count) => sites.reduce((sum, site) => sum + count(site), 0);

function recorded(flags) {
  const cwd = scratch();
  execFileSync('cc', ['-O2', '-pthread', '-U_FORTIFY_SOURCE', ...flags.split(' '), '-o', 'callers', SOURCE], { cwd });
  const { status, stderr } = cli(['record', '-o', 'out.mmut', '--', './callers'], { cwd });
  expect(status, stderr).toBe(0);
  return { cwd, ...cliJson(['run', 'out.mmut', '--functions'], { cwd }) };
}

test.each(['-g', '-g -static', '-g -fcf-protection -Wl,-z,ibtplt,-z,now'])(
  "with %s, the library's faults go to the line that called it",
  (flags) => {
    const { cwd, sites, functions, faults, tlb } = recorded(flags);
    const pages = { ends_in_a_jump: 50, compare: 20, sorts: 150, in_thread: 30, beside_thread: 40, interrupted: 60 };
    for (const [name, least] of Object.entries(pages)) {
      const own = sites.filter(({ caller }) => caller?.name === name && caller.line === lineOf(name));
      // The library's own code and data fault too.
      const more = name === 'sorts' ? 75 : 12;
      expect(
        total(own, (site) => site.faults.total),
        name,
      ).toBeGreaterThanOrEqual(least);
      expect(
        total(own, (site) => site.faults.total),
        name,
      ).toBeLessThanOrEqual(least + more);
    }
    expect(sites.find(({ name }) => name === 'stores')).toMatchObject({
      line: lineOf('stores'),
      caller: null,
      faults: { total: 70 },
      tlbMisses: 70,
    });
    for (const list of [sites, functions]) expect(total(list, (one) => one.faults.total)).toBe(faults.total);
    expect(total(sites, (site) => site.tlbMisses)).toBe(tlb.misses);
    const { stdout } = cli(['run', 'out.mmut', '--functions'], { cwd });
    expect(stdout).toMatch(new RegExp(`interrupted +${lineOf('interrupted')} +6\\d`));
    expect(stdout).toMatch(/Called by +Line +TLB misses/);
  },
);

test('a reduced trace blames the same functions, and gives no callers or TLB misses', () => {
  const { cwd } = recorded('-g');
  cliJson(['convert', 'out.mmut', 'reduced.mmut', '--reduce'], { cwd });
  const [full, reduced] = ['out.mmut', 'reduced.mmut'].map((file) =>
    cliJson(['run', file, '--functions', '--frames', '300', '--policy', 'lru'], { cwd }),
  );
  expect(reduced.functions).toEqual(full.functions);
  expect(reduced.sites.filter(({ caller, tlbMisses }) => caller !== null || tlbMisses !== null)).toEqual([]);
});

test('a row without a symbol says why', () => {
  const { cwd, sites } = recorded('-s');
  const reasons = (file) => sites.filter((site) => site.file === file).map(({ noSymbol }) => noSymbol);
  expect(reasons('callers')).toContain('stripped');
  expect(sites.map(({ noSymbol }) => noSymbol)).toContain('madeAtRunTime');
  expect(sites[0].caller).toEqual({ name: null, file: 'callers', noSymbol: 'stripped', line: null });
  expect(cli(['run', 'out.mmut', '--functions'], { cwd }).stdout).toMatch(/\(stripped file\) +callers/);
  const withoutTlb = cliJson(['run', 'out.mmut', '--functions', '--tlb', 'none'], { cwd });
  expect(withoutTlb.sites[0].tlbMisses).toBeNull();
});
