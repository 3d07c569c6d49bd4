import { posix } from 'node:path';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readExisting } from '../../git/trees.js';
import { firstPartPath } from '../../ledger/parts.js';
import { stillRedacted } from '../../redact/assemble.js';
import type { RedactedBytes, Redactor } from '../../redact/types.js';
import { storedArtifactPaths } from './artifact-names.js';
import { ARTIFACTS_FOLDER, EVENTS_FILE, parseRunState, runEventSchema, STATE_FILE } from './format.js';
import { RunRedactor } from './write.js';

/** The files of a stored run that `redactor` changes, by path. Null is an artifact whose name it changes. */
export async function redactStoredRun(snapshot: Snapshot, folder: string, redactor: Redactor) {
  const changed = new Map<string, RedactedBytes | null>();
  const files = await snapshot.files(folder);
  const prefix = `${folder}/${ARTIFACTS_FOLDER}/`;
  const artifactAt = (path: string) => (path.startsWith(prefix) ? path.slice(prefix.length) : undefined);
  const storedPaths = storedArtifactPaths(
    files.flatMap(({ path }) => artifactAt(path) ?? []),
    redactor,
  );
  for (const { path, id } of files) {
    const bytes = await readExisting(snapshot.objects, id);
    const artifact = artifactAt(path);
    const target =
      artifact && redactor.text(artifact) !== artifact ? `${prefix}${storedPaths.get(artifact)}` : path;
    const hidden = artifact ? redactor.bytes(bytes) : redactRecord(posix.basename(path), bytes, redactor);
    if (target !== path) changed.set(path, null);
    if (target !== path || !hidden.equals(bytes)) changed.set(target, hidden);
  }
  return changed;
}

function redactRecord(name: string, bytes: Buffer, redactor: Redactor) {
  const hide = new RunRedactor(redactor);
  const redactEvent = (line: string) => {
    const event = runEventSchema.safeParse(tryParseJson(line)).data;
    return event ? respelled(line, event, hide.event(event)) : redactor.text(line);
  };
  const text = bytes.toString();
  const state = name === STATE_FILE ? parseRunState(text) : undefined;
  const value = name.endsWith('.json') ? tryParseJson(text) : undefined;

  let hidden;
  if (typeof state === 'object') hidden = `${respelled(text.trimEnd(), state, hide.state(state), 2)}\n`;
  else if (firstPartPath(name) === EVENTS_FILE) hidden = text.split('\n').map(redactEvent).join('\n');
  else if (value !== undefined) hidden = `${respelled(text.trimEnd(), value, redactor.value(value))}\n`;
  return hidden === undefined ? redactor.bytes(bytes) : stillRedacted(Buffer.from(hidden));
}

/** The text as it was, unless something was hidden. */
const respelled = (text: string, before: unknown, after: unknown, indent?: number) =>
  JSON.stringify(before) === JSON.stringify(after) ? text : JSON.stringify(after, null, indent);
