// What the status line last worked out for a session. Claude Code waits for the line, so this file imports little.
import { join } from 'node:path';
import { daybookHome } from '../../../store/base/home.js';
import { fileNameFor } from '../../../store/base/state-files.js';
import type { Cost } from '../../../store/base/text/cost.js';

/** The session as Claude Code described it at one moment. */
export interface Sighting {
  session_id: string;
  transcript_path: string;
  /** Claude Code's own running total. Only its growth is used, to bridge the time between two counts. */
  reported_usd: number;
}

export interface Counted {
  /** When the count began. */
  at: number;
  reported_usd: number;
  session: Cost;
  today: Cost;
  /** The main conversation's last call. */
  last_call?: { at: number; context_tokens: number; cache_minutes: number };
}

export const stateFolder = () => join(daybookHome(), 'statusline');

export const stateFile = (sessionId: string) => join(stateFolder(), fileNameFor(sessionId));
