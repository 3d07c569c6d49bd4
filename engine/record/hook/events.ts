// What hooks tell the rest of recording. A hook only takes a snapshot and leaves a note; a worker does the rest.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { gitEnvironment } from '../../../store/git/run.js';
import { linkOrCopy } from '../../../store/files.js';
import { packagePath } from '../../../store/package.js';
import { type Checkout, ownPath } from '../../../store/recording/checkout.js';

export interface AgentEvent {
  kind: 'session-start' | 'prompt' | 'task' | 'turn' | 'session-end';
  agent: string;
  id: string;
  /** The session's own file first, then a subagent's. */
  transcripts: string[];
  transcript_bytes?: number;
  prompt?: string;
  pid?: number;
}

export type Event =
  | AgentEvent
  | { kind: 'progress' }
  | { kind: 'commit'; commit: string; branch: string | null }
  | { kind: 'rewrite'; pairs: [from: string, to: string][] };

/** `snapshot` is a git index of the files as they were. */
export type QueuedEvent = Event & { at: string; snapshot?: string };

const SNAPSHOT_MS = 30_000;

/** While this file exists, git's hooks look for an agent's work. Without it they start nothing. */
export const pendingMark = (checkout: Checkout) => ownPath(checkout, 'pending');
export const queueFolder = (checkout: Checkout) => ownPath(checkout, 'queue');

let taken = 0;
const uniqueName = () => `${Date.now()}-${process.pid}-${++taken}`;

/** A private index that starts as `index` is now. Git replaces an index and never edits it, so a link is a copy. */
export function copyIndex(checkout: Checkout, index = join(checkout.gitDir, 'index')) {
  const copy = join(queueFolder(checkout), `${uniqueName()}.index`);
  fs.mkdirSync(queueFolder(checkout), { recursive: true, mode: 0o700 });
  if (fs.existsSync(index)) linkOrCopy(index, copy);
  return copy;
}

/** Stores the files that git does not ignore, and returns the private index that lists them. */
export function takeSnapshot(checkout: Checkout): string {
  const index = copyIndex(checkout);
  const settings = ['core.safecrlf=false', 'core.splitIndex=false', 'core.hooksPath=/dev/null'].flatMap(
    (each) => ['-c', each],
  );
  const { status, stderr, error } = spawnSync(
    'git',
    [...settings, 'add', '--all', '--ignore-errors', '--no-warn-embedded-repo'],
    {
      cwd: checkout.top,
      env: gitEnvironment({ GIT_INDEX_FILE: index }),
      stdio: ['ignore', 'ignore', 'pipe'],
      timeout: SNAPSHOT_MS,
      windowsHide: true,
    },
  );
  // 1 means that some files were left out, such as a nested repository without a commit.
  if (status === 0 || status === 1) return index;
  for (const file of [index, `${index}.lock`]) fs.rmSync(file, { force: true });
  throw new Error(`The files could not be saved: ${error?.message ?? stderr.toString().trim()}`);
}

export function enqueue(checkout: Checkout, event: Event, snapshot?: string) {
  const file = join(queueFolder(checkout), `${uniqueName()}.json`);
  const queued: QueuedEvent = { ...event, snapshot, at: new Date().toISOString() };
  fs.mkdirSync(queueFolder(checkout), { recursive: true, mode: 0o700 });
  fs.writeFileSync(`${file}.tmp`, JSON.stringify(queued), { mode: 0o600 });
  fs.renameSync(`${file}.tmp`, file);
  if (snapshot) fs.writeFileSync(pendingMark(checkout), '');
}

/** The command that does what hooks have left to do. */
export const workerCommand = (...args: string[]) => [
  process.execPath,
  packagePath('dist/daybook.cjs'),
  'hook',
  ...args,
];

export function startDetached([program = '', ...args]: string[]) {
  const env = gitEnvironment({ DAYBOOK_LEDGER: undefined, DAYBOOK_RUN_ID: undefined });
  spawn(program, args, { cwd: '/', env, detached: true, stdio: 'ignore', windowsHide: true })
    .on('error', () => undefined)
    .unref();
}
