// Finds the part that holds a path, and reads no more of the ledger than that needs.
import { codeOf } from '../../store/base/errors.js';
import { listAllCheckpoints } from '../../store/queries/checkpoints.js';
import { storedConversations } from '../../store/queries/for-site.js';
import { findSession } from '../../store/queries/sessions.js';
import { fileOf } from '../build/output.js';
import type { Contents } from '../models/contents.js';
import { unreadableParts } from '../models/notices.js';
import { servedRunPart } from '../models/run/pages.js';
import { sessionParts } from '../models/session/pages.js';
import type { Part, Site } from '../page.js';
import { SECTIONS } from '../parts.js';

async function sessionPart(site: Site, name: string) {
  const session = await findSession(site.ledger, name);
  const checkpoints = await listAllCheckpoints(site.ledger, { session: session.short_id });
  const conversations = await storedConversations(site.ledger, { shortId: session.short_id });
  return sessionParts(site, { sessions: [session], checkpoints, conversations })[0];
}

/** A session or a run is looked up by its name, so its page takes no longer in a ledger that holds more. */
const RECORDS = new Map([
  ['sessions', sessionPart],
  ['runs', servedRunPart],
]);

function closest(parts: readonly Part[], file: string) {
  const holders = parts.filter(({ key }) => file.startsWith(decodeURIComponent(key)));
  return holders.sort((a, b) => b.key.length - a.key.length)[0];
}

/** The lists say why a record that is not found has no page, or that it cannot be read. */
function unlessMissing(error: unknown) {
  if (/^(unknown|ambiguous)-/.test(codeOf(error) ?? '')) return undefined;
  throw error;
}

export async function findPart(site: Site, path: string, readContents: () => Promise<Contents>) {
  const file = fileOf(path);
  const [section = '', name = '', below] = file === fileOf('') ? [] : file.split('/');
  const model = Object.hasOwn(SECTIONS, section) ? SECTIONS[section] : undefined;
  if (!model) return undefined;
  const lookUp = below === undefined || name === 'page' ? undefined : RECORDS.get(section);
  const record = await lookUp?.(site, name).catch(unlessMissing);
  // A lookup also takes the start of a name, which is no address.
  if (record && closest([record], file)) return record;
  const contents = await readContents();
  return closest([...(await model(site, contents)), ...unreadableParts(contents)], file);
}
