// After each answer Aider prints what it used, rounded, and counted by itself where the provider did not say.
import type { ModelCall } from '../types.js';

const MODEL = /^(?:Main model|Models?): (\S+) with /;
const EDITOR_MODEL = /^Editor model: (\S+) with /;
const USAGE = /^Tokens: .*\bsent\b.*\breceived\b|^\d+ prompt tokens, \d+ completion tokens/;
const SIZES: Record<string, number> = { k: 1e3, M: 1e6 };

/** The count before a label, as in `200 received`, `12,345 sent` or `3.2k cache hit`. */
function countIn(line: string, label: string) {
  const [, digits = '0', unit = ''] =
    new RegExp(String.raw`(?:^| )(\d[\d,]{0,14}(?:\.\d+)?)([kM]?) (?:${label})`).exec(line) ?? [];
  return Math.round(Number(digits.replaceAll(',', '')) * (SIZES[unit] ?? 1));
}

export class AiderUsage {
  #model = 'unknown';
  #editorModel: string | undefined;
  #answers = 0;

  startPrompt() {
    this.#answers = 0;
  }

  /** The calls that a passage of Aider's own output reports. */
  *callsIn(id: string, text: string): Generator<ModelCall> {
    for (const [at, line] of text.split('\n').entries()) {
      const model = MODEL.exec(line)?.[1];
      if (model) [this.#model, this.#editorModel] = [model, undefined];
      this.#editorModel = EDITOR_MODEL.exec(line)?.[1] ?? this.#editorModel;
      if (USAGE.test(line)) yield this.#call(`${id}-${at + 1}`, line);
    }
  }

  #call(id: string, line: string): ModelCall {
    const cache_read = countIn(line, 'cache hit');
    const cache_creation = countIn(line, 'cache write');
    return {
      id,
      ts: null,
      // In architect mode the main model answers a prompt, and the editor model then makes the changes.
      model: this.#answers++ > 0 ? (this.#editorModel ?? this.#model) : this.#model,
      input: Math.max(0, countIn(line, 'sent|prompt tokens') - cache_read - cache_creation),
      output: countIn(line, 'received|completion tokens'),
      cache_read,
      cache_creation,
      accuracy: 'approximate',
    };
  }
}
