import type { Entry } from '../../../transcripts/types.js';
import type { Summary } from './summary.js';
import { gistOf, headline } from './title.js';

interface Placed {
  entry: Entry;
  position: number;
}

const INTERRUPTION = /^(?:\[Request interrupted|The turn was interrupted|Request cancelled)/;

const MOST_TODOS = 20;

/** Follows the main conversation, to say how it stands at its end. */
export class Ending {
  #last: Placed | undefined;
  #lastAnswer: Placed | undefined;
  #lastTodos: Placed | undefined;

  add(entry: Entry, position: number) {
    const { type, kind, content, todos } = entry;
    const later = (known: Placed | undefined) =>
      position >= (known?.position ?? 0) ? { entry, position } : known;
    const counts = type === 'system' ? kind === 'error' || INTERRUPTION.test(content) : type !== 'thinking';
    // Accepting a plan for a new session is recorded as declining it, and then as an interruption.
    const followsPlan = type === 'system' && kind !== 'error' && this.#last?.entry.is_plan;
    if (counts && !followsPlan) this.#last = later(this.#last);
    if (type === 'assistant') this.#lastAnswer = later(this.#lastAnswer);
    if (todos) this.#lastTodos = later(this.#lastTodos);
  }

  /** `line` says it in words. Each text quotes at most `length` characters. */
  build(length: number) {
    const last_answer = gistOf(this.#lastAnswer?.entry.content ?? '', length) || null;
    const open = (this.#lastTodos?.entry.todos ?? []).filter(({ status }) => status !== 'completed');
    const open_todos = open.slice(0, MOST_TODOS).map(({ text }) => headline(text, length));
    return { last_answer, open_todos, ...this.#ending(last_answer, length) };
  }

  #ending(answer: string | null, length: number): { ending: Summary['ending']; line?: string | null } {
    if (!this.#last) return { ending: null };
    const { type, kind, content, tool_name = 'tool', declined, reply, is_error, is_plan } = this.#last.entry;
    if (type === 'assistant') return { ending: 'answered', line: answer && `Last answer: ${answer}` };
    if (type === 'tool' && is_plan && !reply) return { ending: 'planned', line: 'It ended with a plan.' };
    if (type === 'user') return { ending: 'unanswered', line: 'The last prompt has no answer.' };
    if (kind === 'error')
      return { ending: 'error', line: `Ended with an error: ${headline(content, length)}` };
    if (type === 'system') return { ending: 'interrupted', line: 'The last turn was interrupted.' };
    const state = declined ? 'a declined' : is_error ? 'a failed' : 'a';
    const line = `The record ends at ${state} call of ${tool_name}: ${headline(content, length)}`;
    return { ending: declined ? 'interrupted' : 'mid_turn', line };
  }
}
