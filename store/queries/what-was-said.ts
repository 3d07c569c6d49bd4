// Who said what in a session, and how far its record can be trusted. Pages, exports and the terminal share this.
import { objectOf, objectsOf, stringOf } from '../transcripts/values.js';
import type { ShownEntry, ShownSession } from './session.js';

/** By a session's `reconstructed`. */
export const RECONSTRUCTED = {
  all: {
    title: 'Reconstructed',
    text: 'An agent wrote this session down afterwards, from memory. It may differ from what was said and done.',
  },
  part: {
    title: 'Partly reconstructed',
    text: 'An agent wrote the marked entries down afterwards, from memory. They may differ from what was said and done.',
  },
};

/** Returns a function that names the person in whose turn an entry stands. */
export function personFinder({ session, turns }: ShownSession) {
  const people = new Map(turns.map(({ id, user }) => [id, user]));
  return ({ turn }: ShownEntry) => people.get(turn ?? '') ?? session.user;
}

/** What a call asked the person. */
export const questionsIn = ({ tool_input }: ShownEntry) =>
  objectsOf(objectOf(tool_input).questions).flatMap(({ question }) => stringOf(question) ?? []);

/** A call's `reply`, with the agent's questions told apart from the person's words. */
export function answersIn(call: ShownEntry): { question?: string; answer: string }[] {
  const { reply, declined } = call;
  if (!reply) return [];
  const found = (declined ? [] : questionsIn(call))
    .map((question) => ({ question, at: `\n${reply}`.indexOf(`\n${question} `) }))
    .filter(({ at }) => at >= 0)
    .sort((a, b) => a.at - b.at);
  if (found[0]?.at !== 0) return [{ answer: reply }];
  return found.map(({ question, at }, position) => ({
    question,
    answer: reply.slice(at + question.length + 1, found[position + 1]?.at).replace(/\n$/, ''),
  }));
}

/** Undefined unless it was forked or resumed from another session. */
export function describeOrigin({ session: { origin }, entries }: ShownSession) {
  if (origin?.name) return `“${origin.title}” (${origin.name})`;
  if (origin) return `session ${origin.id}, which is not in this ledger`;
  return entries[0]?.inherited ? 'a session that is not in this ledger' : undefined;
}
