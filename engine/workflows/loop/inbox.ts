import fs from 'node:fs';
import { messageOf } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { waitingMessages } from '../../../store/records/conversations/inbox.js';

const RETRY_MS = 5000;

/** Passes the messages that wait in this clone to their conversations' agents. */
export class Inbox {
  readonly #underWay = new Map<string, Promise<void>>();
  readonly #notBefore = new Map<string, number>();
  readonly #stop = new AbortController();
  #isStopping = false;

  constructor(
    private readonly ledger: Ledger,
    private readonly warn: (message: string) => void,
  ) {}

  get isIdle() {
    return this.#underWay.size === 0;
  }

  begin() {
    const sender = { signal: this.#stop.signal, isStopping: () => this.#isStopping, warn: this.warn };
    for (const id of new Set(waitingMessages(this.ledger).map(({ message }) => message.conversation))) {
      if (this.#underWay.has(id) || Date.now() < (this.#notBefore.get(id) ?? 0)) continue;
      const answering = import('../conversations/conversations.js')
        .then(({ answerWaiting }) => answerWaiting(this.ledger, id, sender))
        .catch((error) => {
          this.#notBefore.set(id, Date.now() + RETRY_MS);
          if (!this.#isStopping) this.warn(`The conversation ${id} is held up. ${messageOf(error)}`);
        });
      this.#underWay.set(
        id,
        answering.finally(() => this.#underWay.delete(id)),
      );
    }
  }

  /** Files the sessions of turns whose process died. */
  async tidy() {
    if (!fs.existsSync(this.ledger.localPath('agents'))) return;
    const { fileLeftTurns } = await import('../conversations/filing.js');
    const [waiting] = await fileLeftTurns(this.ledger);
    if (waiting) throw waiting.error;
  }

  async drain(graceMs: number) {
    this.#isStopping = true;
    const timer = setTimeout(() => this.#stop.abort(new Error('The engine stopped.')), graceMs);
    await Promise.all(this.#underWay.values());
    clearTimeout(timer);
  }
}
