import { expect, test } from 'vitest';
import { listSessions, showSession, stats } from '../../../../store/queries/index.js';
import { SummaryBuilder } from '../../../../store/records/sessions/summaries/computed.js';
import { summaryText } from '../../../../store/records/sessions/summaries/markdown.js';
import { ledgerWith } from '../../../support/history.js';
import { ClaudeSession } from '../../../support/transcripts.js';

const user = (content) => ({ type: 'user', content });
const plan = (text, more = {}) => ({
  type: 'tool',
  content: 'Plan',
  is_plan: true,
  tool_input: { plan: text },
  ...more,
});

function summaryOf(entries, facts = {}) {
  const builder = new SummaryBuilder();
  entries.forEach((entry, at) => builder.add({ id: `e${at}`, ts: null, ...entry }));
  return builder.build(facts);
}

test.each([
  ['Round totals once', [user('Implement the following plan:\n\n# Plan: Round totals once\n\n## Context')]],
  ['Context Cents drift.', [user('Implement the following plan:\n\n## Context\nCents drift.')]],
  [
    'Tax rules',
    [
      user('Look at the cart'),
      plan('# Rewrite it all', { declined: true }),
      plan('# Tax rules - Implementation Plan'),
    ],
  ],
  ['Look at the cart', [user('Look at the cart'), plan('# Plan\n\n1. Look')]],
  [
    'Why is the total off?',
    [user('hi there'), user('/clear'), user('ok, go on'), user('Why is the total off?')],
  ],
  ['/review the cart', [user('/review the cart'), user('Now merge it')]],
  ['修复登录错误', [user('hello'), user('修复登录错误')]],
  ['hello', [user('hello')]],
])('the title is %j', (title, entries) => {
  expect(summaryOf(entries).title).toBe(title);
  expect(summaryOf(entries, { title: 'My name for it' }).title).toBe('My name for it');
});

test.each([
  [
    { type: 'assistant', content: '## Done\n\nIt now **rounds** once\n```js\nround()\n```' },
    'Last answer: It now rounds once.',
  ],
  [{ type: 'system', kind: 'error', content: 'Overloaded' }, 'Ended with an error: Overloaded'],
  [
    { type: 'system', kind: 'notice', content: '[Request interrupted by user]' },
    'The last turn was interrupted.',
  ],
  [plan('# Tax rules', { declined: true }), 'It ended with a plan.'],
  [user('And the tax?'), 'The last prompt has no answer.'],
  [
    { type: 'tool', tool_name: 'Bash', content: 'rm a', declined: true },
    'The record ends at a declined call of Bash: rm a',
  ],
])('a summary says what was asked and how it ended: %#', (last, ending) => {
  const { summary } = summaryOf([user('Round the total'), { type: 'assistant', content: 'Looking.' }, last]);
  expect(summary.split('\n').slice(0, 2)).toEqual(['Asked: Round the total.', ending]);
});

test('a quoted prompt is not Markdown', () => {
  expect(summaryText(summaryOf([user('Fix src/__init__.py')]))).toContain(String.raw`src/\_\_init\_\_.py`);
});

test('active time leaves out pauses, counts a fork once, and falls on the day when it was spent', async () => {
  const session = new ClaudeSession().prompt('Round the total.');
  session.clock += 59_000;
  session.tool('Bash', { command: 'echo 1 > rounded.txt; echo 1 > /tmp/trial' }).answer('Done.');
  session.clock += 86_400_000;
  session.prompt('Thanks.').answer('Welcome.');
  const { ledger } = await ledgerWith(session, session.fork('bbbbbbbb-0000-4000-8000-000000000002'));
  const { active_seconds, groups } = await stats(ledger, { by: 'day', timezone: 'UTC' });
  expect([active_seconds, ...groups.map((day) => day.active_seconds)]).toEqual([63, 62, 1]);
  expect((await listSessions(ledger, {})).sessions.map((each) => each.active_seconds).sort()).toEqual([
    0, 63,
  ]);
  const { summary } = await showSession(ledger, { name: session.id });
  expect(summary.files_changed).toEqual([{ path: 'rounded.txt', added: 1, removed: 0 }]);
});
