import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { DaybookError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { writeState } from '../../../store/base/state-files.js';
import { recordingPath } from '../../../store/records/sessions/recording/machine.js';
import { objectOf } from '../../../store/transcripts/values.js';

/** Only OpenCode writes to its database, so the session goes through its own `import`, which replaces nothing. */
export function importIntoOpenCode(rows: readonly JsonObject[], cwd: string) {
  const inOrder = rows.toSorted((a, b) => Number(a.time_updated) - Number(b.time_updated));
  const latest = [...new Map(inOrder.map((row) => [row.id, row])).values()].sort((a, b) =>
    JSON.stringify(a.id) < JSON.stringify(b.id) ? -1 : 1,
  );
  const [session = {}] = latest.filter(({ table }) => table === 'session');
  const {
    id: sessionID,
    slug,
    project_id: projectID,
    title,
    version,
    time_created: created,
    time_updated: updated,
  } = session;
  const messages = latest
    .filter(({ table }) => table === 'message')
    .map(({ id: messageID, data }) => ({
      info: { ...objectOf(data), id: messageID, sessionID },
      parts: latest
        .filter((row) => row.message_id === messageID)
        .map(({ id, data }) => ({ ...objectOf(data), id, messageID, sessionID })),
    }));
  const file = recordingPath(`opencode-${process.pid}.json`);
  writeState(file, {
    info: { id: sessionID, slug, projectID, directory: cwd, title, version, time: { created, updated } },
    messages,
  });
  const { status, error, stderr } = spawnSync('opencode', ['import', file], {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  fs.rmSync(file);
  if (status === 0) return;
  throw new DaybookError('cannot-resume', {
    message: `\`opencode import\` failed: ${error?.message ?? stderr.trim()}`,
    fix: 'Install or upgrade OpenCode, and run this again.',
  });
}
