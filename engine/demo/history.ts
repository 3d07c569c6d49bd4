import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { ClaudeTranscript } from './claude-transcript.js';
import { codexTranscript } from './codex-transcript.js';
import { readScripts } from './script.js';

/** Writes the sample transcripts into a home folder for each person, where their agents would have. Returns the people. */
export function writeHistories(folder: string): Set<string> {
  const people = new Set<string>();
  const claudeSessions = new Map<string | undefined, ClaudeTranscript>();
  for (const script of readScripts()) {
    const home = join(folder, script.user);
    people.add(script.user);
    const write = (path: string, records: readonly object[]) => {
      fs.mkdirSync(dirname(join(home, path)), { recursive: true });
      fs.writeFileSync(join(home, path), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
    };
    if (script.agent === 'codex') {
      write(`.codex/sessions/rollout-${script.id}.jsonl`, codexTranscript(script));
      continue;
    }
    const transcript = new ClaudeTranscript(script, claudeSessions.get(script.origin)?.records);
    claudeSessions.set(script.id, transcript);
    const stem = `.claude/projects/${script.cwd.replace(/[^A-Za-z0-9]/g, '-')}/${script.id}`;
    write(`${stem}.jsonl`, transcript.records);
    for (const [id, records] of transcript.subagents) write(`${stem}/subagents/agent-${id}.jsonl`, records);
  }
  return people;
}
