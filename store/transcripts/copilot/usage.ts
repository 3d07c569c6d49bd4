import type { Json, JsonObject } from '../../base/json.js';
import { derivedId } from '../entries/ids.js';
import type { ModelCall, Tokens, TranscriptSink } from '../types.js';
import { countOf, objectOf, stringOf } from '../values.js';

type CallBase = Pick<ModelCall, 'id' | 'ts' | 'subagent'>;
type Totals = Map<string, Tokens>;

const KINDS = ['input', 'output', 'cache_read', 'cache_creation'] as const;
const NO_TOKENS: Tokens = { input: 0, output: 0, cache_read: 0, cache_creation: 0 };

/** Copilot writes Anthropic's `claude-sonnet-4-6` with a dot. */
export const modelOf = (field: Json | undefined) =>
  stringOf(field)?.replace(/^claude-.*/, (name) => name.replaceAll('.', '-'));

/** Input includes both cache counts, and output includes reasoning. */
function tokensOf(usage: JsonObject): Tokens {
  const cache_read = countOf(usage.cacheReadTokens);
  const cache_creation = countOf(usage.cacheWriteTokens);
  const input = Math.max(0, countOf(usage.inputTokens) - cache_read - cache_creation);
  return { input, output: countOf(usage.outputTokens), cache_read, cache_creation };
}

function less(tokens: Tokens, counted = NO_TOKENS) {
  const rest = { ...tokens };
  for (const kind of KINDS) rest[kind] = Math.max(0, rest[kind] - counted[kind]);
  return rest;
}

const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);
const outputOf = (tokens: Iterable<Tokens>) => sum([...tokens].map(({ output }) => output));

/**
 * A run of the program ends in a shutdown with totals for each model. New versions also record every
 * call; older ones record only each answer's output, which is all there is until the shutdown.
 */
export class CopilotUsage {
  #recorded: ModelCall[] = [];
  #answers: ModelCall[] = [];
  /** The answers of runs without a shutdown. */
  #untotalled: ModelCall[] = [];
  #hasTotals = false;
  #previous = { totals: new Map() as Totals, requests: 0 };

  constructor(private readonly sink: TranscriptSink) {}

  takeCall(base: CallBase, usage: JsonObject, model: string) {
    const call = { ...base, model, ...tokensOf(usage) };
    this.#recorded.push(call);
    this.sink.call(call);
  }

  takeAnswer(base: CallBase, outputTokens: Json | undefined, model: string) {
    this.#answers.push({
      ...base,
      model,
      ...NO_TOKENS,
      output: countOf(outputTokens),
      accuracy: 'incomplete',
    });
  }

  /** A run that was killed left no totals, and the next run's do not include it. */
  endRun() {
    if (this.#recorded.length === 0) this.#untotalled = this.#untotalled.concat(this.#answers);
    this.#answers = [];
  }

  takeShutdown({ id, ts }: CallBase, { modelMetrics, accountingSnapshot }: JsonObject) {
    const metrics = Object.entries(objectOf(modelMetrics)).map(([name, of]) => [name, objectOf(of)] as const);
    if (metrics.length === 0) return;
    const totals: Totals = new Map(
      metrics.map(([name, of]) => [modelOf(name) ?? '', tokensOf(objectOf(of.usage))]),
    );
    const requests = sum(metrics.map(([, of]) => countOf(objectOf(of.requests).count)));
    const earlier = this.#includesEarlierRuns(totals, requests, Boolean(accountingSnapshot));
    for (const [model, total] of totals) {
      const recorded = this.#recorded.filter((call) => call.model === model);
      const rest = recorded.reduce<Tokens>(
        (left, call) => less(left, call),
        less(total, earlier?.get(model)),
      );
      if (KINDS.some((kind) => rest[kind]))
        this.sink.call({ id: derivedId(id, model), ts, model, ...rest, aggregate: true });
    }
    this.#hasTotals = true;
    this.#recorded = [];
    this.#answers = [];
    this.#previous = { totals, requests };
  }

  end() {
    this.endRun();
    // A session with no counts at all has no calls, and its prompts are marked instead.
    const hasCounts = this.#hasTotals || this.#recorded.length > 0 || outputOf(this.#untotalled) > 0;
    if (hasCounts) for (const call of this.#untotalled) this.sink.call(call);
  }

  /**
   * After a resume, some versions start their totals again and some carry them on, and few say which.
   * They carried on if the growth since the last shutdown is what this run's answers account for.
   */
  #includesEarlierRuns(totals: Totals, requests: number, isRestored: boolean) {
    const { totals: before, requests: requestsBefore } = this.#previous;
    const hasShrunk = [...before].some(([model, old]) =>
      KINDS.some((kind) => old[kind] > (totals.get(model)?.[kind] ?? 0)),
    );
    if (hasShrunk) return undefined;
    const explains = (seen: number, now: number, earlier: number) =>
      Math.abs(now - earlier - seen) < earlier / 2;
    const seenOutput = outputOf(this.#recorded) || outputOf(this.#answers);
    const isCarriedOn =
      seenOutput > 0 || this.#answers.length === 0
        ? explains(seenOutput, outputOf(totals.values()), outputOf(before.values()))
        : explains(this.#answers.length, requests, requestsBefore);
    return isRestored || isCarriedOn ? before : undefined;
  }
}
