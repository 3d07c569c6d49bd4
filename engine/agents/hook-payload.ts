// What an agent's hook sends. The common payload is Claude Code's, which most other agents have adopted.
import fs from 'node:fs';
import { isObject, tryParseJson } from '../../store/base/json.js';

export interface AgentEvent {
  kind: 'session-start' | 'prompt' | 'task' | 'turn' | 'session-end';
  agent: string;
  id: string;
  /** The session's own file first, then a subagent's. */
  transcripts: string[];
  transcript_bytes?: number;
  prompt?: string;
  pid?: number;
}

/** Returns undefined for an event that recording has no use for, and throws if the payload is not the agent's. */
export type PayloadReader = (agent: string, text: string) => AgentEvent | undefined;

/** The kind of each event that `enable` subscribes to, by the agent's name for it. */
export type EventKinds = Record<string, AgentEvent['kind']>;

export const COMMON_EVENTS: EventKinds = {
  SessionStart: 'session-start',
  UserPromptSubmit: 'prompt',
  SubagentStop: 'task',
  Stop: 'turn',
  SessionEnd: 'session-end',
};

const LONGEST_PROMPT = 20_000;

/** `events` is for an agent that sends the common fields under its own names for the events. */
export function readCommonPayload(
  agent: string,
  text: string,
  events = COMMON_EVENTS,
): AgentEvent | undefined {
  const payload = tryParseJson(text.replace(/^\uFEFF/, ''));
  const field = (name: string) =>
    isObject(payload) && typeof payload[name] === 'string' ? payload[name] : '';
  if (!isObject(payload) || !field('session_id'))
    throw new Error(`${agent} sent a hook payload without a session_id.`);
  const name = field('hook_event_name');
  const kind = Object.hasOwn(events, name) ? events[name] : undefined;
  // Compaction reports as a subagent without a type. A subagent's own prompt starts no turn.
  if (!kind || (kind === 'task' ? payload.agent_type === '' : field('agent_id'))) return undefined;
  if (kind === 'session-start' && field('source') === 'compact') return undefined;
  const transcript = field('transcript_path');
  const prompt = field('prompt');
  return {
    kind,
    agent,
    id: field('session_id'),
    transcripts: [transcript, field('agent_transcript_path')].filter(Boolean),
    transcript_bytes: transcript ? fs.statSync(transcript, { throwIfNoEntry: false })?.size : undefined,
    // What a background task reports goes on with the turn that started it.
    prompt:
      kind === 'prompt' && !prompt.startsWith('<task-notification>')
        ? prompt.slice(0, LONGEST_PROMPT)
        : undefined,
    pid: typeof payload.pid === 'number' ? payload.pid : undefined,
  };
}
