// A work tree's snapshots, as a chain of commits that says who made each change. `git blame` on it gives exact lines.
import { basename } from 'node:path';
import { tryParseJson } from '../../../store/base/json.js';
import { fileNameFor, readState, writeState } from '../../../store/base/state-files.js';
import type { Checkout } from '../../../store/git/checkout.js';
import { git, NO_HOOKS } from '../../../store/git/run.js';
import { ownPath } from '../../../store/ledger/enabled.js';
import { resolveCommit, runGit, SUBMODULE_MODE } from '../code-repository.js';
import type { Remarks } from '../snapshot/selection.js';

/** A turn, as far as hooks know it. The ledger's own id for it is found when a commit is linked. */
export interface Actor {
  /** The session's short id. */
  session: string;
  /** The turn began no later than this. */
  until: string;
  /** A hash of the start of its prompt. */
  prompt_key?: string;
  /** It ran a git command that brings in lines from elsewhere, such as a merge. */
  moved_lines?: boolean;
}

/** The commit message of a snapshot. It holds no text of a session, so an aborted recording leaves no text in git. */
export interface Authorship extends Remarks {
  actors: Actor[];
  /** The files that changed since the snapshot before, with a position in `actors`. */
  files: Record<string, number>;
  /** The files that changed while nothing was recording, or `true` for all. A person changed the others. */
  unknown?: string[] | true;
}

export interface OpenTurn extends Omit<Actor, 'until'> {
  started: string;
  /** How long the transcript was then. */
  transcript_bytes: number;
}

export interface WorkState {
  open: OpenTurn[];
  /** Files that hold an agent's work that is not yet committed. */
  pending: string[];
  /** Since the last snapshot, a turn has begun or ended without one. */
  has_gap?: boolean;
  /** The turns that ended without a snapshot. */
  unsaved?: EndedTurn[];
  /** Files that were changed before recording began. */
  unseen?: string[];
}

export type EndedTurn = OpenTurn & { until: string };

/** Whether an agent's work is under way or not yet committed. */
export const isBusy = ({ open, pending, unsaved = [] }: WorkState) =>
  open.length + pending.length + unsaved.length > 0;

export const REFS = 'refs/daybook/';
export const TIMELINES = `${REFS}timelines/`;
export const SNAPSHOT_AUTHOR = {
  GIT_AUTHOR_NAME: 'Daybook',
  GIT_AUTHOR_EMAIL: 'daybook@localhost',
  GIT_COMMITTER_NAME: 'Daybook',
  GIT_COMMITTER_EMAIL: 'daybook@localhost',
};

export const timelineRef = ({ gitDir, commonDir }: Checkout) =>
  `${TIMELINES}${gitDir === commonDir ? 'main' : basename(fileNameFor(basename(gitDir)), '.json')}`;

export const tipOf = (checkout: Checkout) => resolveCommit(checkout, timelineRef(checkout));

export const readWorkState = (checkout: Checkout) =>
  readState<WorkState>(ownPath(checkout, 'work.json')) ?? { open: [], pending: [] };
export const writeWorkState = (checkout: Checkout, state: WorkState) =>
  writeState(ownPath(checkout, 'work.json'), state);

/** The tree of a private index, less nested checkouts. */
export async function treeOf(checkout: Checkout, index: string) {
  const listed = await runGit(checkout, ['ls-files', '--stage', '-z'], { index });
  const nested = Array.from(
    listed.matchAll(new RegExp(`(?:^|\0)${SUBMODULE_MODE} [^\t]*\t([^\0]*)`, 'g')),
    ([, path]) => `${path}\0`,
  );
  if (nested.length)
    await runGit(checkout, ['update-index', '--force-remove', '-z', '--stdin'], {
      index,
      input: nested.join(''),
    });
  return runGit(checkout, ['write-tree'], { index });
}

/** Stores a snapshot without moving any ref. */
export function commitSnapshot(
  { top }: Checkout,
  tree: string,
  parent: string | undefined,
  authorship?: Partial<Authorship>,
) {
  // The time keeps two snapshots of the same files apart.
  const input = `${JSON.stringify({ at: new Date().toISOString(), actors: [], files: {}, ...authorship })}\n`;
  return git(top, [...NO_HOOKS, 'commit-tree', '--no-gpg-sign', ...(parent ? ['-p', parent] : []), tree], {
    input,
    env: SNAPSHOT_AUTHOR,
  });
}

/** The first snapshot of a timeline knows no authors. */
export async function readSnapshot(checkout: Checkout, snapshot: string): Promise<Authorship> {
  const text = await runGit(checkout, ['cat-file', 'commit', snapshot]);
  const [header = '', message = ''] = text.split('\n\n');
  const said = tryParseJson(message) as Partial<Authorship> | undefined;
  return { actors: [], files: {}, ...said, ...(!/^parent /m.test(header) && { unknown: true }) };
}

export const moveTimeline = (checkout: Checkout, snapshot: string) =>
  runGit(checkout, ['update-ref', timelineRef(checkout), snapshot]);
