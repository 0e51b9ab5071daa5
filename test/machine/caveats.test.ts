import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';

const warningsOf = (flags) => cli(`run demo:database --os linux ${flags}`).stderr;

test('a program that nearly fits is said to hang on chance, but only where swap is read ahead', () => {
  expect(warningsOf('--policy mglru --memory 3MiB')).toMatch(/unsure: by chance/);
  expect(warningsOf('--policy mglru --memory 3MiB --device zram')).toBe('');
  expect(warningsOf('--policy mglru --memory 1MiB')).toBe('');
});

test('a short run that reclaims under linux-lru is said to hang on timing', () => {
  expect(warningsOf('--policy linux-lru --memory 1MiB')).toMatch(/unsure in a run this short/);
  expect(warningsOf('--policy linux-lru --memory 1MiB --cost access=1ms')).toBe('');
  expect(warningsOf('--policy linux-lru --memory 64MiB')).toBe('');
});
