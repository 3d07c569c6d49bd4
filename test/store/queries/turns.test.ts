import { expect, test } from 'vitest';
import { listTurns, sessionAncestry, showTurn, turnAncestry } from '../../../store/queries/turns.js';
import { walkAncestry } from '../../../store/records/sessions/ancestry.js';
import { ledgerWith, sessionId } from '../../support/history.js';
import { ClaudeSession } from '../../support/transcripts.js';

const prompts = (turns) => turns.map(({ prompt }) => prompt);

test('a fork shares the turns that it copied, and branches from the last of them', async () => {
  const root = new ClaudeSession({ id: sessionId(1) }).prompt('A').answer('a').prompt('B').answer('b');
  const fork = root.fork(sessionId(2)).prompt('Fork').answer('f');
  const { w, ledger } = await ledgerWith(root.prompt('C').answer('c'), fork);

  const ancestry = await sessionAncestry(ledger, { name: fork.id });
  expect(ancestry).toMatchObject({ origin: { id: root.id }, incomplete: false });
  expect(
    ancestry.turns.map((turn) => [turn.prompt, turn.depth, turn.sessions.length, prompts(turn.branches)]),
  ).toEqual([
    ['Fork', 2, 1, []],
    ['B', 1, 2, ['C']],
    ['A', 0, 2, []],
  ]);
  const { depth, children } = await showTurn(ledger, { hash: ancestry.turns[1].hash });
  expect([depth, prompts(children)]).toEqual([1, ['C', 'Fork']]);
  expect(prompts((await listTurns(ledger, { only: 'roots' })).turns)).toEqual(['A']);

  const first = await listTurns(ledger, { only: 'leaves', limit: 1 });
  const second = await listTurns(ledger, { only: 'leaves', cursor: first.next_cursor });
  const hashes = [...first.turns, ...second.turns].map(({ hash }) => hash);
  const { chains } = await turnAncestry(ledger, { hashes: [...hashes, 'absent'] });
  expect(chains.map(({ turns }) => prompts(turns))).toEqual([['Fork', 'B', 'A'], ['C', 'B', 'A'], []]);
  expect(w.daybook(['session', 'ancestry', fork.id]).stdout).toMatch(
    /● \w+ {2}B .*\n├─○ \w+ {2}C .*\n● \w+ {2}Fork\n/,
  );
});

test("a turn's hash depends on its content and its parent, not on ids or times", async () => {
  const openings = ['Same', 'Same', 'Other'];
  const sessions = openings.map((opening, at) =>
    new ClaudeSession({ id: sessionId(at), start: `2026-03-0${at + 1}` })
      .prompt(opening)
      .answer('a')
      .prompt('Then')
      .answer('b'),
  );
  const { ledger } = await ledgerWith(...sessions);
  const { turns } = await listTurns(ledger, { only: 'leaves' });
  expect(turns.map(({ sessions }) => sessions.length)).toEqual([1, 2]);
});

test('a missing parent and a cycle end the walk and are reported', () => {
  const walk = (parents) =>
    walkAncestry('a', (hash) => (hash in parents ? { hash, parent: parents[hash] } : undefined));
  expect(walk({ a: 'b', b: 'gone' })).toMatchObject({
    turns: { length: 2 },
    incomplete: true,
    missing_parent: 'gone',
    cycle_detected: false,
  });
  expect(walk({ a: 'b', b: 'a' })).toMatchObject({
    turns: { length: 2 },
    incomplete: true,
    missing_parent: null,
    cycle_detected: true,
  });
});
