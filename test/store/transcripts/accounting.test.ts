import fg from 'fast-glob';
import { expect, test } from 'vitest';
import { accountFor } from '../../support/accounting.js';
import { scratchFile } from '../../support/reading.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { SAMPLES } from './samples.js';

test.each(Object.entries(SAMPLES))(
  '%s: every text is shown, or left out for a reason',
  async (_, { file, content }) => {
    const { shown, leftOut, lost } = await accountFor([scratchFile(file, content)]);
    expect(lost).toEqual([]);
    expect(shown + Object.keys(leftOut).length).toBeGreaterThan(0);
  },
);

test('text in a place that the reader does not know is found', async () => {
  const session = new ClaudeSession().prompt('Start.', { aside: 'Use the small font.' });
  const { lost } = await accountFor([scratchFile('session.jsonl', session.records)]);
  expect(lost).toMatchObject([{ path: 'user .aside', text: 'Use the small font.' }]);
});

const folder = process.env.DAYBOOK_TEST_TRANSCRIPTS;

if (folder) {
  test(`every text under ${folder} is accounted for`, async () => {
    const { shown, leftOut, lost } = await accountFor(
      await fg('**', { cwd: folder, dot: true, absolute: true }),
    );
    console.log({ shown, ...leftOut });
    const oneOfEachPlace = new Map(lost.map((piece) => [piece.path, piece]));
    expect([...oneOfEachPlace.values()]).toEqual([]);
  });
}
