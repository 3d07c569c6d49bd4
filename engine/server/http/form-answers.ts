// A browser sends a form again when the page that answered it is reloaded. So that page waits here, and the browser
// is redirected to fetch it.
import { randomBytes } from 'node:crypto';

const PARAMETER = 'form_answer';
const KEPT_MS = 10 * 60_000;
const MOST_KEPT = 200;

interface Answer {
  /** The cookie of the browser that sent the form. No other gets the answer. */
  owner: string;
  status: number;
  html: Buffer;
  /** The metrics count it under the form's endpoint. */
  endpoint: string | undefined;
  problem: string | undefined;
  /** It may hold a secret that is shown only once. */
  isShownOnce: boolean;
}

const parse = (address: string) => new URL(`http://localhost${address.startsWith('/') ? address : '/'}`);

/** A path that starts with two slashes would lead to another host. */
const relative = ({ pathname, search }: URL) => pathname.replace(/^\/+/, '/') + search;

export function withoutAnswer(address: string) {
  const url = parse(address);
  url.searchParams.delete(PARAMETER);
  return relative(url);
}

export const answerNamedIn = (address: string) => parse(address).searchParams.get(PARAMETER);

export class FormAnswers {
  readonly #kept = new Map<string, Answer>();

  /** Returns where the browser finds it. */
  keep(address: string, answer: Answer) {
    const id = randomBytes(16).toString('hex');
    this.#kept.set(id, answer);
    setTimeout(() => this.#kept.delete(id), KEPT_MS).unref();
    for (const oldest of this.#kept.keys()) if (this.#kept.size > MOST_KEPT) this.#kept.delete(oldest);
    const url = parse(address);
    url.searchParams.set(PARAMETER, id);
    return relative(url);
  }

  take(id: string, owner: string | undefined) {
    const answer = this.#kept.get(id);
    if (!answer || answer.owner !== owner) return undefined;
    if (answer.isShownOnce) this.#kept.delete(id);
    return answer;
  }
}
