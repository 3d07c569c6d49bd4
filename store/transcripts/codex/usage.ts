import type { JsonObject } from '../../base/json.js';
import { derivedId, Tally, uniqueId } from '../entries/ids.js';
import type { ModelCall, Tokens, TranscriptSink } from '../types.js';
import { countOf, names, objectOf, stringOf } from '../values.js';
import type { Thread } from './thread.js';

const COUNTERS = ['input_tokens', 'cached_input_tokens', 'cache_write_input_tokens', 'output_tokens'];

const STANDARD_TIERS = names('default auto standard');

const countersOf = (usage: JsonObject) => COUNTERS.map((counter) => countOf(usage[counter]));

/** Input includes what was read from the cache and written to it, and output includes reasoning. */
const tokensOf = ([input = 0, cache_read = 0, cache_creation = 0, output = 0]: number[]): Tokens => ({
  input: Math.max(0, input - cache_read - cache_creation),
  output,
  cache_read,
  cache_creation,
});

/** Model calls from `token_usage_record`, or from `token_count` in the versions before it. */
export class CodexUsage {
  #model: string | undefined;
  #firstModel: string | undefined;
  #tier: string | undefined;
  /** The searches since the last call was reported. They are recorded before the call that made them. */
  #searches = 0;
  #hasRecords = false;
  #prompts = 0;
  #total: number[] | undefined;
  readonly #timesSeen = new Tally();
  /** Held to the end, since a later record may show that the version has something better. */
  #counted: { prompts: number; model: string | undefined; call: Omit<ModelCall, 'model'> }[] = [];

  constructor(
    private readonly sink: TranscriptSink,
    private readonly thread: Thread,
    private readonly subagent: string | undefined,
  ) {}

  useModel(model: string | undefined) {
    this.#model = model ?? this.#model;
    this.#firstModel ??= model;
  }

  /** The settings are given whole each time, so a tier that is not named is the standard one. */
  useSettings({ service_tier }: JsonObject) {
    this.#tier = STANDARD_TIERS.has(service_tier) ? undefined : stringOf(service_tier);
  }

  /** Opening a page that was found, or looking through it, is free. */
  countSearch({ action, status }: JsonObject) {
    if (status !== 'failed' && (objectOf(action).type ?? 'search') === 'search') this.#searches++;
  }

  countPrompt() {
    this.#prompts++;
  }

  takeRecord(payload: JsonObject, ts: string | null) {
    // What remains is the part of a thread that an older version wrote.
    if (!this.#hasRecords)
      this.#counted = this.#counted.filter(({ prompts }) => prompts > 0 && prompts < this.#prompts);
    this.#hasRecords = true;
    const counters = countersOf(objectOf(payload.usage));
    const id = uniqueId(stringOf(payload.response_id) ?? counters.join(), this.thread.scope);
    const model = stringOf(payload.model) ?? this.#model ?? 'unknown';
    const inherited = this.thread.inherited === true || undefined;
    this.sink.call({ id, ts, model, ...this.#charged(counters), subagent: this.subagent, inherited });
  }

  /** The event is repeated whenever anything else changes, so only a changed total is a call. */
  takeCount({ info }: JsonObject, ts: string | null) {
    if (this.#hasRecords || !info) return;
    const { total_token_usage, last_token_usage } = objectOf(info);
    const total = total_token_usage ? countersOf(objectOf(total_token_usage)) : undefined;
    if (total && total.join() === this.#total?.join()) return;
    const counters = last_token_usage ? countersOf(objectOf(last_token_usage)) : this.#growthTo(total);
    this.#total = total;
    if (!counters.some(Boolean)) return;
    // Totals start again from zero when older versions resume.
    const signature = derivedId(this.thread.scope, total, counters);
    const id = derivedId(signature, this.#timesSeen.add(signature));
    const inherited = this.thread.inherited && 'maybe';
    const call = { id, ts, subagent: this.subagent, ...this.#charged(counters) };
    this.#counted.push({ prompts: this.#prompts, model: this.#model, call: { ...call, inherited } });
  }

  end() {
    for (const { model, call } of this.#counted) {
      this.sink.call({ ...call, model: model ?? this.#firstModel ?? 'unknown' });
    }
  }

  #charged(counters: number[]) {
    const web_searches = this.#searches;
    this.#searches = 0;
    return {
      ...tokensOf(counters),
      ...(this.#tier && { tier: this.#tier }),
      ...(web_searches > 0 && { web_searches }),
    };
  }

  #growthTo(total: number[] = []) {
    const growth = total.map((count, index) => count - (this.#total?.[index] ?? 0));
    return growth.some((count) => count < 0) ? total : growth;
  }
}
