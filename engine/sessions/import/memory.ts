import { createHash } from 'node:crypto';
import manifest from '../../../package.json' with { type: 'json' };
import { readIfThere, writeAtomically } from '../../../store/base/files.js';
import { tryParseJson } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { ALL_VERSIONS } from '../../../store/records/sessions/derived/versions.js';

/** A session that a file holds records of, and what changes when those records do. */
export type SessionInFile = [shortId: string, revision: string];

interface Remembered {
  version: string;
  files: Record<string, { stamp: string; holdings: SessionInFile[] }>;
  /** By short id: its sources and its folder's tree when the two last agreed. */
  sessions: Record<string, string>;
}

export const fingerprint = (text: string) => createHash('sha1').update(text).digest('base64url').slice(0, 16);

/** What earlier imports saw, so that unchanged files are not opened. It holds hashes only, and may be lost. */
export class ImportMemory {
  readonly #file: string;
  readonly #remembered: Remembered;
  #isChanged = false;

  constructor(ledger: Ledger) {
    this.#file = ledger.localPath('imports.json');
    const saved = tryParseJson(readIfThere(this.#file)?.toString() ?? '') as Remembered | undefined;
    // Another version may read the same files better.
    const version = `${manifest.version} ${ALL_VERSIONS}`;
    this.#remembered = saved?.version === version ? saved : { version, files: {}, sessions: {} };
  }

  sessionsIn({ path, stamp }: { path: string; stamp: string }) {
    const file = this.#remembered.files[fingerprint(path)];
    return file?.stamp === stamp ? file.holdings : undefined;
  }

  rememberFile({ path, stamp }: { path: string; stamp: string }, holdings: SessionInFile[]) {
    this.#remembered.files[fingerprint(path)] = { stamp, holdings };
    this.#isChanged = true;
  }

  isUpToDate(shortId: string, revision: string) {
    return this.#remembered.sessions[shortId] === revision;
  }

  rememberSession(shortId: string, revision: string) {
    this.#remembered.sessions[shortId] = revision;
    this.#isChanged = true;
  }

  save() {
    if (this.#isChanged) writeAtomically(this.#file, JSON.stringify(this.#remembered));
  }
}
