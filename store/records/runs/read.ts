import { DaybookError } from '../../base/errors.js';
import { isObject, type JsonObject, tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import { readParts } from '../../ledger/parts.js';
import {
  ARTIFACTS_FOLDER,
  EVENTS_FILE,
  isFileReference,
  parseRunState,
  type RunEvent,
  runEventSchema,
  type RunState,
  STATE_FILE,
} from './format.js';

const damaged = (path: string, reason: string) =>
  new DaybookError('damaged-run', {
    message: `${path} cannot be read: ${reason}.`,
    fix: `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`,
  });

/** Undefined when the folder holds no run. */
export async function readRunState(snapshot: Snapshot, folder: string): Promise<RunState | undefined> {
  const text = await snapshot.text(`${folder}/${STATE_FILE}`);
  const state = text === undefined ? undefined : parseRunState(text);
  if (typeof state === 'string') throw damaged(`${folder}/${STATE_FILE}`, state);
  return state;
}

/** The events that can be read, and where the others are. */
export async function readRunEvents(snapshot: Snapshot, folder: string) {
  const events: RunEvent[] = [];
  const unreadable: { path: string; line: number }[] = [];
  for await (const { path, lines } of readParts(snapshot, `${folder}/${EVENTS_FILE}`)) {
    for (const [at, line] of lines.entries()) {
      if (!line.trim()) continue;
      const { data } = runEventSchema.safeParse(tryParseJson(line));
      if (data) events.push(data);
      else unreadable.push({ path, line: at + 1 });
    }
  }
  return { events, unreadable };
}

/** The state with its large outputs and payload read back from their files. */
export async function withWholeValues(
  snapshot: Snapshot,
  folder: string,
  state: RunState,
): Promise<RunState> {
  const whole = async (value: JsonObject) => {
    if (!isFileReference(value)) return value;
    const path = `${folder}/${value._file}`;
    const stored = tryParseJson((await snapshot.text(path)) ?? '');
    if (isObject(stored)) return stored;
    throw damaged(path, 'it is missing or is not JSON');
  };
  const outputs = Object.entries(state.outputs).map(
    async ([id, output]) => [id, await whole(output)] as const,
  );
  return {
    ...state,
    outputs: Object.fromEntries(await Promise.all(outputs)),
    event: { ...state.event, payload: await whole(state.event.payload) },
  };
}

/** Every file below a folder, by its path from there. */
async function readFolder(snapshot: Snapshot, folder: string): Promise<Map<string, Buffer>> {
  const files = (await snapshot.files(folder)).map(
    async ({ path, id }) =>
      [path.slice(folder.length + 1), await readExisting(snapshot.objects, id)] as const,
  );
  return new Map(await Promise.all(files));
}

export const readArtifacts = (snapshot: Snapshot, folder: string) =>
  readFolder(snapshot, `${folder}/${ARTIFACTS_FOLDER}`);

/** Where a workflow's run is, on whichever day it was queued. It needs no index, so any commit will do. */
export async function findRunFolder(snapshot: Snapshot, workflow: string, runId: string) {
  const days = [...(await snapshot.list(`runs/${workflow}`)).keys()];
  const folders = days.map((day) => `runs/${workflow}/${day}/${runId}`);
  const found = await Promise.all(folders.map((folder) => snapshot.entry(folder)));
  return folders.find((_, at) => found[at]);
}
