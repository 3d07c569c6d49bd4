import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { attemptsOf } from './attempts.js';
import {
  definitionFolder,
  folderOfPath,
  hasEnded,
  isFileReference,
  parseRunState,
  runFolder,
  STATE_FILE,
} from './format.js';
import { readRunEvents } from './read.js';

const CHECKED_AT_ONCE = 200;

export async function verifyRuns(snapshot: Snapshot): Promise<Finding[]> {
  const paths = (await snapshot.files('runs')).map(({ path }) => path);
  const findings = paths
    .filter((path) => !folderOfPath(path))
    .map((path): Finding => ({
      level: 'warning',
      path,
      message: 'This file belongs to no run.',
      fix: 'Move it out of runs/, which only Daybook writes.',
    }));
  const folders = [...new Set(paths.flatMap((path) => folderOfPath(path) ?? []))];
  for (let at = 0; at < folders.length; at += CHECKED_AT_ONCE) {
    const checks = folders.slice(at, at + CHECKED_AT_ONCE).map((folder) => verifyRun(snapshot, folder));
    findings.push(...(await Promise.all(checks)).flat());
  }
  return findings;
}

const problem = (path: string, message: string, line?: number): Finding => ({
  level: 'problem',
  path,
  line,
  message,
  fix: `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`,
});

async function verifyRun(snapshot: Snapshot, folder: string): Promise<Finding[]> {
  const statePath = `${folder}/${STATE_FILE}`;
  const text = await snapshot.text(statePath);
  const state = text === undefined ? 'it is missing' : parseRunState(text);
  if (typeof state === 'string') return [problem(statePath, `The run's state cannot be read: ${state}.`)];

  const { events, unreadable } = await readRunEvents(snapshot, folder);
  const findings = unreadable.map(({ path, line }) => problem(path, 'This line is not an event.', line));
  if (runFolder(state) !== folder) findings.push(problem(statePath, `It belongs in ${runFolder(state)}.`));
  if (hasEnded(state.status) !== (state.ended_at !== null)) {
    findings.push(problem(statePath, `"ended_at" contradicts the status "${state.status}".`));
  }
  if (state.status !== 'queued' && events.length === 0)
    findings.push(problem(folder, 'The run has no events.'));

  const named = [
    ...[state.event.payload, ...Object.values(state.outputs)]
      .filter(isFileReference)
      .map(({ _file }) => _file),
    ...attemptsOf(events).flatMap(({ log_file }) => log_file ?? []),
  ];
  for (const path of [definitionFolder(state.definition_hash), ...named.map((file) => `${folder}/${file}`)]) {
    if (!(await snapshot.entry(path)))
      findings.push(problem(path, `Run ${state.run_id} needs this, and it is missing.`));
  }
  return findings;
}
