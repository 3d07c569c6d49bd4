// The names that people and agents give sessions, where an agent keeps them outside the transcript.
import { dirname, join } from 'node:path';
import { type Json, tryParseJson } from '../base/json.js';
import { claudeAppFolders } from './claude/places.js';
import { below } from './places.js';
import { readNeighbour } from './reading/document.js';
import { objectOf, objectsOf, stringOf } from './values.js';

/** A session's own id and its title, as a file has them. */
type Named = [id: Json | undefined, title: Json | undefined];

interface TitleStore {
  agent: string;
  /** The file or folder that holds the titles for the transcript at `path`, if it is of this kind. */
  placeFor(path: string, home: string): string | undefined;
  /** A later title of a session replaces an earlier one. */
  read(place: string, env: NodeJS.ProcessEnv): Promise<Named[]>;
}

const readObject = async (file: string) => objectOf(tryParseJson(await readNeighbour(file)));
const isClaudes = (path: string) => /[\\/]projects[\\/][^\\/]+[\\/][^\\/]+\.jsonl$/.test(path);

const STORES: readonly TitleStore[] = [
  // Codex adds a line to its index whenever a thread is named.
  {
    agent: 'codex',
    placeFor: (path) => /^(.*)[\\/](archived_)?sessions[\\/]([\d\\/]+)?rollout-[^\\/]+$/.exec(path)?.[1],
    async read(folder) {
      const lines = (await readNeighbour(join(folder, 'session_index.jsonl'))).split('\n');
      return lines
        .map((line) => objectOf(tryParseJson(line)))
        .map(({ id, thread_name }) => [id, thread_name]);
    },
  },
  // Claude's desktop app has a small file for each of its sessions.
  {
    agent: 'claude',
    placeFor: (path, home) => (isClaudes(path) ? home : undefined),
    async read(home, env) {
      const files = below(claudeAppFolders(home, env), '*-sessions/*/*/local_*.json');
      const sessions = await Promise.all(files.map(readObject));
      return sessions.map(({ cliSessionId, title }) => [cliSessionId, title]);
    },
  },
  {
    agent: 'claude',
    placeFor: (path) => (isClaudes(path) ? join(dirname(path), 'sessions-index.json') : undefined),
    read: async (file) =>
      objectsOf((await readObject(file)).entries).map((entry) => [
        entry.sessionId,
        stringOf(entry.customTitle) ?? entry.summary,
      ]),
  },
];

/** Reads each store of titles once. */
export class Titles {
  readonly #byPlace = new Map<string, Map<string, string>>();

  constructor(
    private readonly home: string,
    private readonly env: NodeJS.ProcessEnv,
    private readonly keyOf: (session: { agent: string; id: string }) => string,
  ) {}

  /** Of the session that has this key, and a transcript at `path`. */
  async of(key: string, path: string) {
    for (const [at, store] of STORES.entries()) {
      const place = store.placeFor(path, this.home);
      if (place === undefined) continue;
      const titles = this.#byPlace.get(`${at} ${place}`) ?? (await this.#read(store, place));
      this.#byPlace.set(`${at} ${place}`, titles);
      if (titles.has(key)) return titles.get(key);
    }
    return undefined;
  }

  async #read(store: TitleStore, place: string) {
    const titles = new Map<string, string>();
    for (const [id, title] of await store.read(place, this.env)) {
      if (typeof id === 'string' && typeof title === 'string' && title.trim())
        titles.set(this.keyOf({ agent: store.agent, id }), title.trim());
    }
    return titles;
  }
}
