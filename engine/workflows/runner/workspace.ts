import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { ARTIFACTS_FOLDER } from '../../../store/records/runs/format.js';
import type { Files } from '../../../store/records/workflows/folder.js';
import { asksProvider } from '../../../store/records/workflows/schema/nodes.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { workPath } from '../conversations/work-folders.js';
import { collectArtifacts } from './artifacts.js';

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

  readArtifacts() {
    return collectArtifacts(join(this.#root, ARTIFACTS_FOLDER));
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
