import type { Database } from '../../base/database.js';
import type { Snapshot } from '../../git/snapshot.js';
import { formatAt } from '../../ledger/format.js';
import { type Index, withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { PriceList } from '../../transcripts/prices/price.js';
import { loadPrices, pricesRevision } from '../prices/load.js';
import { realBranch } from './branch.js';
import { creditSharedItems, relativesOf, rollUp } from './credit.js';
import { readDerived } from './derived/read.js';
import { ALL_VERSIONS } from './derived/versions.js';
import { changedSessionFolders, nameOfFolder, SESSIONS, shortIdOfFolder } from './identity.js';
import { addItems, type IndexedSession } from './index-items.js';
import { META_FILE, parseMeta, type StoredSession } from './meta.js';
import { People } from './people/people.js';
import { peopleSettings } from './people/settings.js';
import { projectSettings } from './projects/settings.js';
import { refreshProjects } from './projects/shown.js';
import { SESSION_INDEX_SCHEMA } from './session-index-schema.js';

const READ_AHEAD = 32;

/** What listing and totals need, taken from each session's derived files. */
const catalog: Index = {
  name: 'sessions',
  version: 9,
  folder: SESSIONS,
  schema: SESSION_INDEX_SCHEMA,
  async dependsOn(ledger) {
    const settings = [ledger.settings(projectSettings), ledger.settings(peopleSettings)];
    const format = await formatAt(await ledger.head());
    return (
      (await pricesRevision(ledger)) + JSON.stringify([await Promise.all(settings), format, ALL_VERSIONS])
    );
  },
  async update(database, changes, snapshot, ledger) {
    const people = new People(database, await ledger.settings(peopleSettings), ledger, snapshot);
    const prices = await loadPrices(ledger);
    const folders = changedSessionFolders(changes);
    const affected = folders.flatMap((folder) => removeSession(database, folder));
    for (let at = 0; at < folders.length; at += READ_AHEAD) {
      const batch = folders.slice(at, at + READ_AHEAD).map((folder) => openSession(snapshot, folder));
      for (const session of await Promise.all(batch)) {
        if (session) affected.push(addSession(database, await readIndexed(session, people), prices));
      }
    }
    for (const key of creditSharedItems(database, affected)) rollUp(database, key);
    await refreshProjects(database, await ledger.settings(projectSettings));
  },
};

export const withSessionIndex = <T>(ledger: Ledger, read: (database: Database, snapshot: Snapshot) => T) =>
  withIndex(ledger, catalog, read);

/** What cannot be read is left out here, and reported by `verify`. */
async function openSession(snapshot: Snapshot, folder: string) {
  const tree = (await snapshot.entry(folder))?.id;
  const parsed = parseMeta(await snapshot.text(`${folder}/${META_FILE}`));
  return tree && 'meta' in parsed ? { snapshot, folder, tree, meta: parsed.meta } : undefined;
}

async function readIndexed(
  session: StoredSession & { tree: string },
  people: People,
): Promise<IndexedSession> {
  const derived = await readDerived(session);
  const [turns, usage, entries] = await Promise.all([derived.turns(), derived.usage(), derived.entries()]);
  const summary = await derived.summary();
  return { ...session, meta: await people.withPersons(derived.meta), turns, usage, entries, summary };
}

/** Returns the sessions whose figures may change without it. */
function removeSession(database: Database, folder: string): number[] {
  const key = database.get<{ key: number }>('SELECT key FROM sessions WHERE folder = ?', folder)?.key;
  if (key === undefined) return [];
  const relatives = relativesOf(database, key);
  for (const table of ['items', 'turns', 'files'])
    database.run(`DELETE FROM ${table} WHERE session = ?`, key);
  for (const table of ['activity', 'totals']) database.run(`DELETE FROM ${table} WHERE credit = ?`, key);
  database.run('DELETE FROM sessions WHERE key = ?', key);
  return relatives;
}

function addSession(database: Database, session: IndexedSession, prices: PriceList): number {
  const { folder, tree, meta, turns, entries, summary } = session;
  const reconstructed = new Set(entries.filter((entry) => entry.reconstructed).map((entry) => entry.id));
  const { agent, id, origin, source, user, title, branch, status, project_id, project_root } = meta;
  const row = {
    folder,
    tree,
    name: nameOfFolder(folder),
    short_id: shortIdOfFolder(folder),
    agent,
    id,
    origin,
    source,
    user,
    title,
    branch: realBranch(branch) ?? null,
    status,
    reconstructed: reconstructed.size === 0 ? null : reconstructed.size < entries.length ? 'part' : 'all',
    outcome: summary.outcome,
    topics: JSON.stringify(summary.topics_found),
    quality_score: summary.quality_score,
    project_id,
    project_root,
    named_remote: meta.named_remote ?? null,
    models: JSON.stringify(meta.models),
    started_at: new Date(meta.started_at).toISOString(),
    ended_at: new Date(meta.ended_at).toISOString(),
  };
  database.insert('sessions', Object.keys(row), [Object.values(row)]);
  const key = database.get<{ key: number }>('SELECT last_insert_rowid() AS key')?.key ?? 0;

  for (const model of meta.models)
    database.run('INSERT OR IGNORE INTO models VALUES (?, ?)', model, prices.providerOf(model));
  database.insert(
    'files',
    ['session', 'path', 'added', 'removed'],
    meta.files_changed.map(({ path, added, removed }) => [key, path, added, removed]),
  );
  database.insert(
    'turns',
    ['session', 'position', 'id', 'ts', 'hash', 'parent', 'prompt', 'inherited', 'reconstructed'],
    turns.map(({ id, ts, hash, parent, prompt }, position) => [
      key,
      position,
      id,
      ts,
      hash,
      parent,
      prompt,
      0,
      Number(reconstructed.has(id)),
    ]),
  );
  addItems(database, key, session, prices);
  return key;
}
