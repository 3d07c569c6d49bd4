import fs from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { messageOf } from '../../store/errors.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import { checkStorable } from '../../store/ledger/paths.js';
import { ARTIFACTS_FOLDER } from '../../store/runs/format.js';
import type { Files } from '../../store/workflows/folder.js';
import { asksProvider } from '../../store/workflows/schema/nodes.js';
import type { Workflow } from '../../store/workflows/workflow.js';
import { workPath } from '../agents/places.js';

/** A run's own folders on this machine. They outlast a crash or a pause, and are made on first need. */
export class Workspace {
  readonly #root: string;

  constructor(ledger: Ledger, runId: string, { definition }: Workflow) {
    this.#root = definition.graph.nodes.some(asksProvider)
      ? workPath(ledger, 'runs', runId)
      : ledger.localPath('work', runId);
  }

  scratchFolder(files: Files) {
    const folder = join(this.#root, 'workflow');
    if (fs.existsSync(folder)) return folder;
    const draft = this.#make('draft');
    for (const [path, { content, executable }] of files) writeFile(join(draft, path), content, executable);
    fs.renameSync(draft, folder);
    return folder;
  }

  artifactsFolder() {
    return this.#make(ARTIFACTS_FOLDER);
  }

  addArtifact(name: string, content: Buffer) {
    if (!name.split('/').includes('..')) writeFile(join(this.artifactsFolder(), name), content);
  }

  /** The artifacts that a ledger can hold, and why it cannot hold the others. */
  readArtifacts() {
    const folder = join(this.#root, ARTIFACTS_FOLDER);
    const artifacts = new Map<string, Buffer>();
    const refusals: string[] = [];
    const foldedNames = new Set<string>();
    const read = (file: string, name: string) => {
      const found = fs.lstatSync(file);
      if (found.isDirectory())
        return void fs.readdirSync(file).forEach((inner) => tryRead(join(file, inner)));
      if (!found.isFile()) throw new Error('It is a link or a device. Copy the file itself.');
      if (foldedNames.has(name.toLowerCase())) throw new Error('Another has the same name but for its case.');
      if (/(^|\/)\.git(attributes|modules)$/i.test(name)) throw new Error('Git would act on it. Rename it.');
      checkStorable(name, found.size);
      artifacts.set(name, fs.readFileSync(file));
      foldedNames.add(name.toLowerCase());
    };
    const tryRead = (file: string) => {
      const name = relative(folder, file).replaceAll(sep, '/');
      try {
        read(file, name);
      } catch (error) {
        refusals.push(`The artifact "${name}" was left out: ${messageOf(error)}`);
      }
    };
    if (fs.existsSync(folder)) tryRead(folder);
    return { artifacts, refusals };
  }

  remove() {
    try {
      if (fs.existsSync(this.#root)) fs.rmSync(this.#root, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // A step may leave read-only folders, as Go's module cache is. The run is recorded regardless.
    }
  }

  #make(name: string) {
    const folder = join(this.#root, name);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    return folder;
  }
}

function writeFile(file: string, content: Buffer, executable = false) {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, content, { mode: executable ? 0o755 : 0o644 });
}
