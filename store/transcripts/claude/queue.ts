import type { JsonObject } from '../../base/json.js';
import { derivedId, Tally } from '../entries/ids.js';
import { stringOf, timeOf } from '../values.js';
import { typedText } from './user-text.js';

/** A message that was typed while the agent worked, and given to the model in the middle of its turn. */
interface Delivered {
  id: string;
  ts: string | null;
  text: string;
  /** The record with which it joined the queue. */
  record: JsonObject;
}

/**
 * Follows `queue-operation` records. `dequeue` starts a turn, which has a record of its own, and `popAll` takes the
 * messages back. `remove` gives one to the model in mid-turn, and older versions leave no other trace of that. Newer
 * ones also write an attachment, shortly before or after, so a removed message is held until the next answer.
 */
export class PromptQueue {
  readonly #ids = new Tally();
  #waiting: Omit<Delivered, 'ts'>[] = [];
  #delivered: Delivered[] = [];
  #recorded: string[] = [];

  take(record: JsonObject) {
    const { operation, content, timestamp, sessionId, reason } = record;
    const text = typedText(content);
    if (operation === 'enqueue') {
      const count = this.#ids.add(stringOf(timestamp) ?? '');
      this.#waiting.push({ id: derivedId(sessionId, timestamp, count), text, record });
    } else if (operation === 'popAll') this.#waiting = [];
    else {
      const named = this.#waiting.findIndex((each) => each.text === text);
      const [message] = this.#waiting.splice(Math.max(0, named), 1);
      // The versions that give a reason always write an attachment for what they deliver.
      if (message && operation === 'remove' && !reason)
        this.#delivered.push({ ...message, ts: timeOf(timestamp) });
    }
  }

  /** Notes a message that has a record of its own. */
  recorded(text: string) {
    if (this.#waiting.length + this.#delivered.length > 0) this.#recorded.push(text);
  }

  /** What was delivered since the last answer, and has no record of its own. */
  takeDelivered() {
    const recorded = this.#recorded.splice(0);
    return this.#delivered.splice(0).filter(({ text }) => {
      const at = recorded.indexOf(text);
      if (at >= 0) recorded.splice(at, 1);
      return at < 0;
    });
  }
}
