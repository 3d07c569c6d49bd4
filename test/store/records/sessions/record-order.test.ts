import fc from 'fast-check';
import { expect, test } from 'vitest';
import { importSessions } from '../../../../engine/sessions/import/import.js';
import { listSessions, showSession } from '../../../../store/queries/index.js';
import { mergeOrders } from '../../../../store/records/sessions/record-order.js';
import { TurnBuilder } from '../../../../store/records/sessions/turns.js';
import { ledgerWith } from '../../../support/history.js';
import { scratchFile } from '../../../support/reading.js';
import { ClaudeSession } from '../../../support/transcripts.js';

const at = (second) => ({ time: new Date(second * 1000).toISOString() });

test('stretches of one transcript come together in its order, whichever arrives first', () => {
  const whole = Array.from({ length: 12 }, (_, second) => at(second));
  const stretch = fc
    .tuple(fc.nat(12), fc.nat(12))
    .map(([a, b]) => whole.slice(Math.min(a, b), Math.max(a, b)));
  fc.assert(
    fc.property(fc.array(stretch, { maxLength: 6 }), (copies) => {
      const merged = copies.reduce(mergeOrders, []);
      expect(merged).toEqual(whole.filter((record) => copies.flat().includes(record)));
    }),
    { seed: 1 },
  );
});

test('branches that were written at once stay apart, and records without times come last', () => {
  const [start, a1, b1, a2, b2] = [0, 1, 2, 3, 4].map(at);
  expect(mergeOrders([start, a1, a2], [start, b1, b2])).toEqual([start, a1, a2, b1, b2]);
  expect(mergeOrders([start, b1, b2], [start, a1, a2])).toEqual([start, a1, a2, b1, b2]);
  const [one, done, two] = ['one', 'done', 'two'].map((text) => ({ time: null, text }));
  expect(mergeOrders([one, done], [two, done])).toEqual([one, done, two]);
});

test('a session whose later part was imported first reads from its beginning', async () => {
  const { ledger } = await ledgerWith();
  const { records, id } = new ClaudeSession().prompt('One.').answer('A.').prompt('Two.').answer('B.');
  for (const part of [records.slice(2), records.slice(0, 2)])
    await importSessions(ledger, { paths: [scratchFile(`${id}.jsonl`, part)] });
  const [{ name }] = (await listSessions(ledger, {})).sessions;
  const { entries } = await showSession(ledger, { name });
  expect(entries.map(({ content }) => content)).toEqual(['One.', 'A.', 'Two.', 'B.']);
});

test('where records are stored out of order, a call still counts for the turn that made it', () => {
  const turns = new TurnBuilder();
  for (const second of [10, 1]) {
    turns.entry({ id: `turn ${second}`, ts: at(second).time, type: 'user', content: 'Go.' });
    turns.call({ id: `call ${second}`, ts: at(second + 1).time, model: 'm', input: 1, output: 1 });
  }
  expect(turns.build().usage.map(({ turn }) => turn)).toEqual(['turn 10', 'turn 1']);
});
