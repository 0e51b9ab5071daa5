// Needs Linux, valgrind, and a C compiler with a static C library.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cli, cliJson, expectRefusal } from '../support/cli.js';

const cwd = mkdtempSync(path.join(tmpdir(), 'mmulab-reduced-'));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));
beforeAll(() => {
  const source = path.join(import.meta.dirname, 'programs/churn.c');
  execFileSync('cc', ['-O1', '-g', '-Wall', '-Wextra', '-Werror', '-static', '-o', 'churn', source], {
    cwd,
  });
});

/** `cliJson` would put its --json among the program's arguments. */
function withProgram(words, way) {
  const { status, stdout, stderr } = cli([...words, '--json', '--', './churn', way], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

function record(file, way, ...options) {
  const result = withProgram(['record', '-o', file, ...options], way);
  expect(result.exitCode === 0 || result.cutShort).toBe(true);
  return result;
}

const run = (...words) => cliJson(['run', ...words], { cwd });

function countsOf(file, frames) {
  const { accesses, faults, writeBacks } = run(file, '--policy', 'lru', '--frames', String(frames));
  return { accesses, faults, writeBacks };
}

test.each(['alone', 'calls', 'signals', 'threads', 'fork'])('LRU counts are those of a full recording: %s', (way) => {
  record('full.mmut', way);
  for (const [minFrames, sizes] of [
    [4, [4]],
    [32, [32, 33, 100]],
    [256, [256]],
  ]) {
    record('reduced.mmut', way, '--reduce', '--min-frames', String(minFrames));
    for (const frames of sizes) {
      const full = countsOf('full.mmut', frames);
      expect(full.faults.major).toBeGreaterThan(100);
      expect(full.faults.invalid).toBe(way === 'signals' ? 10 : 0);
      expect(countsOf('reduced.mmut', frames), `${frames} frames`).toEqual(full);
    }
  }
});

test('faults and write-backs are blamed on the same functions', () => {
  const blamed = (...options) => {
    record('blamed.mmut', 'calls', ...options);
    const { functions } = run('blamed.mmut', '--frames', '256', '--functions');
    return functions
      .filter(({ faults, writeBacks }) => faults.total + writeBacks > 0)
      .map(({ name, faults, writeBacks }) => [name, faults.total, writeBacks]);
  };
  const total = (rows, name) =>
    rows.filter((row) => row[0] === name).reduce((sum, row) => [sum[0] + row[1], sum[1] + row[2]], [0, 0]);
  const [full, reduced] = [blamed(), blamed('--reduce')];
  expect(total(full, 'wander')[0]).toBeGreaterThan(100);
  for (const [name] of full) expect(total(reduced, name), name).toEqual(total(full, name));
});

test('--skip and --limit count the accesses of the program, to the end of a block', () => {
  const { accesses, cutShort } = record('part.mmut', 'alone', '--reduce', '--skip', '100k', '--limit', '200k');
  const report = run('part.mmut');
  expect([cutShort, report.accesses.total]).toEqual([true, accesses]);
  expect(accesses / 200_000).toBeCloseTo(1, 2);
  expect(report.trace.recorded.skipped / 100_000).toBeCloseTo(1, 2);
});

test('a phase has the same counts', () => {
  record('full.mmut', 'signals', '--phase', 'wander_too');
  record('reduced.mmut', 'signals', '--phase', 'wander_too', '--reduce');
  const full = countsOf('full.mmut', 256);
  expect(full.faults.major).toBeGreaterThan(10);
  expect(countsOf('reduced.mmut', 256)).toEqual(full);
});

test('run records a program reduced', () => {
  const { trace, accesses } = withProgram(['run', '--reduce', '--min-frames', '300'], 'alone');
  expect(trace.reduced.minFrames).toBe(300);
  expect(trace.reduced.kept).toBeLessThan(accesses.total / 50);
});

test.each([
  ['record -o no.mmut --min-frames 64 -- true', /add --reduce/],
  ['record -o no.mmut --reduce --min-frames 3 -- true', /--min-frames/],
  ['record -o no.mmut --reduce --recorder lackey -- true', /lackey cannot reduce/],
  ['run demo:sort --reduce', /use convert --reduce/],
  ['curve demo:sort --reduce', /use convert --reduce/],
  ['compare demo:sort --min-frames 64', /use convert --reduce/],
])('%s is refused', (command, pattern) => expectRefusal(command, pattern, { cwd }));
