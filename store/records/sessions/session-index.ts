import type { Database, SqlValue } from '../../base/database.js';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { type Index, withIndex } from '../../ledger/indexes.js';
import type { Ledger } from '../../ledger/ledger.js';
import { readParts } from '../../ledger/parts.js';
import type { PriceList } from '../../transcripts/prices/price.js';
import { loadPrices, pricesRevision } from '../prices/load.js';
import { realBranch } from './branch.js';
import { CALL_MEASURES, measuresOfCall } from './call-measures.js';
import { creditSharedItems, relativesOf, rollUp } from './credit.js';
import { changedSessionFolders, nameOfFolder, SESSIONS, shortIdOfFolder } from './identity.js';
import { META_FILE, parseMeta, type SessionMeta } from './meta.js';
import { nameProjects } from './project.js';
import { SESSION_INDEX_SCHEMA, CLAIM } from './session-index-schema.js';
import { type Turn, TURNS_FILE, turnSchema } from './turns.js';
import { type Usage, USAGE_FILE, usageSchema } from './usage.js';

const READ_AHEAD = 32;

/** What listing and totals need, taken from each session's small derived files and never from transcripts. */
const catalog: Index = {
  name: 'sessions',
  version: 6,
  folder: SESSIONS,
  schema: SESSION_INDEX_SCHEMA,
  dependsOn: pricesRevision,
  async update(database, changes, snapshot, ledger) {
    const prices = await loadPrices(ledger);
    const folders = changedSessionFolders(changes);
    const affected = folders.flatMap((folder) => removeSession(database, folder));
    for (let at = 0; at < folders.length; at += READ_AHEAD) {
      const batch = folders.slice(at, at + READ_AHEAD).map((folder) => readDerived(snapshot, folder));
      for (const derived of await Promise.all(batch))
        if (derived) affected.push(addSession(database, derived, prices));
    }
    for (const key of creditSharedItems(database, affected)) rollUp(database, key);
    refreshProjects(database);
  },
};

export const withSessionIndex = <T>(ledger: Ledger, read: (database: Database, snapshot: Snapshot) => T) =>
  withIndex(ledger, catalog, read);

interface Derived {
  folder: string;
  tree: string;
  meta: SessionMeta;
  turns: Turn[];
  usage: Usage[];
}

/** What cannot be read is left out here, and reported by `verify`. */
async function readDerived(snapshot: Snapshot, folder: string): Promise<Derived | undefined> {
  const tree = (await snapshot.entry(folder))?.id;
  const parsed = parseMeta(await snapshot.text(`${folder}/${META_FILE}`));
  if (!tree || !('meta' in parsed)) return undefined;
  const linesOf = async <Line>(file: string, schema: { safeParse(value: unknown): { data?: Line } }) => {
    const valid: Line[] = [];
    for await (const { lines } of readParts(snapshot, `${folder}/${file}`)) {
      for (const line of lines) {
        const data = line ? schema.safeParse(tryParseJson(line)).data : undefined;
        if (data) valid.push(data);
      }
    }
    return valid;
  };
  const [turns, usage] = await Promise.all([
    linesOf(TURNS_FILE, turnSchema),
    linesOf(USAGE_FILE, usageSchema),
  ]);
  return { folder, tree, meta: parsed.meta, turns, usage };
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

function addSession(database: Database, derived: Derived, prices: PriceList): number {
  const { folder, tree, meta, turns } = derived;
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
    project_id,
    project_root,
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
    ['session', 'position', 'id', 'ts', 'hash', 'parent', 'prompt', 'inherited'],
    turns.map(({ id, ts, hash, parent, prompt }, position) => [
      key,
      position,
      id,
      ts,
      hash,
      parent,
      prompt,
      0,
    ]),
  );
  addModelCalls(database, key, derived, prices);
  addActions(database, key, derived);
  return key;
}

// An item's id has a letter for its kind, since an agent may give a message and its call one id.
const ITEM_COLUMNS = ['session', 'credit', 'id', 'claim', 'turn', 'time', 'model'];
function addModelCalls(database: Database, key: number, { meta, turns, usage }: Derived, prices: PriceList) {
  const startOf = new Map(turns.map(({ id, ts }) => [id, ts]));
  const rows = usage.map((call) => {
    const { id, turn = null, subagent = null, model, inherited } = call;
    const ts = call.ts ?? startOf.get(turn ?? '') ?? meta.started_at;
    const claim = inherited === 'maybe' ? CLAIM.maybeCopied : inherited ? CLAIM.copied : CLAIM.own;
    const item = [key, key, `${meta.agent} m${id}`, claim, turn, Date.parse(ts), model];
    const measures = measuresOfCall(call, ts, prices);
    return [...item, subagent, ...CALL_MEASURES.map((measure) => measures[measure])];
  });
  database.insert('items', [...ITEM_COLUMNS, 'subagent', ...CALL_MEASURES], rows);
}

function addActions(database: Database, key: number, { meta, turns, usage }: Derived) {
  // Prompts and tool calls go to the model that answered, so that groups by model add up too.
  const modelOf = new Map(usage.filter(({ subagent }) => !subagent).map(({ turn, model }) => [turn, model]));
  const prompts: SqlValue[][] = [];
  const toolCalls: SqlValue[][] = [];
  for (const { id: turn, ts, prompt, inherited, tools, failed } of turns) {
    const time = Date.parse(ts ?? meta.started_at);
    const model = modelOf.get(turn) ?? meta.models[0] ?? '';
    const item = (id: string) => [
      key,
      key,
      `${meta.agent} ${id}`,
      inherited ? CLAIM.copied : CLAIM.own,
      turn,
      time,
      model,
    ];
    const asked = Number(prompt !== null);
    const failures = new Set(failed);
    prompts.push([...item(`t${turn}`), asked, usage.length ? 0 : asked]);
    for (const id of tools) toolCalls.push([...item(`c${id}`), 1, Number(failures.has(id))]);
  }
  database.insert('items', [...ITEM_COLUMNS, 'prompts', 'unmetered_prompts'], prompts);
  database.insert('items', [...ITEM_COLUMNS, 'tool_calls', 'failed_tool_calls'], toolCalls);
}

// A folder is known by its remote only where the agent recorded that or the folder was at hand. Its
// other sessions join that project, unless the folder has been seen with several remotes.
function refreshProjects(database: Database) {
  const seen = database.all<{ project_id: string; project_root: string | null }>(
    'SELECT DISTINCT project_id, project_root FROM sessions',
  );
  const knownAs = new Map<string | null, string[]>();
  for (const { project_id, project_root: root } of seen) {
    if (project_id !== root) knownAs.set(root, [...(knownAs.get(root) ?? []), project_id]);
  }
  const shownId = (id: string) => (knownAs.get(id)?.length === 1 ? (knownAs.get(id)?.[0] ?? id) : id);
  const ids = [...new Set(seen.map(({ project_id }) => project_id))];
  const names = nameProjects([...new Set(ids.map(shownId))]);
  database.exec('DELETE FROM projects');
  database.insert(
    'projects',
    ['project_id', 'shown_id', 'name'],
    ids.map((id) => [id, shownId(id), names.get(shownId(id)) ?? id]),
  );
}
