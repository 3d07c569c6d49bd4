import { hash } from 'node:crypto';
import * as z from 'zod';
import { clip, oneLine } from '../../base/text/clip.js';
import type { Entry, ModelCall } from '../../transcripts/types.js';
import type { Usage } from './usage.js';

export const TURNS_FILE = 'turns.jsonl';

/** A prompt with all that followed it. What came before the first prompt is a turn without one. */
export interface Turn {
  /** Its first entry's id. */
  id: string;
  ts: string | null;
  hash: string;
  parent: string | null;
  /** The start of the prompt. */
  prompt: string | null;
  inherited?: boolean;
  /** Its tool calls, and those of the subagents that it started. */
  tools: string[];
  failed: string[];
}

const time = z.iso.datetime().nullable();

export const turnSchema: z.ZodType<Turn> = z.object({
  id: z.string(),
  ts: time,
  hash: z.string(),
  parent: z.string().nullable(),
  prompt: z.string().nullable(),
  inherited: z.boolean().optional(),
  tools: z.array(z.string()),
  failed: z.array(z.string()),
});

/** All that turns need of an entry, so that its text can be let go. */
type Trace = Pick<
  Entry,
  'id' | 'ts' | 'type' | 'subagent' | 'inherited' | 'follows' | 'is_error' | 'declined'
> & {
  prompt?: string;
  digest?: string;
};

const PREVIEW_LENGTH = 120;

/** Groups streamed entries and model calls into turns. */
export class TurnBuilder {
  readonly #entries = new Map<string, Trace>();
  readonly #calls = new Map<string, { call: ModelCall; after: string | undefined }>();
  readonly #spawnedBy = new Map<string, string>();
  /** For a model call, the first entry that it wrote. */
  readonly #written = new Map<string, string>();
  #lastPrompt: string | undefined;

  entry(entry: Entry) {
    const { id, ts, type, subagent, inherited, follows, is_error, declined, spawned } = entry;
    const isPrompt = type === 'user' && subagent === undefined;
    if (isPrompt && !this.#entries.has(id)) this.#lastPrompt = id;
    if (entry.call !== undefined && !this.#written.has(entry.call)) this.#written.set(entry.call, id);
    if (spawned !== undefined) this.spawned(spawned, id);
    this.#entries.set(id, {
      id,
      ts,
      type,
      subagent,
      inherited,
      follows,
      is_error,
      declined,
      // A slice would keep the whole prompt alive.
      prompt: isPrompt
        ? structuredClone(clip(oneLine(entry.content.slice(0, 2000)), PREVIEW_LENGTH))
        : undefined,
      digest: subagent === undefined && type !== 'system' ? digestOf(entry) : undefined,
    });
  }

  call(call: ModelCall) {
    this.#calls.set(call.id, { call, after: this.#calls.get(call.id)?.after ?? this.#lastPrompt });
  }

  spawned(subagent: string, byEntry: string) {
    this.#spawnedBy.set(subagent, byEntry);
  }

  /** `turnOf` gives the turn of each entry that belongs to one. */
  build() {
    const turnOf = new Map<string, Turn>();
    const turns = this.#mainTurns(turnOf);
    const place = ({ ts, subagent }: { ts: string | null; subagent?: string }, fallback?: Turn) =>
      this.#spawningTurn(subagent, turnOf) ??
      (ts === null ? undefined : turnAt(turns, ts)) ??
      fallback ??
      turns[0];

    for (const entry of this.#entries.values()) {
      if (entry.subagent !== undefined && turns.length === 0)
        turns.push({ ...emptyTurn(entry), hash: hashOf([entry.id]) });
      const turn = entry.subagent === undefined ? turnOf.get(entry.id) : place(entry);
      if (!turn) continue;
      turnOf.set(entry.id, turn);
      if (entry.type === 'tool') turn.tools.push(entry.id);
      if (entry.type === 'tool' && entry.is_error) turn.failed.push(entry.id);
    }
    const usage = [...this.#calls.values()].map(({ call, after }): Usage => {
      const turn = turnOf.get(this.#written.get(call.id) ?? '') ?? place(call, turnOf.get(after ?? ''));
      return Object.assign({}, call, { turn: turn?.id });
    });
    const declined = [...this.#entries.values()].filter((entry) => entry.declined).length;
    return { turns, usage, turnOf, declined };
  }

  #mainTurns(turnOf: Map<string, Turn>): Turn[] {
    const drafts: { turn: Turn; first: Trace; digests: string[] }[] = [];
    for (const entry of this.#entries.values()) {
      if (entry.prompt !== undefined || (entry.digest && drafts.length === 0)) {
        drafts.push({ turn: emptyTurn(entry), first: entry, digests: [] });
      }
      const current = drafts.at(-1);
      if (!current || entry.subagent !== undefined) continue;
      turnOf.set(entry.id, current.turn);
      if (entry.digest) current.digests.push(entry.digest);
    }
    for (const [at, { turn, first, digests }] of drafts.entries()) {
      const followed = first.follows ? turnOf.get(first.follows)?.hash : undefined;
      turn.parent = first.follows === null ? null : followed || (drafts[at - 1]?.turn.hash ?? null);
      turn.hash = hashOf([turn.parent ?? '', ...digests]);
    }
    return drafts.map(({ turn }) => turn);
  }

  #spawningTurn(subagent: string | undefined, turnOf: Map<string, Turn>) {
    for (const seen = new Set<string>(); subagent !== undefined && !seen.has(subagent);) {
      seen.add(subagent);
      const spawner = this.#entries.get(this.#spawnedBy.get(subagent) ?? '');
      if (spawner && spawner.subagent === undefined) return turnOf.get(spawner.id);
      subagent = spawner?.subagent;
    }
    return undefined;
  }
}

function emptyTurn({ id, ts, prompt, inherited }: Trace): Turn {
  return {
    id,
    ts,
    hash: '',
    parent: null,
    prompt: prompt ?? null,
    inherited: inherited || undefined,
    tools: [],
    failed: [],
  };
}

/** The turn that began last before `time`. Copies that were merged in format 1 may have their turns out of order. */
function turnAt(turns: readonly Turn[], time: string) {
  let found: Turn | undefined;
  for (const turn of turns) {
    if (turn.ts !== null && turn.ts <= time && turn.ts >= (found?.ts ?? '')) found = turn;
  }
  return found;
}

const hashOf = (parts: readonly string[]) =>
  hash('sha256', parts.map((part) => `${part.length}:${part}`).join(''));

// Ids and times are left out, since a fork may give its copies new ones.
const digestOf = ({ type, content, tool_name = '', tool_input = null, tool_output = '', is_error }: Entry) =>
  hashOf(
    type === 'tool'
      ? [type, tool_name, JSON.stringify(tool_input), tool_output, is_error ? '!' : '']
      : [type, content],
  );
