import type { RunEvent, RunState } from '../../../store/records/runs/format.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import type { Run, RunNotes } from '../runner/run.js';

type StoredFile = [path: string, base64: string, executable: boolean];

/** A run goes on with the definition that it began with, which may be in no commit. */
export type DefinitionEntry = { definition: string; id: string; hash: string; files: StoredFile[] };

/** A line of a journal. */
export type Entry =
  | DefinitionEntry
  | { run: string; definition: string; state: RunState; events: readonly RunEvent[]; notes: RunNotes }
  | { run: string; event: RunEvent }
  | { run: string; notes: RunNotes };

export const lineOf = (entry: Entry) => JSON.stringify(entry);

const definitionKey = ({ id, hash }: Workflow) => `${id} ${hash}`;

function definitionLine(workflow: Workflow) {
  const files = [...workflow.files].map(([path, { content, executable }]): StoredFile => [
    path,
    content.toString('base64'),
    executable,
  ]);
  return lineOf({ definition: definitionKey(workflow), id: workflow.id, hash: workflow.hash, files });
}

/**
 * The lines that say all about a run. `written` holds the definitions that the file already has.
 * Each event and log has a line of its own, because together they can pass the length of a string.
 */
export function linesOfRun({ id: run, workflow, progress, notes }: Run, written = new Set<string>()) {
  const definition = definitionKey(workflow);
  const { logs = {}, ...otherNotes } = notes;
  const { state, events } = progress.beginning;
  const lines = [
    ...(written.has(definition) ? [] : [definitionLine(workflow)]),
    lineOf({ run, definition, state: { ...state, owner: progress.state.owner }, events, notes: otherNotes }),
    ...progress.events.slice(events.length).map((event) => lineOf({ run, event })),
    ...Object.entries(logs).map(([file, log]) => lineOf({ run, notes: { logs: { [file]: log } } })),
  ];
  written.add(definition);
  return lines;
}

/** One run at a time, so that a journal of large payloads is never in memory as a whole. */
export function* wholeJournal(runs: Iterable<Run>, written = new Set<string>()) {
  written.clear();
  for (const run of runs) yield* linesOfRun(run, written);
}
