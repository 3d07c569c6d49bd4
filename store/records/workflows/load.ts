import { DaybookError } from '../../base/errors.js';
import { didYouMean } from '../../base/text/suggest.js';
import type { ObjectReader } from '../../git/objects.js';
import { hasGit } from '../../git/run.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Ledger } from '../../ledger/ledger.js';
import { committedFiles, folderOf, isPassing, type ReadFiles, readSaved, savedPaths } from './folder.js';
import { type LoadedWorkflow, readWorkflow } from './workflow.js';

// A misspelled file name must show as a broken workflow, not as none.
const looksLikeDefinition = (name: string) => /^workflow\.ya?ml$/i.test(name);

type Cache = Map<string, { key: string; workflow: Promise<LoadedWorkflow> }>;
const caches = new WeakMap<ObjectReader, Cache>();

/** One workflow of a commit, or undefined. While its content stays the same, so does the object. */
export async function workflowAt(snapshot: Snapshot, id: string): Promise<LoadedWorkflow | undefined> {
  const entries = [...(await snapshot.list(folderOf(id)))].filter(([name]) => !isPassing(name));
  if (id.includes('/') || !entries.some(([name]) => looksLikeDefinition(name))) return undefined;
  const key = JSON.stringify([entries, await snapshot.entry('presets'), await snapshot.entry('connectors')]);
  const cache: Cache = caches.get(snapshot.objects) ?? (new Map() as Cache);
  caches.set(snapshot.objects, cache);
  if (cache.get(id)?.key !== key) {
    const workflow = readWorkflow(id, committedFiles(snapshot));
    cache.set(id, { key, workflow });
    workflow.catch(() => cache.delete(id));
  }
  return cache.get(id)?.workflow;
}

/** Every workflow of a commit, by id, the broken ones too. */
export async function workflowsAt(snapshot: Snapshot): Promise<LoadedWorkflow[]> {
  const ids = [...(await snapshot.list('workflows')).keys()].sort();
  const workflows = await Promise.all(ids.map((id) => workflowAt(snapshot, id)));
  return workflows.filter((workflow) => workflow !== undefined);
}

async function workTree({ dir }: Ledger) {
  const paths = await savedPaths(dir, 'workflows');
  const ids = paths
    .map((path) => path.split('/'))
    .flatMap(([, id, name, more]) => (id && name && !more && looksLikeDefinition(name) ? [id] : []));
  const read: ReadFiles = async (folder) =>
    readSaved(
      dir,
      folder.startsWith('workflows/')
        ? paths.filter((path) => path.startsWith(`${folder}/`))
        : await savedPaths(dir, folder),
    );
  return { ids: [...new Set(ids)].sort(), read };
}

/** Every workflow as a person last saved it, committed or not. A bare ledger has only its commits. */
export async function savedWorkflows(ledger: Ledger): Promise<LoadedWorkflow[]> {
  if (ledger.repository.bare || !hasGit()) return workflowsAt(await ledger.head());
  const { ids, read } = await workTree(ledger);
  return Promise.all(ids.map((id) => readWorkflow(id, read)));
}

/** One workflow as a person last saved it. An unknown id is an error with a suggestion. */
export async function savedWorkflow(ledger: Ledger, id: string): Promise<LoadedWorkflow> {
  if (ledger.repository.bare || !hasGit()) return pickWorkflow(await savedWorkflows(ledger), id);
  const { ids, read } = await workTree(ledger);
  if (!ids.includes(id)) throw unknownWorkflow(id, ids);
  return readWorkflow(id, read);
}

export function pickWorkflow(workflows: readonly LoadedWorkflow[], id: string) {
  const found = workflows.find((workflow) => workflow.id === id);
  if (found) return found;
  throw unknownWorkflow(
    id,
    workflows.map((workflow) => workflow.id),
  );
}

const unknownWorkflow = (id: string, ids: readonly string[]) =>
  new DaybookError('unknown-workflow', {
    message: `There is no workflow "${id}".`,
    fix: `${didYouMean(id, ids)}See them all with \`daybook workflow list\`.`,
  });
