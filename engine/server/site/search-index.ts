// The search index is made from built pages, which takes long. A process of its own does that, so no page waits for it.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import express from 'express';
import { paths } from '../../../site/paths.js';
import { readIfThere } from '../../../store/base/files.js';
import { tryParseJson } from '../../../store/base/json.js';
import { tryLock } from '../../../store/base/lock.js';
import { packagePath } from '../../../store/base/package.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { ownSite, servingLock } from '../../../store/ledger/local-copies.js';
import { objectOf, stringOf } from '../../../store/transcripts/values.js';
import { repeat } from './repeat.js';

const PAUSE_MS = 2000;
const RETRY_MS = 10_000;

export class SearchIndex {
  readonly #dir: string;
  #indexed: string | undefined;
  #lastProblem = '';

  constructor(
    private readonly ledger: Ledger,
    private readonly warn: (message: string) => void,
  ) {
    this.#dir = ownSite(ledger, 'served-site');
  }

  /** Null until there is an index. */
  revision() {
    const stamp = tryParseJson(readIfThere(join(this.#dir, paths.stamp))?.toString() ?? '');
    return stringOf(objectOf(stamp).search) ?? null;
  }

  // Last-Modified counts whole seconds, and a file can change twice in one.
  files = () => express.static(join(this.#dir, paths.search), { cacheControl: false, lastModified: false });

  /** Indexes the ledger again after each commit. Returns a way to stop. */
  follow() {
    const release = tryLock(servingLock(this.ledger));
    const stop = repeat(PAUSE_MS, (signal) => this.#catchUp(signal));
    return () => stop().finally(release);
  }

  async #catchUp(signal: AbortSignal) {
    const { commit } = await this.ledger.head();
    if (commit === this.#indexed) return PAUSE_MS;
    const problem = await this.#build(signal);
    if (!problem) this.#indexed = commit;
    else if (problem !== this.#lastProblem && !signal.aborted)
      this.warn(`Search is not up to date. ${problem}`);
    this.#lastProblem = problem;
    return problem ? RETRY_MS : PAUSE_MS;
  }

  /** Returns why it failed, or an empty string. */
  async #build(signal: AbortSignal) {
    const script = packagePath('dist/search-builder.js');
    const builder = fork(script, [this.ledger.dir, this.#dir], { execArgv: [], stdio: 'ignore' });
    const stop = () => builder.kill();
    let problem = '';
    builder.on('message', (message: string) => (problem = message));
    signal.addEventListener('abort', stop);
    const [code] = (await once(builder, 'close').finally(() =>
      signal.removeEventListener('abort', stop),
    )) as [number | null];
    return code === 0 ? '' : problem || 'Its process ended early.';
  }
}
