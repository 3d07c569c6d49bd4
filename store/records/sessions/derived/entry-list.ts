import type { Entry, ModelCall } from '../../../transcripts/types.js';
import type { Scratch } from '../scratch.js';
import type { ShortEntry } from '../short-entries.js';
import { proseOf } from '../summaries/plan.js';

const ERROR_END_LENGTH = 4000;
/** Longer texts wait outside the heap, since a transcript's prompts and answers alone may not fit there. */
const LONGEST_HELD_TEXT = 1000;
const KINDS_WITH_TEXT: Entry['kind'][] = ['task', 'command', 'error'];

interface Held {
  entry: ShortEntry;
  readText?: () => Buffer;
}

/** Shortens entries as they stream by. One that is given again under its id replaces the earlier, in place. */
export class EntryList {
  readonly #held = new Map<string, Held>();
  /** By subagent: what the model wrote since its last call was reported, where the reader named no call. */
  readonly #awaitingCall = new Map<string | undefined, string[]>();
  readonly #callOf = new Map<string, string>();
  readonly #spawnedBy = new Map<string, string>();

  constructor(private readonly scratch: Scratch) {}

  add(entry: Entry) {
    const { id, type, subagent, call } = entry;
    if (!call && type !== 'user' && type !== 'system' && !this.#held.has(id)) {
      if (!this.#awaitingCall.has(subagent)) this.#awaitingCall.set(subagent, []);
      this.#awaitingCall.get(subagent)?.push(id);
    }
    const short = shorten(entry);
    const { text = '' } = short;
    const readText = text.length > LONGEST_HELD_TEXT ? this.scratch.keep(Buffer.from(text)) : undefined;
    if (readText) short.text = '';
    this.#held.set(id, { entry: short, readText });
  }

  call({ id, subagent, aggregate }: ModelCall) {
    for (const entry of this.#awaitingCall.get(subagent)?.splice(0) ?? [])
      if (!aggregate) this.#callOf.set(entry, id);
  }

  spawned(subagent: string, byEntry: string) {
    this.#spawnedBy.set(byEntry, subagent);
  }

  *all(): Generator<ShortEntry> {
    for (const { entry, readText } of this.#held.values()) {
      yield Object.assign({}, entry, {
        call: entry.call ?? this.#callOf.get(entry.id),
        text: readText?.().toString() ?? entry.text,
        spawned: entry.spawned ?? this.#spawnedBy.get(entry.id),
      });
    }
  }
}

function shorten(entry: Entry): ShortEntry {
  const { id, ts, type, kind, subagent, inherited, branch, call, content, tool_output } = entry;
  const isTool = type === 'tool';
  return {
    id,
    ts,
    type,
    kind,
    subagent,
    inherited,
    reconstructed: entry.reconstructed,
    branch,
    call,
    size: isTool ? JSON.stringify(entry.tool_input ?? '').length : content.length,
    text: textOf(entry),
    images: entry.images?.length,
    is_plan: entry.is_plan || undefined,
    tool_name: entry.tool_name,
    tool_category: entry.tool_category,
    output_size: tool_output?.length,
    is_error: entry.is_error || undefined,
    error: entry.is_error && tool_output ? bothEnds(tool_output) : undefined,
    declined: entry.declined,
    reply: entry.reply,
    paths: entry.paths,
    changes: entry.changes?.map(({ path, added, removed }) => ({
      path: structuredClone(path),
      added,
      removed,
    })),
    spawned: entry.spawned,
  };
}

function textOf(entry: Entry) {
  if (entry.type === 'tool') return entry.command ?? (proseOf(entry) || entry.content);
  return proseOf(entry) || (KINDS_WITH_TEXT.includes(entry.kind) ? entry.content : undefined);
}

/** It is a copy, because a slice would keep the whole output in memory. */
function bothEnds(output: string) {
  if (output.length <= 2 * ERROR_END_LENGTH) return output;
  return Buffer.from(
    `${output.slice(0, ERROR_END_LENGTH)}\n…\n${output.slice(-ERROR_END_LENGTH)}`,
  ).toString();
}
