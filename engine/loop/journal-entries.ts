import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { tryParseJson } from '../../store/json.js';
import type { Ledger } from '../../store/ledger/ledger.js';
import type { RunEvent, RunState } from '../../store/runs/format.js';
import { committedFiles, folderOf } from '../../store/workflows/folder.js';
import { readWorkflow, type Workflow } from '../../store/workflows/workflow.js';
import { Run, type RunNotes } from '../runner/run.js';

type StoredFile = [path: string, base64: string, executable: boolean];

/** A line of a journal. A run goes on with the definition that it began with, which may be in no commit. */
export type Entry =
  | { definition: string; id: string; hash: string; files: StoredFile[] }
  | { run: string; definition: string; state: RunState; events: RunEvent[]; notes: RunNotes }
  | { run: string; event: RunEvent }
  | { run: string; notes: RunNotes };

export const lineOf = (entry: Entry) => JSON.stringify(entry);

const definitionKey = ({ id, hash }: Workflow) => `${id} ${hash}`;

/** The lines that say all about a run. `written` holds the definitions that the file already has. */
export function openingLines({ id, workflow, progress, notes }: Run, written: Set<string>) {
  const definition = definitionKey(workflow);
  const own = lineOf({ run: id, definition, state: progress.state, events: progress.events, notes });
  if (written.has(definition)) return [own];
  written.add(definition);
  const files = [...workflow.files].map(([path, { content, executable }]): StoredFile => [
    path,
    content.toString('base64'),
    executable,
  ]);
  return [lineOf({ definition, id: workflow.id, hash: workflow.hash, files }), own];
}

export function wholeJournal(runs: Iterable<Run>, written = new Set<string>()) {
  written.clear();
  return [...runs].flatMap((run) => openingLines(run, written));
}

/** The runs of a journal, each as far as it got. A last line that a crash cut short is ignored. */
export async function readJournal(ledger: Ledger, file: string): Promise<Run[]> {
  const workflows = new Map<string, Workflow | undefined>();
  const runs = new Map<string, Run>();
  for await (const line of createInterface({ input: fs.createReadStream(file), crlfDelay: Infinity })) {
    const entry = tryParseJson(line) as Entry | undefined;
    if (!entry) continue;
    if ('files' in entry) {
      workflows.set(entry.definition, await restoreWorkflow(ledger, entry));
      continue;
    }
    const workflow = 'state' in entry && workflows.get(entry.definition);
    if (workflow) runs.set(entry.run, new Run(ledger, workflow, entry.state, entry.events));
    if ('event' in entry) runs.get(entry.run)?.progress.apply(entry.event);
    else runs.get(entry.run)?.note(entry.notes);
  }
  return [...runs.values()];
}

async function restoreWorkflow(ledger: Ledger, { id, hash, files }: Extract<Entry, { hash: string }>) {
  const folder = folderOf(id);
  const own = files.map(
    ([path, base64, executable]) =>
      [`${folder}/${path}`, { content: Buffer.from(base64, 'base64'), executable }] as const,
  );
  const committed = committedFiles(await ledger.head());
  const workflow = await readWorkflow(id, async (path) => (path === folder ? new Map(own) : committed(path)));
  return workflow.definition && { ...workflow, hash };
}
