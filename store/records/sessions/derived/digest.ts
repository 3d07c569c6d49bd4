import type { JsonObject } from '../../../base/json.js';
import { placeholderOf } from '../../../transcripts/placeholder.js';
import type { Entry, ModelCall, SessionFacts, TranscriptSink } from '../../../transcripts/types.js';
import { realBranch } from '../branch.js';
import type { Scratch } from '../scratch.js';
import { SummaryBuilder } from '../summaries/computed.js';
import { withoutUndefined } from '../transcript.js';
import { TurnBuilder } from '../turns.js';
import { EntryList } from './entry-list.js';
import { GitOutput } from './git-output.js';

/** Keeps of a streamed session only what its derived files need. */
export class Digest implements TranscriptSink {
  readonly turns = new TurnBuilder();
  readonly summary = new SummaryBuilder();
  readonly entries;
  readonly git = new GitOutput();
  readonly found: SessionFacts = {};
  /** The first and last times that anything states. */
  readonly span: { first?: string; last?: string } = {};
  readonly subagents = new Map<string, { type?: string; description?: string }>();
  readonly unknownTypes = new Map<string, number>();
  readonly counts = { records: 0, damaged_records: 0, oversized_records: 0 };
  isEmpty = true;

  constructor(scratch: Scratch) {
    this.entries = new EntryList(scratch);
  }

  count(record: JsonObject) {
    const placeholder = placeholderOf(record);
    this.counts[placeholder ? (`${placeholder.reason}_records` as const) : 'records']++;
  }

  entry(entry: Entry) {
    if (entry.type !== 'system' || entry.kind === 'placeholder') this.isEmpty = false;
    this.#saw(entry.ts);
    this.turns.entry(entry);
    this.summary.add(entry);
    this.entries.add(entry);
    this.git.add(entry);
  }

  call(call: ModelCall) {
    this.isEmpty = false;
    this.#saw(call.ts);
    this.turns.call(call);
    this.entries.call(call);
  }

  facts(facts: SessionFacts) {
    this.#saw(facts.started_at);
    this.#saw(facts.ended_at);
    Object.assign(this.found, withoutUndefined({ ...facts, branch: realBranch(facts.branch) }));
  }

  subagent(id: string, about: Parameters<TranscriptSink['subagent']>[1]) {
    this.subagents.set(id, { ...this.subagents.get(id), ...withoutUndefined(about) });
    if (!about.spawned_by) return;
    this.turns.spawned(id, about.spawned_by);
    this.entries.spawned(id, about.spawned_by);
  }

  unknown(type: string) {
    this.unknownTypes.set(type, (this.unknownTypes.get(type) ?? 0) + 1);
  }

  #saw(time: string | null | undefined) {
    if (!time) return;
    if (!this.span.first || time < this.span.first) this.span.first = time;
    if (!this.span.last || time > this.span.last) this.span.last = time;
  }
}
