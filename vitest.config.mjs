import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Vitest starts the largest files first. These are small and take minutes, so they would end the run alone.
const SLOW = /\/(package|readme|release|campaign|pipelines)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = (file) => Number(SLOW.test(file.moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  logLevel: 'error',
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/scratch-root.ts'],
    // Importing the source again for each file would cost more than many files' tests.
    isolate: false,
    setupFiles: ['test/support/setup.ts'],
    env: { DAYBOOK_TEST_NO_SKIPS: process.env.DAYBOOK_TEST_NO_SKIPS ?? '' },
    server: { deps: { inline: ['@actions/workflow-parser'] } },
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    expect: { poll: { timeout: 60_000 } },
    // These only end a hang. A busy machine makes a sound test several times slower.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
