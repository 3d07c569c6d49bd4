import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import type { Ledger } from '../../store/ledger/ledger.js';
import { tryLock } from '../../store/lock.js';
import { cloneId, journalFile, journalFolder } from '../../store/runs/local.js';
import type { Run } from '../runner/run.js';
import { lineOf, openingLines, readJournal, wholeJournal } from './journal-entries.js';
import { replaceFile, SyncedFile } from './synced-file.js';

const lockOf = (file: string) => `${file}.lock`;

/**
 * The runs that this process has in hand, and a file from which another can take them up. The file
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

  constructor(private readonly ledger: Ledger) {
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

  get = (id: string) => this.#runs.get(id);
  saved = () => this.#file.saved();

  /** From now on, all that happens to the run is written down. */
  add(run: Run) {
    const file = this.#file;
    this.#runs.set(run.id, run);
    for (const line of openingLines(run, this.#definitions)) file.append(line);
    run.progress.sink = { append: (event) => file.append(lineOf({ run: run.id, event })), saved: this.saved };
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

  /** Takes over runs from the journals that other processes have left behind. */
  async adopt(isWanted: (run: Run) => boolean): Promise<Run[]> {
    const names = fs
      .readdirSync(journalFolder(this.ledger))
      .flatMap((file) => /^(.+)\.jsonl$/.exec(file)?.[1] ?? []);
    const adopted: Run[][] = [];
    for (const path of names
      .filter((name) => name !== this.name)
      .map((name) => journalFile(this.ledger, name))) {
      const release = tryLock(lockOf(path));
      if (!release) continue;
      try {
        if (fs.existsSync(path)) adopted.push(await this.#adoptFrom(path, isWanted));
      } finally {
        release();
        if (!fs.existsSync(path)) fs.rmSync(lockOf(path), { force: true });
      }
    }
    return adopted.flat().filter((run) => this.#runs.get(run.id) === run);
  }

  async #adoptFrom(path: string, isWanted: (run: Run) => boolean) {
    const all = await readJournal(this.ledger, path);
    // A crash during an earlier adoption leaves a run in two journals.
    const isFurther = ({ id, progress }: Run) =>
      progress.events.length > (this.#runs.get(id)?.progress.events.length ?? -1);
    const adopted = all.filter((run) => isWanted(run) && isFurther(run));
    for (const run of adopted) this.add(run);
    await this.saved();
    const left = all.filter((run) => !isWanted(run));
    if (left.length === 0) for (const file of [`${path}.tmp`, path]) fs.rmSync(file, { force: true });
    else if (left.length < all.length) fs.closeSync(await replaceFile(path, wholeJournal(left)));
    return adopted;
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
