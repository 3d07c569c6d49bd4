// Cuts a session into its conversations, the main one and each subagent's, and those into steps from call to call.
import type { IndexedSession } from '../index-items.js';
import type { ShortEntry } from '../short-entries.js';
import type { Usage } from '../usage.js';
import { contextSizeOf, type Step } from './context.js';

export type Profiled = Pick<IndexedSession, 'meta' | 'turns' | 'usage' | 'entries'>;

export interface Conversation {
  subagent: string | undefined;
  /** Each has the entries that its call wrote too. */
  steps: (Step & { written: ShortEntry[] })[];
}

/** `aside` are the calls that wrote no entry, such as a compaction or a total of several requests. */
export function conversationsOf({ turns, usage, entries }: Profiled) {
  const unplaced = new Map(usage.map((call) => [call.id, call]));
  const rewinds = new Set(
    turns.filter(({ parent }, at) => at > 0 && parent !== turns[at - 1]?.hash).map(({ id }) => id),
  );
  const bySubagent = new Map<string | undefined, { steps: Conversation['steps']; waiting: ShortEntry[] }>();
  for (const entry of entries) {
    const conversation = bySubagent.get(entry.subagent) ?? { steps: [], waiting: [] };
    bySubagent.set(entry.subagent, conversation);
    const call = unplaced.get(entry.call ?? '');
    if (call && hasOneContext(call)) {
      unplaced.delete(call.id);
      const since = conversation.waiting.splice(0);
      const isRewound = since.some(({ id }) => rewinds.has(id));
      conversation.steps.push({ call, position: 0, entries: since, isRewound, written: [] });
    }
    conversation.waiting.push(entry);
    const step = conversation.steps.at(-1);
    if (step && step.call.id === entry.call) step.written.push(entry);
  }
  const conversations: Conversation[] = [...bySubagent].map(([subagent, { steps }]) => ({ subagent, steps }));
  for (const [position, step] of conversations.flatMap(({ steps }) => steps).entries())
    step.position = position;
  return { conversations, aside: [...unplaced.values()] };
}

const hasOneContext = (call: Usage) =>
  !call.aggregate && call.largest_input === undefined && contextSizeOf(call) > 0;
