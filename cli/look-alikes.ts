import { lookAlikes, settingFor } from '../store/records/sessions/projects/look-alikes.js';
import { withSessionIndex } from '../store/records/sessions/session-index.js';
import type { Env } from './env.js';

/** Says which projects look like one, and prints the setting that joins them. */
export async function adviseOnLookAlikes(env: Env) {
  const groups = env.json ? [] : await withSessionIndex(await env.ledger(), lookAlikes);
  if (groups.length === 0) return;
  const lines = [
    '',
    ...groups.map(({ projects }) => `These look like one project: ${projects.join(', ')}.`),
    'If so, add this to daybook.yaml. If not, give each a name of its own there.',
    '',
    settingFor(groups),
  ];
  env.tell(lines.join('\n'));
}
