import { expect, test } from 'vitest';
import { ReadAhead } from '../../../../engine/sessions/import/read-ahead.js';

function source(batches) {
  const log = [];
  async function* read() {
    log.push('open');
    try {
      yield* batches;
    } finally {
      log.push('close');
    }
  }
  return { log, records: new ReadAhead(read) };
}

test.each([
  { batches: [1, 2, 3], enough: 1, readings: 1 },
  { batches: [1, 2, 3], enough: 2, readings: 2 },
  { batches: [1, 2, 3], enough: 9, readings: 2 },
  { batches: [1], enough: 9, readings: 1 },
  { batches: [], enough: 9, readings: 1 },
])(
  'after a look up to $enough, $batches come whole in $readings readings',
  async ({ batches, enough, readings }) => {
    const { log, records } = source(batches);
    await records.lookUntil((batch) => batch === enough);
    const read = [];
    for await (const batch of records.all()) read.push(batch);
    await records.close();
    expect(read).toEqual(batches);
    expect(log.toSorted()).toEqual([...Array(readings).fill('close'), ...Array(readings).fill('open')]);
  },
);

test('a source that is only looked at is closed', async () => {
  const { log, records } = source([1, 2]);
  await records.lookUntil(() => true);
  await records.close();
  expect(log).toEqual(['open', 'close']);
});
