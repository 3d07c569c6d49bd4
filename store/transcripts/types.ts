import type { Json, JsonObject } from '../base/json.js';
import type { IsOpaque } from '../redact/types.js';

export type ToolCategory =
  'read' | 'search' | 'web' | 'edit' | 'shell' | 'todo' | 'plan' | 'subagent' | 'other';

export interface FileChange {
  /** As the agent wrote it: absolute, or relative to the session's folder. */
  path: string;
  added: number;
  removed: number;
  /** Unified-diff lines, without file headers. */
  diff?: string;
}

/** One thing said or done, in the terms that every agent shares. */
export interface Entry {
  /** Stable, from the agent's record. Copies in other sessions have the same id, and nothing else does. */
  id: string;
  /** RFC 3339 in UTC with milliseconds, or null where the agent keeps no time. */
  ts: string | null;
  /** `user` is only what a person asked; `tool` is a call with its result. */
  type: 'user' | 'assistant' | 'thinking' | 'tool' | 'system';
  /** For a tool, a one-line preview of the call. */
  content: string;
  /** What a `system` entry marks. A `task` is the prompt that a subagent was given. */
  kind?: 'compaction' | 'command' | 'task' | 'error' | 'placeholder' | 'notice';
  /** The record itself shows that it was copied from another session. */
  inherited?: true;
  /** An agent wrote it down afterwards, from memory, so it may differ from what happened. */
  reconstructed?: true;
  /** The subagent that said it; absent in the main conversation. */
  subagent?: string;
  /** The code repository's branch at the time, where the record names it. */
  branch?: string;
  /** The model call that wrote it. Where a reader leaves this out, it is the next call of its conversation. */
  call?: string;
  /** On a prompt that starts a branch: the prompt whose turn it follows, or null for a new root. */
  follows?: string | null;
  images?: { media_type: string; data: string }[];
  /** Marked as a plan by the agent or by whoever captured it. */
  is_plan?: boolean;

  tool_name?: string;
  tool_category?: ToolCategory;
  tool_input?: Json;
  tool_output?: string;
  is_error?: boolean;
  /** The person refused or interrupted the call, which is no failure. */
  declined?: true;
  /** What the person wrote on declining the call, or in answer to its questions. */
  reply?: string;
  command?: string;
  /** Where the command ran, if not in the session's folder. */
  cwd?: string;
  exit_code?: number;
  /** The files that the call read or searched. */
  paths?: string[];
  /** The files that the call changed; absent when it failed. */
  changes?: FileChange[];
  todos?: { text: string; status: 'pending' | 'in_progress' | 'completed' }[];
  /** The subagent that the call started. */
  spawned?: string;
}

/** The four counts never overlap, and `output` includes reasoning. */
export interface Tokens {
  input: number;
  output: number;
  cache_read: number;
  cache_creation: number;
}

export interface ModelCall extends Tokens {
  /** Copies in other sessions have the same id, and nothing else does. */
  id: string;
  ts: string | null;
  model: string;
  /** The part of `cache_creation` written for an hour rather than five minutes. */
  cache_creation_1h?: number;
  /** A total of several requests, whose size says nothing about long-context rates. */
  aggregate?: boolean;
  /** Where it is a total of requests whose sizes are known: the whole input of the largest. */
  largest_input?: number;
  /** The vendor's name for a service with other rates, such as `fast` or `flex`. Absent for the standard one. */
  tier?: string;
  /** Where it had to run, if its record says so and its model's id does not. */
  region?: string;
  /** Searches that the vendor made for it, and charges for one by one. */
  web_searches?: number;
  /** `approximate`: the agent rounded or estimated the counts. `incomplete`: they are known to be too low. */
  accuracy?: 'approximate' | 'incomplete';
  /** `true`: the record shows that it is a copy. `maybe`: only the origin session can tell. */
  inherited?: true | 'maybe';
  subagent?: string;
  /** The code repository's branch at the time, where the record names it. */
  branch?: string;
}

export interface SessionFacts {
  cwd?: string;
  /** The project's name, where the agent records no folder. */
  project?: string;
  /** The code repository's remote URL. */
  remote?: string;
  /** The address of a repository that the session worked with, such as that of a pull request it opened. */
  named_remote?: string;
  branch?: string;
  title?: string;
  user?: string;
  /** That of `user`, where another tool recorded it. */
  email?: string;
  agent_version?: string;
  /** The model, where the agent records no calls. */
  model?: string;
  started_at?: string;
  ended_at?: string;
  /** The agent's own id of the session that this one was forked or resumed from. */
  origin?: string;
  /** Its first record follows one that the transcript does not hold. */
  lacks_beginning?: true;
}

/** Receives what a reader finds. An entry or call given again under its id replaces the earlier one, in place. */
export interface TranscriptSink {
  entry(entry: Entry): void;
  call(call: ModelCall): void;
  /** Later facts replace earlier ones, field by field. */
  facts(facts: SessionFacts): void;
  subagent(id: string, about: { type?: string; description?: string; spawned_by?: string }): void;
  /** A record type that the reader does not know. */
  unknown(type: string): void;
  /** The output of a command that is in the record and in no entry. Redaction needs to know of it. */
  unshownOutput?(command: string, output: string): void;
}

/** Turns one stream's records into entries, holding no more than the calls that still await a result. */
export interface Interpreter {
  take(record: JsonObject): void;
  end(): void;
}

/** One stream of records on this machine: a session's main transcript, or one of its subagents'. Plain data. */
export interface Source {
  /** The reader's id. */
  reader: string;
  /** The agent's name, which with `sessionId` is the session's identity. */
  agent: string;
  /** The agent's own id; for a subagent, that of the session it belongs to. */
  sessionId: string;
  /** Absent for the main transcript. */
  subagent?: string;
  path: string;
  /** Which part of the file, where one file holds several streams. */
  part?: string;
  /** Changes whenever that part does, so that the other parts of the file need not be read again. */
  revision?: string;
  /** Its records are in other files too, so that only `revision` tells whether they have changed. */
  spansFiles?: true;
  /** What only the file's place or its neighbours tell, such as the folder. Records win over it. */
  facts?: SessionFacts;
}

/** A record to store. Damaged and oversized lines arrive as placeholder records, so that they stay visible. */
export interface SourceRecord {
  line: string;
  value: JsonObject;
  /** `line` as UTF-8, where the file had it so. Encoding it again would be a tenth of an import. */
  bytes?: Buffer;
}

/** The beginning of a file, by which readers recognise it. */
export interface Opening {
  path: string;
  /** Its first 64 KB, decoded. */
  text: string;
  /** Its first sound records, if it is JSON Lines. */
  records: JsonObject[];
}

export interface Stream {
  sessionId: string;
  subagent?: string;
}

export interface Reader {
  id: string;
  /** The agent's usual folders and files. */
  places(home: string, env: NodeJS.ProcessEnv): string[];
  /** The streams in a file, told by its content; undefined when the file is not this reader's. */
  identify(opening: Opening): Promise<Source[] | undefined> | Source[] | undefined;
  /** The complete records so far, in batches. A half-written last line is left for later. */
  records(source: Source): AsyncIterable<SourceRecord[]>;
  /** Equal for two copies of a record however they were redacted. It need not be unique. */
  recordKey(record: JsonObject): string;
  isOpaque: IsOpaque;
  /** Reads stored records, which may hold several versions of one record, in any order. */
  interpret(sink: TranscriptSink, stream: Stream): Interpreter;
}
