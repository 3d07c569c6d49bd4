// The hook's own bundle imports this file and not agents.ts, which would bring in the parsers of every settings file.
import { readGeminiPayload } from './gemini/payload.js';
import { type PayloadReader, readCommonPayload } from './hook-payload.js';

/** Only the agents whose hooks do not send the common payload. */
const PAYLOAD_READERS = new Map<string, PayloadReader>([['gemini', readGeminiPayload]]);

export const readPayload: PayloadReader = (agent, text) =>
  (PAYLOAD_READERS.get(agent) ?? readCommonPayload)(agent, text);
