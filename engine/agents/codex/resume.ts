import { join } from 'node:path';
import { objectOf } from '../../../store/transcripts/values.js';
import { fileEnding, timeForFileName } from '../files.js';
import type { Resume } from '../types.js';
import { codexHome } from './home.js';

export const resume: Resume = {
  command: (id) => `codex resume ${id}`,
  transcriptFile(session, _cwd, subagent) {
    const time = timeForFileName(session);
    const newStart = join(...time.slice(0, 10).split('-'), `rollout-${time}`);
    return fileEnding(join(codexHome(), 'sessions'), `-${subagent ?? session.id}.jsonl`, newStart);
  },
  opensTurn: ({ payload }) => objectOf(payload).type === 'task_started',
  forkNeedsOrigin: true,
};
