import fs from 'node:fs';
import { isObject, tryParseJson } from '../../../store/base/json.js';
import type { AgentEvent } from './events.js';

/** The events that `enable` subscribes to. OpenCode's plugin reports under Claude Code's names. */
export const CLAUDE_EVENTS = {
  SessionStart: 'session-start',
  UserPromptSubmit: 'prompt',
  SubagentStop: 'task',
  Stop: 'turn',
  SessionEnd: 'session-end',
} as const;
export const GEMINI_EVENTS = {
  SessionStart: 'session-start',
  BeforeAgent: 'prompt',
  AfterAgent: 'turn',
  SessionEnd: 'session-end',
} as const;
const KINDS = new Map(Object.entries({ ...CLAUDE_EVENTS, ...GEMINI_EVENTS }));

const LONGEST_PROMPT = 20_000;

/** Undefined for an event that recording has no use for. */
export function readPayload(agent: string, text: string): AgentEvent | undefined {
  const payload = tryParseJson(text.replace(/^\uFEFF/, ''));
  const field = (name: string) =>
    isObject(payload) && typeof payload[name] === 'string' ? payload[name] : '';
  if (!isObject(payload) || !field('session_id'))
    throw new Error(`${agent} sent a hook payload without a session_id.`);
  const kind = KINDS.get(field('hook_event_name'));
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
