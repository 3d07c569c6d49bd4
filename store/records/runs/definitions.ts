import { MAX_FILE_BYTES } from '../../base/limits.js';
import type { Snapshot } from '../../git/snapshot.js';
import { blobId } from '../../git/trees.js';
import { asStored } from '../../ledger/blobs.js';
import { isPortableName } from '../../ledger/paths.js';
import type { Transaction } from '../../ledger/transaction.js';
import type { Redactor } from '../../redact/types.js';
import { committedFiles, folderOf } from '../workflows/folder.js';
import { workflowAt } from '../workflows/load.js';
import { readWorkflow, type Workflow } from '../workflows/workflow.js';
import { definitionFolder, type RunState } from './format.js';

/** Copies a workflow's folder to where its runs look for it. What nobody has committed is redacted first. */
export async function keepDefinition(
  transaction: Transaction,
  redactor: Redactor,
  { id, hash, files }: Workflow,
) {
  const folder = definitionFolder(hash);
  if (await transaction.base.entry(folder)) return;
  for (const [path, { content }] of files) {
    if (!path.split('/').every(isPortableName) || content.length > MAX_FILE_BYTES) continue;
    const committed = await transaction.base.entry(`${folderOf(id)}/${path}`);
    const isCommitted = committed && committed.id === blobId(content, committed.id);
    const copy = isCommitted ? asStored(committed) : redactor.bytes(content);
    if (!Buffer.isBuffer(copy) || copy.length <= MAX_FILE_BYTES) transaction.write(`${folder}/${path}`, copy);
  }
}

/** The workflow as its copy has it. Its hash differs from the run's if the copy was redacted. */
export async function keptDefinition(
  snapshot: Snapshot,
  { workflow_id: id, definition_hash: hash }: RunState,
) {
  const current = await workflowAt(snapshot, id);
  if (current?.definition && current.hash === hash) return current;
  return readCopy(snapshot, id, definitionFolder(hash));
}

/** Reads the folder `copy` as if it were the workflow's own. */
export function readCopy(snapshot: Snapshot, id: string, copy: string) {
  const read = committedFiles(snapshot);
  return readWorkflow(id, async (path) => {
    if (path !== folderOf(id)) return read(path);
    return new Map([...(await read(copy))].map(([name, file]) => [path + name.slice(copy.length), file]));
  });
}
