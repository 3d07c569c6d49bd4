// Everything that a repository can be rewound to: its rewind points on this machine, and the commits that have a
// checkpoint.
import { matchName } from '../../../store/base/text/match-name.js';
import type { Checkout } from '../../../store/git/checkout.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { describeTurns, listAllCheckpoints } from '../../../store/queries/checkpoints.js';
import { projectOf } from '../../../store/records/sessions/project.js';
import { localRewindPoints, type RewindPoint } from '../timeline/rewind-points.js';

/** Newest first. Outside a repository, those of every project's commits. */
export async function rewindPointsAt(
  ledger: Ledger,
  checkout: Checkout | undefined,
  { everyProject = false } = {},
) {
  const project = checkout && !everyProject && (await projectOf({ cwd: checkout.top })).project_id;
  const linked = await listAllCheckpoints(ledger, { project_id: project || undefined });
  const turns = await describeTurns(
    ledger,
    linked.map(({ turns }) => turns.at(-1) ?? { session: '', turn: null }),
  );
  const commits = linked.map(({ id, commit, created_at }, at): RewindPoint => {
    const { short_id = null, prompt = null } = turns[at] ?? {};
    return { id, kind: 'commit', snapshot: commit, created_at, top: '', session: short_id, prompt };
  });
  return [...commits, ...(checkout ? localRewindPoints(checkout) : [])].sort((a, b) =>
    b.created_at.localeCompare(a.created_at),
  );
}

export const rewindPointNamed = (given: string, all: readonly RewindPoint[]) =>
  matchName(given, all, {
    noun: 'checkpoint',
    listCommand: 'daybook checkpoint list',
    namesOf: ({ id, snapshot }) => [id, snapshot],
  });

/** A session goes by its name once the ledger has it, and by its short id until then. */
export async function describeRewindPoints(ledger: Ledger, points: readonly RewindPoint[]) {
  const sessions = await describeTurns(
    ledger,
    points.map(({ session }) => ({ session: session ?? '', turn: null })),
  );
  return points.map(({ id, kind, session, prompt, created_at, snapshot }, at) => ({
    id,
    kind,
    session: sessions[at]?.session ?? session,
    prompt,
    created_at,
    commit: kind === 'commit' ? snapshot : null,
  }));
}
