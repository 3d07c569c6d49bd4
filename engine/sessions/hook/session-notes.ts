// Which agent sessions ran in a terminal of `daybook term`. Hooks and the terminal's daemon append to the file in
// DAYBOOK_SESSION_NOTES.
import fs from 'node:fs';
import { readIfThere } from '../../../store/base/files.js';
import { tryParseJson } from '../../../store/base/json.js';
import type { AgentEvent } from '../../agents/hook-payload.js';

type SessionNote = Pick<AgentEvent, 'agent' | 'id' | 'transcripts'>;

const linesOf = (file: string) => (readIfThere(file)?.toString() ?? '').split('\n');

export function noteSession(file: string, { agent, id, transcripts }: SessionNote) {
  const line = JSON.stringify({ agent, id, transcripts });
  try {
    if (!linesOf(file).includes(line)) fs.appendFileSync(file, `${line}\n`, { mode: 0o600 });
  } catch {
    // The terminal's folder has gone, which is no reason to lose the recording.
  }
}

/** In the order in which they began. */
export function notedSessions(file: string) {
  const sessions = new Map<string, SessionNote>();
  for (const note of linesOf(file).map(tryParseJson).filter(Boolean) as unknown as SessionNote[])
    sessions.set(note.id, {
      ...note,
      transcripts: [...(sessions.get(note.id)?.transcripts ?? []), ...note.transcripts],
    });
  return [...sessions.values()];
}
