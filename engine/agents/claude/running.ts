import fs from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { namesIn, statesIn } from '../../../store/base/state-files.js';
import { changedAt } from '../files.js';
import type { RunningSession } from '../types.js';
import { claudeHome, projectFolder } from './home.js';

/** What Claude Code writes for each of its processes. */
const claudeProcess = z.object({
  pid: z.int().positive(),
  sessionId: z.string().regex(/^[\w-]+$/),
  cwd: z.string(),
  startedAt: z.number(),
});

export function findRunning(recentMs: number): RunningSession[] {
  const projects = namesIn(join(claudeHome(), 'projects')).map((name) =>
    join(claudeHome(), 'projects', name),
  );
  const fromTranscripts = projects
    .flatMap((folder) =>
      (fs.statSync(folder).isDirectory() ? namesIn(folder) : []).map((name) => join(folder, name)),
    )
    .filter((file) => file.endsWith('.jsonl') && Date.now() - changedAt(file) < recentMs)
    .map((transcript) => ({ id: basename(transcript, '.jsonl'), cwd: null, seen: 0, transcript }));
  const fromProcesses = statesIn(join(claudeHome(), 'sessions'))
    .flatMap((state) => claudeProcess.safeParse(state).data ?? [])
    .map(({ pid, sessionId: id, cwd, startedAt: seen }) => {
      const transcript = [projectFolder(cwd), ...projects]
        .map((folder) => join(folder, `${id}.jsonl`))
        .find((file) => fs.existsSync(file));
      return { id, cwd, pid, seen, transcript };
    });
  return [...fromTranscripts, ...fromProcesses];
}
