import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { basename } from 'node:path';
import { tryLock } from '../../../store/base/lock.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { cloneId, journalFile, journalFolder } from '../../../store/records/runs/local.js';
import { setAsidePath } from '../../../store/records/runs/set-aside.js';
import type { Run } from '../runner/run.js';
import { lineOf, linesOfRun, wholeJournal } from './journal-entries.js';
import { readJournal, runIdsInJournal } from './journal-replay.js';
import { replaceFile, SyncedFile } from './synced-file.js';

const lockOf = (file: string) => `${file}.lock`;

/**
 * The runs that this process holds, and a file from which another process can continue them. The file
 * is locked for as long as the process lives, so a journal that can be locked has been left behind.
 */
export class Journal {
  /** This clone. */
  readonly owner: string;
  /** This process. Its lease has the same name. */
  readonly name: string;
  readonly #runs = new Map<string, Run>();
  readonly #definitions = new Set<string>();
  readonly #path: string;
  readonly #file: SyncedFile;
  readonly #release: (() => void) | undefined;

  /** With `isPatient`, its runs wait for a full disk and the like to pass, and do not fail. */
  constructor(
    private readonly ledger: Ledger,
    private readonly isPatient: boolean,
  ) {
    this.owner = cloneId(ledger);
    this.name = `${this.owner}-${randomBytes(4).toString('hex')}`;
    this.#path = journalFile(ledger, this.name);
    fs.mkdirSync(journalFolder(ledger), { recursive: true, mode: 0o700 });
    this.#release = tryLock(lockOf(this.#path));
    this.#file = new SyncedFile(this.#path, () => wholeJournal(this.#runs.values(), this.#definitions));
  }

  get runs() {
    return [...this.#runs.values()];
  }

  /** Why it cannot be written, while it cannot. */
  get failure() {
    return this.#file.failure;
  }

  get = (id: string) => this.#runs.get(id);
  saved = () => this.#file.saved();

  /** From now on, all that happens to the run is written down. */
  add(run: Run) {
    const file = this.#file;
    for (const line of linesOfRun(run, this.#definitions)) file.append(line);
    this.#runs.set(run.id, run);
    run.isPatient = this.isPatient;
    run.progress.sink = {
      append: (event) => file.append(lineOf({ run: run.id, event })),
      saved: () => run.patiently(this.saved),
    };
    run.onNote = (notes) => file.append(lineOf({ run: run.id, notes }));
  }

  /** Wipes the runs from this machine, with their real outputs. */
  async forget(runs: readonly Run[]) {
    if (runs.length === 0) return;
    for (const run of runs) {
      this.#runs.delete(run.id);
      run.progress.sink = run.onNote = undefined;
    }
    await this.#file.compact();
    for (const run of runs) run.workspace.remove();
  }

  /** The ids of the runs in this clone's other journals, such as those that are yet to be taken over. */
  async runIdsOfOthers() {
    const ids = this.#otherFiles().map((path) => runIdsInJournal(path).catch(() => []));
    return new Set((await Promise.all(ids)).flat());
  }

  /** Takes over runs from the journals that other processes have left behind. One that fails is left for next time. */
  async adopt(isWanted: (run: Run) => boolean) {
    const adopted: Run[] = [];
    const failures: unknown[] = [];
    for (const path of this.#otherFiles()) {
      const release = tryLock(lockOf(path));
      if (!release) continue;
      try {
        if (fs.existsSync(path)) await this.#adoptFrom(path, isWanted, adopted);
      } catch (error) {
        failures.push(error);
      } finally {
        release();
        if (!fs.existsSync(path)) fs.rmSync(lockOf(path), { force: true });
      }
    }
    return { runs: adopted.filter((run) => this.#runs.get(run.id) === run), failures };
  }

  #otherFiles() {
    return fs
      .readdirSync(journalFolder(this.ledger))
      .flatMap((file) => /^(.+)\.jsonl$/.exec(file)?.[1] ?? [])
      .filter((name) => name !== this.name)
      .map((name) => journalFile(this.ledger, name));
  }

  /** Adds to `adopted` before it writes, because a run that this process now holds must be started even if that fails. */
  async #adoptFrom(path: string, isWanted: (run: Run) => boolean, adopted: Run[]) {
    const { runs: all, isDamaged } = await readJournal(this.ledger, path);
    if (isDamaged) fs.copyFileSync(path, setAsidePath(this.ledger, `journal-${basename(path)}`));
    // A crash during an earlier adoption leaves a run in two journals.
    const isFurther = ({ id, progress }: Run) =>
      progress.events.length > (this.#runs.get(id)?.progress.events.length ?? -1);
    for (const run of all.filter((run) => isWanted(run) && isFurther(run))) {
      run.wasLeftBehind = true;
      this.add(run);
      adopted.push(run);
    }
    await this.saved();
    const left = all.filter((run) => !isWanted(run));
    if (left.length === 0) for (const file of [`${path}.tmp`, path]) fs.rmSync(file, { force: true });
    else if (left.length < all.length) fs.closeSync(await replaceFile(path, wholeJournal(left)));
  }

  /** Leaves the runs that are still open to the next process. */
  async close() {
    await this.#file.close();
    const isEmpty = this.#runs.size === 0;
    if (isEmpty) fs.rmSync(this.#path, { force: true });
    this.#release?.();
    if (isEmpty) fs.rmSync(lockOf(this.#path), { force: true });
  }
}
