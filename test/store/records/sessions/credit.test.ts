import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dropIndexes } from '../../../../store/ledger/indexes.js';
import { transact } from '../../../../store/ledger/transaction.js';
import { showSession } from '../../../../store/queries/session.js';
import { findSession, listSessions } from '../../../../store/queries/sessions.js';
import { stats } from '../../../../store/queries/stats.js';
import { deleteSession } from '../../../../store/records/sessions/file.js';
import { ledgerWith, sessionId } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';

const turn = (session, prompt) => session.prompt(prompt).tool('Bash', { command: 'ls' }).answer('Done.');
const unnamed = (fork) => (fork.records.forEach((record) => delete record.requestSessionId), fork);
const shares = async (ledger) =>
  Object.fromEntries(
    (await listSessions(ledger, {})).sessions.map(({ id, prompts, tool_calls, tokens }) => [
      Number(id.slice(0, 8)),
      [prompts, tool_calls, tokens.output],
    ]),
  );

function family() {
  const root = turn(new ClaudeSession({ id: sessionId(1) }), 'One');
  const fork = turn(root.fork(sessionId(2)), 'Two');
  const grandchild = turn(fork.fork(sessionId(3)), 'Three');
  const copy = root.fork(sessionId(4));
  root.clock += 3_600_000;
  return [turn(root, 'Much later'), fork, grandchild, copy];
}

test('copied history counts once, for its origin, in any import order', async () => {
  for (const order of fc.sample(fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }), 5)) {
    const { ledger, add } = await ledgerWith();
    const sessions = family();
    for (const at of order) {
      await add(sessions[at]);
      await stats(ledger, {});
    }
    const expected = { 1: [2, 2, 80], 2: [1, 1, 40], 3: [1, 1, 40], 4: [0, 0, 0] };
    expect(await shares(ledger)).toEqual(expected);
    expect(await stats(ledger, {})).toMatchObject({ sessions: 4, prompts: 4, tokens: { output: 160 } });
    await dropIndexes(ledger);
    expect(await shares(ledger)).toEqual(expected);
  }
});

test('with no origin named, the session whose own records begin first has the shared ones', async () => {
  const first = turn(new ClaudeSession({ id: sessionId(2) }), 'One');
  const resumed = turn(unnamed(first.fork(sessionId(1))), 'Two');
  const { ledger } = await ledgerWith(resumed, first);
  expect(await shares(ledger)).toEqual({ 1: [1, 1, 40], 2: [1, 1, 40] });
  const { entries } = await showSession(ledger, { name: resumed.id });
  expect(entries.map(({ inherited }) => inherited)).toEqual([true, true, true, false, false, false]);
});

test('when the origin is deleted, its copy carries the spending', async () => {
  const [root, fork] = family();
  const { ledger } = await ledgerWith(root, fork);
  const { short_id } = await findSession(ledger, root.id);
  await transact(ledger, (transaction) => deleteSession(transaction, short_id));
  expect(await shares(ledger)).toEqual({ 2: [2, 2, 80] });
});

test('a call that one copy caught half streamed counts in full', async () => {
  const root = new ClaudeSession({ id: sessionId(1) })
    .prompt('Go')
    .answer('A', { id: 'm', usage: { output_tokens: 9 } });
  const fork = root
    .fork(sessionId(2))
    .answer('B', { id: 'm', usage: { output_tokens: 159 }, requestSessionId: root.id });
  expect(await shares((await ledgerWith(root, fork)).ledger)).toEqual({ 1: [1, 0, 159], 2: [0, 0, 0] });
});
