// A session's profile: what each of its model calls paid for. Money is in billionths of a dollar.

/** They divide a call's cost without overlap. */
export const CAUSES = [
  'output',
  'base',
  'prompts',
  'replies',
  'tool_results',
  'cache_rebuild',
  'fees',
  'other',
] as const;
export type Cause = (typeof CAUSES)[number];

/** An entry to link to. For a subagent's, `seq` is that of the call that started it. */
export interface Place {
  entry: string;
  seq: number;
}

export interface ProfiledCall {
  id: string;
  /** In the order of `CAUSES`. They add up to its cost. */
  costs: number[];
  /** What it paid for each token that was new in its context, and for each that was there before. */
  newRate: number;
  carriedRate: number;
}

/** Tokens that entered the context at one call and stayed until another. Both are positions in `calls`. */
export interface Stay {
  tokens: number;
  first: number;
  last: number;
}

/** What a tool's result was about. */
export interface Subject {
  kind: 'file' | 'command' | 'mcp_server' | 'tool';
  name: string;
  tool: string;
}

export interface ProfiledResult extends Place, Subject {
  stays: Stay[];
}

export const FINDING_KINDS = [
  'cache_rebuild',
  'long_context',
  'repeated_read',
  'large_output',
  'heavy_base',
  'failure_loop',
  'common_error',
] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

/** One case of a finding. Its cost is that of its stays and of its charges, each of which falls on one call. */
export interface Occurrence extends Place {
  kind: FindingKind;
  detail: string;
  stays?: Stay[];
  charges?: [call: number, cost: number][];
}

/** A call of the main conversation, for the chart of its context. */
export interface ContextPoint extends Place {
  ts: string | null;
  tokens: number;
  /** The part of `tokens` that had been cached, and was paid for in full again. */
  rebuilt_tokens: number;
  /** Whether the conversation was compacted just before it. */
  compacted: boolean;
}

export interface SessionProfile {
  /** Those of one conversation are together, in order. */
  calls: ProfiledCall[];
  results: ProfiledResult[];
  occurrences: Occurrence[];
}
