import { join } from 'node:path';
import type * as z from 'zod';
import { DaybookError } from '../base/errors.js';
import { readIfThere } from '../base/files.js';
import { isObject } from '../base/json.js';
import type { YamlFile } from '../base/text/yaml.js';
import { BuiltInReader } from '../git/built-in-reader.js';
import { CatFile, type ObjectReader } from '../git/objects.js';
import { looseHead } from '../git/refs.js';
import type { Repository } from '../git/repository.js';
import { hasGit } from '../git/run.js';
import { Snapshot } from '../git/snapshot.js';
import { parseSettings, SETTINGS_FILE } from './format.js';

/** A top-level key of daybook.yaml, declared by the room that uses it. The schema must accept `{}`. */
export interface SettingsSection<Schema extends z.ZodType = z.ZodType> {
  key: string;
  schema: Schema;
}

/** An open ledger. Reads go through `head`, and writes through `transact` in transaction.ts. */
export class Ledger {
  /** Whether its indexes are kept between commands. */
  readonly isOnDisk: boolean = true;
  readonly #onClose: (() => void)[] = [];
  #latest: Snapshot | undefined;
  #settings: { bytes: Buffer; file: YamlFile } | undefined;

  constructor(
    readonly repository: Repository,
    readonly objects: ObjectReader = hasGit() ? new CatFile(repository.root) : new BuiltInReader(repository),
  ) {}

  get dir() {
    return this.repository.root;
  }

  /** A place for this clone's indexes, locks and journals, which git never sees. */
  localPath(...parts: string[]) {
    return join(this.repository.gitDir, 'daybook', ...parts);
  }

  /** The files at HEAD as it is now. */
  async head(): Promise<Snapshot> {
    if (this.#latest?.commit && this.#latest.commit === looseHead(this.repository)) return this.#latest;
    const current = (await Snapshot.at(this.objects, 'HEAD')) ?? Snapshot.empty(this.objects);
    if (!this.#latest || this.#latest.commit !== current.commit) this.#latest = current;
    return this.#latest;
  }

  async at(revision: string): Promise<Snapshot> {
    const snapshot = await Snapshot.at(this.objects, revision);
    if (snapshot) return snapshot;
    throw new DaybookError('unknown-commit', {
      message: `The ledger has no commit "${revision}".`,
      fix: `See its commits with: git -C "${this.dir}" log --oneline`,
    });
  }

  /** A file as a person last saved it: the work tree's copy, else the committed one. */
  async readLatest(path: string): Promise<Buffer | undefined> {
    const saved = this.repository.bare ? undefined : readIfThere(join(this.dir, path));
    return saved ?? (await this.head()).read(path);
  }

  async settingsFile(): Promise<YamlFile | undefined> {
    const bytes = await this.readLatest(SETTINGS_FILE);
    if (!bytes) return undefined;
    if (!this.#settings?.bytes.equals(bytes)) {
      this.#settings = { bytes, file: await parseSettings(bytes, join(this.dir, SETTINGS_FILE)) };
    }
    return this.#settings.file;
  }

  async settings<Schema extends z.ZodType>({ key, schema }: SettingsSection<Schema>) {
    const file = await this.settingsFile();
    return file && isObject(file.value) ? file.check(schema, file.value[key] ?? {}, [key]) : schema.parse({});
  }

  onClose(release: () => void) {
    this.#onClose.push(release);
  }

  close() {
    for (const release of this.#onClose.splice(0)) release();
    this.objects.close();
  }
}
