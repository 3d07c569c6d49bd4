import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { DaybookError } from '../../store/base/errors.js';
import { readIfThere, writeAtomically } from '../../store/base/files.js';
import { isObject, tryParseJson } from '../../store/base/json.js';
import { withLock } from '../../store/base/lock.js';
import { SITE_LOCK } from '../../store/ledger/local-copies.js';

const MANIFEST = '.daybook-site.json';

/** What one part left in the folder. An empty revision means that it must be made again. */
export interface Written {
  revision: string;
  files: string[];
}

export type Manifest = Map<string, Written>;

/** The file that a plain server sends for a path. */
export const fileOf = (path: string) => decodeURIComponent(path).replace(/(^|\/)$/, '$1index.html');

const topName = (path: string) => path.split('/')[0] ?? '';

const isInside = (file: string) => file.split(/[/\\]/).every((name) => !/^\.{0,2}$/.test(name));

/** The folder that a site is written to. Every file of a site passes through `write`. */
export class Output {
  constructor(readonly dir: string) {}

  /** Runs `work` with the folder to itself, having made sure that the folder is a site's or empty. */
  claim<T>(work: () => Promise<T>) {
    const stat = fs.statSync(this.dir, { throwIfNoEntry: false });
    const names = stat?.isDirectory() ? fs.readdirSync(this.dir) : [];
    const isOurs =
      names.includes(MANIFEST) || names.includes(SITE_LOCK) || names.every((name) => name === '.git');
    if (!isOurs || stat?.isDirectory() === false) {
      throw new DaybookError('folder-not-empty', {
        message: `${this.dir} ${isOurs ? 'is a file' : 'holds files that Daybook did not put there'}, so no site was built in it.`,
        fix: 'Name a new or empty folder with --out DIR.',
      });
    }
    return withLock(join(this.dir, SITE_LOCK), work);
  }

  /** A damaged manifest only means that everything is made again. */
  readManifest(): Manifest {
    const saved = tryParseJson(readIfThere(join(this.dir, MANIFEST))?.toString() ?? '');
    const entries = Object.entries(isObject(saved) ? saved : {}).filter(
      ([, written]) => isObject(written) && Array.isArray(written.files),
    );
    return new Map(entries as unknown as [string, Written][]);
  }

  saveManifest(manifest: Manifest) {
    const sorted = [...manifest].sort(([a], [b]) => (a < b ? -1 : 1));
    writeAtomically(join(this.dir, MANIFEST), JSON.stringify(Object.fromEntries(sorted)));
  }

  /** Returns the file's name. A file that would not change is left alone, and a reader never sees half of one. */
  write(path: string, content: string | Buffer) {
    const file = fileOf(path);
    if (!isInside(file)) throw new Error(`${JSON.stringify(file)} cannot be a file of the site.`);
    const target = join(this.dir, file);
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    const existing = fs.statSync(target, { throwIfNoEntry: false });
    if (!existing) {
      fs.mkdirSync(dirname(target), { recursive: true });
      fs.writeFileSync(target, bytes);
    } else if (existing.size !== bytes.length || !fs.readFileSync(target).equals(bytes)) {
      fs.writeFileSync(`${target}.draft`, bytes);
      fs.renameSync(`${target}.draft`, target);
    }
    return file;
  }

  /** The files under the top-level names that these parts use. A CNAME or a .git beside them is not the site's. */
  list(keys: string[]) {
    const ours = new Set(keys.map((key) => topName(fileOf(key))));
    const found = new Set<string>();
    const visit = (folder: string) => {
      for (const entry of fs.readdirSync(join(this.dir, folder), { withFileTypes: true })) {
        if (!folder && !ours.has(entry.name)) continue;
        if (entry.isDirectory()) visit(`${folder}${entry.name}/`);
        else found.add(folder + entry.name);
      }
    };
    visit('');
    return found;
  }

  /** Removes files, and the folders that this leaves empty. */
  remove(files: Iterable<string>) {
    for (const file of files) {
      fs.rmSync(join(this.dir, file), { force: true });
      for (let folder = dirname(file); folder !== '.'; folder = dirname(folder)) {
        if (fs.readdirSync(join(this.dir, folder)).length > 0) break;
        fs.rmdirSync(join(this.dir, folder));
      }
    }
  }
}
