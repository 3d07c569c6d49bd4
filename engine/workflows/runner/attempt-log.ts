import { MAX_LOG_BYTES, MAX_OUTPUT_BYTES, MB } from '../../../store/base/limits.js';
import { formatCount } from '../../../store/base/text/format.js';
import { fileNameOf } from '../../../store/ledger/paths.js';
import type { Redactor } from '../../../store/redact/types.js';

export const logFileOf = (node: string, attempt: number) => `logs/${fileNameOf(node)}.${attempt}.log`;

// A follower sees this much while the attempt goes on, since each look redacts all of it again.
const LIVE_LENGTH = MB;

/** What one attempt prints. The two streams are joined by whole lines, so that neither splits a secret of the other. */
export class AttemptLog {
  #lines = '';
  readonly #unfinished = { stdout: '', stderr: '' };

  add(stream: 'stdout' | 'stderr', text: string) {
    if (this.#lines.length > 2 * MAX_OUTPUT_BYTES) return;
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) this.#lines += this.#unfinished[stream] + text.slice(0, end);
    this.#unfinished[stream] = (end > 0 ? '' : this.#unfinished[stream]) + text.slice(end);
  }

  /** The lines that are complete so far, not yet redacted. */
  get soFar() {
    return this.#lines.slice(0, this.#lines.lastIndexOf('\n', LIVE_LENGTH) + 1);
  }

  /** Whether `soFar` has stopped growing with it. */
  get isPastLiveLength() {
    return this.#lines.length > LIVE_LENGTH + 1;
  }

  /** All of it, not yet redacted. */
  get whole() {
    const rest = Object.values(this.#unfinished).flatMap((line) => (line ? [`${line}\n`] : []));
    return this.#lines + rest.join('');
  }

  /** It is redacted before it is cut, or the cut could leave half a secret. */
  finish(redactor: Redactor): string {
    const bytes = Buffer.from(redactor.text(this.whole));
    const excess = bytes.length - MAX_LOG_BYTES;
    if (excess <= 0) return bytes.toString();
    const head = bytes.subarray(0, MAX_LOG_BYTES / 2);
    const tail = bytes.subarray(-MAX_LOG_BYTES / 2);
    return `${head.toString()}\n[${formatCount(excess)} bytes left out]\n${tail.toString()}`;
  }
}
