import { type EventKinds, type PayloadReader, readCommonPayload } from '../hook-payload.js';

export const GEMINI_EVENTS: EventKinds = {
  SessionStart: 'session-start',
  BeforeAgent: 'prompt',
  AfterAgent: 'turn',
  SessionEnd: 'session-end',
};

export const readGeminiPayload: PayloadReader = (agent, text) =>
  readCommonPayload(agent, text, GEMINI_EVENTS);
