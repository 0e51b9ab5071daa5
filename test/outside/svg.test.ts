import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, scratch } from '../support/cli.js';

test.each([1, 2, 3, 4])('librsvg draws figure %i of a sweep, on white', (figure) => {
  const cwd = scratch();
  cli(`compare --refs 0:w,1,2,1,0 --frames 2 --cost write=1ms,4ms --svg out.svg --figure ${figure}`, { cwd });
  expect(readFileSync(`${cwd}/out.svg`, 'utf8')).not.toMatch(/var\(|<style/);
  const { status, stdout, stderr } = spawnSync('rsvg-convert', ['--format', 'svg', 'out.svg'], {
    cwd,
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([0, '']);
  // The background, and the blue of the first series.
  expect(stdout).toMatch(/rgb\(100%, ?100%, ?100%\)[\s\S]*rgb\(0%, ?44\.7\d*%, ?69\.8\d*%\)/);
});
