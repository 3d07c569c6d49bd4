import { defineConfig } from 'vitest/config';

export default defineConfig({
  logLevel: 'error',
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    env: { DAYBOOK_TEST_NO_SKIPS: process.env.DAYBOOK_TEST_NO_SKIPS ?? '' },
    server: { deps: { inline: ['@actions/workflow-parser'] } },
    maxWorkers: 3,
    expect: { poll: { timeout: 60_000 } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
