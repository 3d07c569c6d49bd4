import { createHash } from 'node:crypto';
import type { Snapshot } from '../../git/snapshot.js';
import { isFolder } from '../../git/trees.js';
import { lenderOf } from '../../transcripts/borrowers.js';

export const SESSIONS = 'sessions';
const DELETED = `${SESSIONS}/deleted`;

/** The agent, and the agent's own id for the session. */
export interface Identity {
  agent: string;
  id: string;
}

const hashOf = (text: string, digits: number) =>
  createHash('sha256').update(text).digest('hex').slice(0, digits);

/** A session keeps its short id when it turns out that an agent other than its format's owner wrote it. */
export const shortIdOf = ({ agent, id }: Identity) => hashOf(`${lenderOf(agent)}\n${id}`, 12);

export const deletionPath = (shortId: string) => `${DELETED}/${shortId}.json`;

/** The session folder that a path is in, such as `sessions/2026-05/<name>`. */
export const sessionFolderOf = (path: string) =>
  /^sessions\/\d{4}-\d\d\/[^/]+-[0-9a-f]{12}(?=\/|$)/.exec(path)?.[0];

export const nameOfFolder = (folder: string) => folder.slice(folder.lastIndexOf('/') + 1);
export const shortIdOfFolder = (folder: string) => folder.slice(-12);

/** The session that a folder or a deletion mark belongs to. */
export const shortIdOfPath = (path: string) =>
  sessionFolderOf(path)?.slice(-12) ?? /^sessions\/deleted\/([0-9a-f]{12})\.json$/.exec(path)?.[1];

const slug = (text: string) =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 24)
    .replace(/^-|-$/g, '');

export function newSessionFolder(identity: Identity, startedAt: string, user: string) {
  const minute = startedAt.slice(0, 16).replace(':', '-');
  return `${SESSIONS}/${startedAt.slice(0, 7)}/${minute}-${slug(user) || 'user'}-${shortIdOf(identity)}`;
}

/** A subagent's id as a file name that is valid everywhere and distinct on a case-insensitive disk. */
export const fileNameFor = (id: string) =>
  /^[a-z0-9][a-z0-9_-]{4,63}$/.test(id) ? id : `${slug(id) || 'agent'}-${hashOf(id, 8)}`;

const foldersByCommit = new WeakMap<Snapshot, Promise<Map<string, string[]>>>();

/** Each session's folders by short id. There are two where people filed it apart and merged with plain git. */
export function sessionFolders(snapshot: Snapshot): Promise<ReadonlyMap<string, string[]>> {
  const folders = foldersByCommit.get(snapshot) ?? findFolders(snapshot);
  foldersByCommit.set(snapshot, folders);
  return folders;
}

async function findFolders(snapshot: Snapshot) {
  const folders = new Map<string, string[]>();
  for (const month of (await snapshot.list(SESSIONS)).keys()) {
    for (const [name, entry] of await snapshot.list(`${SESSIONS}/${month}`)) {
      const folder = sessionFolderOf(`${SESSIONS}/${month}/${name}`);
      if (!folder || !isFolder(entry)) continue;
      folders.set(shortIdOfFolder(folder), [...(folders.get(shortIdOfFolder(folder)) ?? []), folder]);
    }
  }
  return folders;
}

export const isDeleted = async (snapshot: Snapshot, shortId: string) =>
  (await snapshot.entry(deletionPath(shortId))) !== undefined;

export const changedSessionFolders = (changes: readonly { path: string }[]) => [
  ...new Set(changes.flatMap(({ path }) => sessionFolderOf(path) ?? [])),
];
