import { defineConfig } from 'vitest/config';

const common = {
  setupFiles: ['test/support/setup.ts'],
  testTimeout: 300_000,
  hookTimeout: 300_000,
  tags: [
    { name: 'long', description: 'Starts many processes or replays much, so `npm test` leaves it to `test:all`.' },
  ],
};

export default defineConfig(({ mode }) => ({
  test: {
    env: mode === 'quick' ? { RUNS: process.env.RUNS ?? '5' } : {},
    maxWorkers: '100%',
    projects: [
      // Files share their workers, as loading and warming up the source for each is dear.
      {
        test: {
          ...common,
          name: 'self',
          isolate: false,
          restoreMocks: true,
          include: ['test/**/*.test.ts'],
          exclude: ['test/outside/**'],
        },
      },
      // These check mmulab against other programs, which must be installed.
      { test: { ...common, name: 'outside', include: ['test/outside/*.test.ts'] } },
    ],
  },
}));
