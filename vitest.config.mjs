import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// Vitest starts the largest files first. These are small and slow, so they would end the run alone.
const SLOW =
  /\/(package|readme|release|campaign|pipelines|pages|agent-steps|e2e\/agents|terminal-agent)\.test\.ts$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = (file) => Number(SLOW.test(file.moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

// What `npm run test:quick` runs: the tests that start few processes, and some for each main path.
const QUICK = [
  'cli/{diagram,flags,inputs}',
  'engine/sessions/import/{discover,read-ahead}',
  'engine/workflows/runner/walk',
  'promises/{docs,format-1,reference}',
  'site/styles',
  'store/{base,queries,runs,records/workflows}/*',
  'store/git/pack-writer',
  'store/ledger/indexes',
  'store/records/sessions/{capture,project,summaries}',
  'store/records/tables/service',
  'store/redact/{base64,redactor,rules}',
  'store/sync/{sync,url}',
  'store/transcripts/{changes,cursor-stores,price}',
];

export default defineConfig(({ mode }) => ({
  logLevel: 'error',
  test: {
    include: (mode === 'quick' ? QUICK : ['**/*']).map((files) => `test/${files}.test.ts`),
    globalSetup: ['test/support/scratch-root.ts'],
    // Importing the source again for each file would cost more than many files' tests.
    isolate: false,
    setupFiles: ['test/support/setup.ts'],
    env: { DAYBOOK_TEST_NO_SKIPS: process.env.DAYBOOK_TEST_NO_SKIPS ?? '' },
    server: { deps: { inline: ['@actions/workflow-parser'] } },
    // One more than there are cores, since tests also wait.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: SlowFirst },
    expect: { poll: { timeout: 60_000 } },
    // These only end a hang. A busy machine makes a sound test several times slower.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
}));
