import type { Entry } from '../../../transcripts/types.js';
import { gistOf, headline } from './title.js';

const INTERRUPTION = /^(?:\[Request interrupted|The turn was interrupted|Request cancelled)/;

/** Follows the main conversation, to say how it stands at its end. */
export class Ending {
  #last: { entry: Entry; position: number } | undefined;

  add(entry: Entry, position: number) {
    const { type, kind, content } = entry;
    const counts = type === 'system' ? kind === 'error' || INTERRUPTION.test(content) : type !== 'thinking';
    if (counts && position >= (this.#last?.position ?? 0)) this.#last = { entry, position };
  }

  /** One line, which quotes at most `length` characters. */
  describe(length: number) {
    if (!this.#last) return undefined;
    const { type, kind, content, tool_name = 'tool', declined, is_error } = this.#last.entry;
    if (type === 'assistant') {
      const gist = gistOf(content, length);
      return gist && `Last answer: ${gist}`;
    }
    if (type === 'user') return 'The last prompt has no answer.';
    if (kind === 'error') return `Ended with an error: ${headline(content, length)}`;
    if (type === 'system') return 'The last turn was interrupted.';
    const state = declined ? 'a declined' : is_error ? 'a failed' : 'a';
    return `The record ends at ${state} call of ${tool_name}: ${headline(content, length)}`;
  }
}
