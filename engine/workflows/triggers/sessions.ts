import type { JsonObject } from '../../../store/base/json.js';
import { Snapshot } from '../../../store/git/snapshot.js';
import { readExisting, type TreeEntry } from '../../../store/git/trees.js';
import { findRunFolder } from '../../../store/records/runs/read.js';
import { META_FILE, parseMeta, type SessionMeta } from '../../../store/records/sessions/meta.js';
import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import { runIdOf } from '../runner/start.js';
import { enabledSince, startOf } from './history.js';
import type { Found, Scan } from './trigger.js';

const isSession = (trigger: Trigger) => trigger.type === 'session';

const wants = (meta: SessionMeta) => (trigger: Trigger) =>
  trigger.type === 'session' &&
  meta.source !== 'workflow' &&
  (trigger.imported || meta.source !== 'import') &&
  [undefined, meta.agent].includes(trigger.agent) &&
  [undefined, meta.project, meta.project_id].includes(trigger.project);

/** One cause for each session that has been filed as ended since the cursor. A session that only grew starts nothing. */
export async function findSessions(scan: Scan): Promise<Found[]> {
  const { tip, workflow } = scan;
  const { triggers, enabled } = workflow.definition;
  if (!enabled || !triggers.some(isSession)) return [];
  const since = await startOf(scan, scan.cursor);
  const enabledAt = await enabledSince(scan, since, isSession);
  const start = enabledAt ? `${enabledAt.commit}^` : since;
  const earlier = (start && (await Snapshot.at(tip.objects, start))) || Snapshot.empty(tip.objects);

  const changes = (await tip.changesSince(earlier, 'sessions')).filter(({ path }) =>
    path.endsWith(`/${META_FILE}`),
  );
  const metasOf = async (entries: (TreeEntry | undefined)[]) => {
    const texts = await Promise.all(
      entries.flatMap((entry) => (entry ? readExisting(tip.objects, entry.id) : [])),
    );
    return texts
      .map((text) => parseMeta(text.toString()))
      .flatMap((parsed) => ('meta' in parsed && !parsed.meta.open ? [parsed.meta] : []));
  };
  // Sync may move a session to another folder, so it is known by its id.
  const known = new Set((await metasOf(changes.map(({ before }) => before))).map(({ short_id }) => short_id));
  const filed = (await metasOf(changes.map(({ after }) => after))).filter(
    ({ short_id }) => !known.has(short_id),
  );

  const found: Found[] = [];
  for (const meta of filed.sort((a, b) => Date.parse(a.ended_at) - Date.parse(b.ended_at))) {
    const trigger = triggers.find(wants(meta));
    const event = { type: 'session', at: new Date().toISOString(), payload: meta as JsonObject };
    const cause = { trigger, key: meta.short_id, event };
    if (trigger && !(await findRunFolder(tip, workflow.id, runIdOf(workflow, cause)))) found.push(cause);
  }
  return found;
}
