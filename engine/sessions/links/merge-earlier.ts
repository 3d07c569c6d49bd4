// Joins what the snapshots say of a commit with what the checkpoints of the commits that it was made from say.
import {
  type Checkpoint,
  type LinkedCommit,
  type TurnReference,
  withCommits,
} from '../../../store/records/checkpoints/checkpoint.js';
import { claimsOn } from '../../../store/records/checkpoints/claims.js';
import {
  asRuns,
  type AuthoredLine,
  authoredLines,
  linesOf,
} from '../../../store/records/checkpoints/lines.js';
import type { Origin } from './jobs.js';
import { RELATIONS } from './sources.js';

/** The checkpoint of one of a commit's origins. */
export type EarlierCheckpoint = Omit<Origin, 'sha' | 'trailers'> & { checkpoint: Checkpoint };

interface NewCheckpoint {
  /** Its turns are in the order in which they ran. */
  checkpoint: Checkpoint;
  /** The positions of the turns that may have brought their lines in from another commit. */
  doubtful: ReadonlySet<number>;
  /** The commit's trailer names this checkpoint's id, and the ledger has no checkpoint with that id yet. */
  isNamedByTrailer: boolean;
}

/** `from` is the checkpoint that knew the line already. */
type Line = Pick<AuthoredLine, 'line' | 'hash' | 'author' | 'by'> & { from?: Checkpoint };
type File = { path: string; lines: Line[] };

const isSameTurn = (a: TurnReference | undefined, b: TurnReference | undefined) =>
  a !== undefined && a.session === b?.session && a.turn === b.turn;

/** The checkpoints to write, and the id of one that another has replaced. */
export function mergeWithEarlier(fresh: NewCheckpoint, earlier: readonly EarlierCheckpoint[]) {
  const own = fresh.checkpoint;
  const files = settleLines(fresh, earlier);
  const lines = files.flatMap((file) => file.lines);
  const linked = earlier.filter(
    ({ checkpoint, relation }) => relation === 'amended' || lines.some(({ from }) => from === checkpoint),
  );
  const withLines = new Set(own.files.flatMap(linesOf).map(({ turn }) => turn));
  // A turn that only deleted lines owns none, and is kept all the same.
  const turns = own.turns.filter(
    (turn, at) => !withLines.has(at) || lines.some(({ by }) => isSameTurn(by, turn)),
  );
  const newLines = lines.filter(({ from, author }) => !from && author !== 'unknown');
  const isKnown = (turn: TurnReference) =>
    linked.some(({ checkpoint }) => checkpoint.turns.some((other) => isSameTurn(turn, other)));
  const needsRecord =
    newLines.some(({ by }) => by) ||
    !turns.every(isKnown) ||
    (fresh.isNamedByTrailer && lines.some(({ by }) => by));
  const written = new Map(linked.map((each) => [each.checkpoint, withLink(each, own, lines)]));
  const amended = linked.find(isWhollyAmended)?.checkpoint;
  const last = linked.findLast(({ checkpoint }) => checkpoint.attribution === 'snapshots')?.checkpoint;
  if (amended && (needsRecord || newLines.length)) {
    const { created_at, commits, branch } = written.get(amended) ?? amended;
    const id = fresh.isNamedByTrailer ? own.id : amended.id;
    const about = { ...amended, ...own, id, created_at, commits, branch: own.branch ?? branch };
    const held = only(files, ({ from }) => !from || from === amended);
    written.set(amended, withFiles(about, held, [...amended.turns, ...turns]));
    return { written: [...written.values()], replaced: id === amended.id ? undefined : amended.id };
  }
  if (needsRecord) written.set(own, withFiles(own, files, turns));
  else if (last && newLines.length)
    written.set(
      last,
      withMore(
        { ...(written.get(last) ?? last), updated_at: own.updated_at },
        only(files, (line) => newLines.includes(line)),
      ),
    );
  return { written: [...written.values()], replaced: undefined };
}

/** A turn that wrote the same lines again keeps them, unless git says that the commit is the earlier one remade. */
function settleLines(
  { checkpoint: own, doubtful }: NewCheckpoint,
  earlier: readonly EarlierCheckpoint[],
): File[] {
  const files = own.files.map((file) => ({ path: file.path, added: authoredLines(file, own) }));
  const claims = claimsOn(
    files,
    earlier.map(({ checkpoint }) => checkpoint),
  );
  const guessed = new Set(
    earlier.flatMap(({ checkpoint, relation }) =>
      RELATIONS.indexOf(relation) >= RELATIONS.indexOf('reset') ? checkpoint : [],
    ),
  );
  return files.map(({ path, added }, file) => ({
    path,
    lines: added.map((line, at) => {
      const claim = claims[file]?.[at];
      const isFirm = line.turn !== null && !doubtful.has(line.turn) && !isSameTurn(line.by, claim?.by);
      if (!claim || (isFirm && guessed.has(claim.checkpoint))) return line;
      return { ...line, author: claim.author, by: claim.by, from: claim.checkpoint };
    }),
  }));
}

/** False for a commit that was split in two, since its checkpoint must keep the lines of the other part. */
const isWhollyAmended = ({ checkpoint, relation, added_lines }: EarlierCheckpoint) =>
  relation === 'amended' &&
  checkpoint.attribution === 'snapshots' &&
  checkpoint.files.flatMap(linesOf).length <= added_lines;

/**
 * Adds the new commit to a checkpoint. A checkpoint's cost counts for its last commit, so a copy, or a commit with
 * none of its turns' lines, is put before the last.
 */
function withLink(
  { checkpoint, relation, stays }: EarlierCheckpoint,
  { commits }: Checkpoint,
  lines: readonly Line[],
) {
  const added = commits.map((commit): LinkedCommit => ({ ...commit, inferred: relation === 'content' }));
  const linked = withCommits(checkpoint, added);
  const takesOver =
    relation === 'amended' || (!stays && lines.some(({ from, by }) => from === checkpoint && by));
  if (takesOver || linked.commits.length === checkpoint.commits.length) return linked;
  return { ...linked, commits: checkpoint.commits.toSpliced(-1, 0, ...added) };
}

const only = (files: readonly File[], isWanted: (line: Line) => boolean) =>
  files.map(({ path, lines }) => ({ path, lines: lines.filter(isWanted) }));

function withMore(checkpoint: Checkpoint, more: readonly File[]) {
  const files = new Map<string, Line[]>(
    checkpoint.files.map((file) => [file.path, authoredLines(file, checkpoint)]),
  );
  for (const { path, lines } of more)
    if (lines.length) files.set(path, [...(files.get(path) ?? []), ...lines]);
  return withFiles(
    checkpoint,
    Array.from(files, ([path, lines]) => ({ path, lines })),
    checkpoint.turns,
  );
}

/** Lists each turn once: those that only carried lines name, and then `listed`. */
export function withFiles(
  checkpoint: Checkpoint,
  files: readonly File[],
  listed: readonly TurnReference[],
): Checkpoint {
  const keyOf = ({ session, turn }: TurnReference) => `${session} ${turn}`;
  const listedKeys = new Set(listed.map(keyOf));
  const named = files.flatMap(({ lines }) =>
    lines.flatMap(({ by }) => (by && !listedKeys.has(keyOf(by)) ? by : [])),
  );
  const turns = new Map([...named, ...listed].map((turn) => [keyOf(turn), turn]));
  const positions = new Map([...turns.keys()].map((key, at) => [key, at]));
  const stored = ({ line, hash, author, by }: Line) => ({
    line,
    hash,
    turn: by ? (positions.get(keyOf(by)) ?? null) : null,
    unknown: author === 'unknown' && checkpoint.attribution === 'snapshots',
  });
  return {
    ...checkpoint,
    turns: [...turns.values()],
    files: files.map(({ path, lines }) => ({ path, runs: asRuns(lines.map(stored)) })),
  };
}
