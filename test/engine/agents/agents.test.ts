import { expect, test } from 'vitest';
import { agentsWith, namesOfAgentsWith } from '../../../engine/agents/agents.js';
import { PROVIDERS } from '../../../store/records/conversations/providers.js';
import { readers } from '../../../store/transcripts/readers.js';

test('the providers that a workflow may name are the agents that run headless, and the endpoint', () => {
  expect(PROVIDERS.toSorted()).toEqual([...namesOfAgentsWith('headless'), 'openai'].toSorted());
});

test.each(['hooks', 'resume', 'headless'])('every agent with %s has a reader of the same name', (ability) => {
  const unread = agentsWith(ability).filter(({ name }) => !readers.some(({ id }) => id === name));
  expect(unread.map(({ name }) => name)).toEqual([]);
});
