// The queue of events from hooks. A hook only takes a snapshot and queues an event. A background process does the
// rest.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { linkOrCopy } from '../../../store/base/files.js';
import { packagePath } from '../../../store/base/package.js';
import { namesIn } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { gitEnvironment } from '../../../store/git/run.js';
import { ownPath } from '../../../store/ledger/enabled.js';
import type { AgentEvent } from '../../agents/hook-payload.js';
import type { Remarks } from '../snapshot/selection.js';
import type { TakenSnapshot } from '../snapshot/take.js';

export type Event =
  | AgentEvent
  | { kind: 'progress' }
  /** An agent has been at work whose turn is not recorded. */
  | { kind: 'gap' }
  | { kind: 'commit'; commit: string; branch: string | null }
  | { kind: 'rewrite'; pairs: [from: string, to: string][] };

/** `snapshot` is a git index of the files as they were. */
export type QueuedEvent = Event & { at: string; snapshot?: string; remarks?: Remarks };

/** While this file exists, git's hooks look for an agent's work. Without it they start nothing. */
export const pendingMark = (checkout: Checkout) => ownPath(checkout, 'pending');
export const queueFolder = (checkout: Checkout) => ownPath(checkout, 'queue');

/** Oldest first. */
export const queuedFiles = (checkout: Checkout) =>
  namesIn(queueFolder(checkout)).flatMap((name) =>
    name.endsWith('.json') ? join(queueFolder(checkout), name) : [],
  );
export const hasQueued = (checkout: Checkout) => queuedFiles(checkout).length > 0;

/** Whatever the repository keeps its refs in, these are folders. `git am` has the second too. */
export const isRebasing = ({ gitDir }: Checkout) =>
  ['rebase-merge', 'rebase-apply'].some((name) => fs.existsSync(join(gitDir, name)));

let taken = 0;
const uniqueName = () => `${Date.now()}-${process.pid}-${++taken}`;

/** A private index that starts as `index` is now. Git replaces an index and never edits it, so a link is a copy. */
export function copyIndex(checkout: Checkout, index = join(checkout.gitDir, 'index')) {
  const copy = join(queueFolder(checkout), `${uniqueName()}.index`);
  fs.mkdirSync(queueFolder(checkout), { recursive: true, mode: 0o700 });
  if (fs.existsSync(index)) linkOrCopy(index, copy);
  return copy;
}

export function enqueue(checkout: Checkout, event: Event, snapshot?: TakenSnapshot) {
  const file = join(queueFolder(checkout), `${uniqueName()}.json`);
  const queued: QueuedEvent = {
    ...event,
    snapshot: snapshot?.index,
    remarks: snapshot?.remarks,
    at: new Date().toISOString(),
  };
  fs.mkdirSync(queueFolder(checkout), { recursive: true, mode: 0o700 });
  fs.writeFileSync(`${file}.tmp`, JSON.stringify(queued), { mode: 0o600 });
  fs.renameSync(`${file}.tmp`, file);
  if (snapshot || event.kind === 'prompt') fs.writeFileSync(pendingMark(checkout), '');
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
