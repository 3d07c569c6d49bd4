import * as z from 'zod';
import { tryParseJson } from '../../base/json.js';
import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import type { Transaction } from '../../ledger/transaction.js';
import { documentOfRedacted } from '../../redact/assemble.js';
import type { Redactor } from '../../redact/types.js';
import { isDeleted } from '../sessions/identity.js';

export const CHECKPOINTS = 'checkpoints';

const count = z.int().min(0);
const objectId = z.string().regex(/^[0-9a-f]{40,64}$/);

const commitSchema = z.looseObject({
  sha: objectId,
  parent: objectId.nullable(),
  /** Whether the link was found by content, and not made by a hook or a person. */
  inferred: z.boolean(),
});

const fileSchema = z.looseObject({
  path: z.string(),
  /** Its added lines in order, as runs. `turn` is a position in `turns`, and null stands for anybody else. */
  runs: z.array(
    z.looseObject({
      line: count,
      turn: count.nullable(),
      hashes: z.string(),
      /** No snapshot saw who wrote these. */
      unknown: z.boolean().optional(),
    }),
  ),
});

const checkpointSchema = z.looseObject({
  id: z.string().regex(/^[0-9a-f]{12}$/),
  created_at: z.iso.datetime(),
  updated_at: z.iso.datetime(),
  project_id: z.string(),
  branch: z.string().nullable(),
  subject: z.string(),
  author: z.string(),
  patch_id: z.string().nullable(),
  /** Every commit that has held this work, the latest last. */
  commits: z.array(commitSchema).min(1),
  /** By `snapshots`, the other lines are a person's unless marked `unknown`. By `content`, nothing is known of them. */
  attribution: z.enum(['snapshots', 'content']),
  /** `session` is a short id, and `turn` the id of the turn's first entry. */
  turns: z.array(z.looseObject({ session: z.string(), turn: z.string().nullable() })),
  files: z.array(fileSchema),
});

/** A code commit, with the turns that wrote its lines. */
export type Checkpoint = z.output<typeof checkpointSchema>;
export type TurnReference = Checkpoint['turns'][number];
export type LinkedCommit = z.output<typeof commitSchema>;
export type AttributedFile = z.output<typeof fileSchema>;

export const checkpointPath = (id: string) => `${CHECKPOINTS}/${id.slice(0, 2)}/${id.slice(2)}.json`;

export const parseCheckpoint = (text: string | undefined) =>
  checkpointSchema.safeParse(tryParseJson(text ?? '')).data;

/** Undefined also when the file is damaged, which `verify` reports. */
export const readCheckpoint = async (snapshot: Snapshot, id: string) =>
  parseCheckpoint(await snapshot.text(checkpointPath(id)));

/** Only what people wrote is redacted, since a team's rule for hex strings must not cut the links. */
export function checkpointText(checkpoint: Checkpoint, redactor: Redactor) {
  const { project_id, branch, subject, author } = checkpoint;
  const files = checkpoint.files.map((file) => ({ ...file, path: redactor.text(file.path) }));
  const hidden = { ...checkpoint, ...redactor.value({ project_id, branch, subject, author }), files };
  return documentOfRedacted(hidden);
}

export const wordsIn = ({ project_id, branch, subject, author, files }: Checkpoint) => [
  ...[project_id, branch ?? '', subject, author],
  ...files.map(({ path }) => path),
];

/** A commit's subject is often a prompt, or follows one closely, so it goes with any session that wrote the commit. */
export async function withoutDeletedText(
  checkpoint: Checkpoint,
  ...snapshots: Snapshot[]
): Promise<Checkpoint> {
  for (const session of new Set(checkpoint.turns.map((turn) => turn.session))) {
    for (const snapshot of snapshots)
      if (await isDeleted(snapshot, session)) return { ...checkpoint, subject: '' };
  }
  return checkpoint;
}

export async function writeCheckpoint(
  transaction: Transaction,
  checkpoint: Checkpoint,
  redactor = transaction.redactor,
) {
  const kept = await withoutDeletedText(checkpoint, transaction.base);
  transaction.write(checkpointPath(checkpoint.id), checkpointText(kept, redactor));
}

/** Takes a session's text out of the checkpoints that name it, and returns their paths. */
export async function forgetInCheckpoints(transaction: Transaction, shortId: string) {
  const { base } = transaction;
  const changed = (await base.files(CHECKPOINTS)).map(async ({ path }) => {
    const checkpoint = parseCheckpoint(await base.text(path));
    if (!checkpoint?.subject || !checkpoint.turns.some(({ session }) => session === shortId)) return [];
    await writeCheckpoint(transaction, { ...checkpoint, subject: '' });
    return [path];
  });
  return (await Promise.all(changed)).flat();
}

/** A sure link replaces an inferred one, and never the other way round. */
export function withCommits(checkpoint: Checkpoint, added: readonly LinkedCommit[]): Checkpoint {
  const commits = new Map(checkpoint.commits.map((commit) => [commit.sha, commit]));
  for (const commit of added)
    if (commits.get(commit.sha)?.inferred !== false) commits.set(commit.sha, commit);
  return { ...checkpoint, commits: [...commits.values()] };
}

export async function verifyCheckpoints(snapshot: Snapshot): Promise<Finding[]> {
  const findings = (await snapshot.files(CHECKPOINTS)).map(async ({ path }): Promise<Finding[]> => {
    const checkpoint = parseCheckpoint(await snapshot.text(path));
    if (checkpoint && checkpointPath(checkpoint.id) === path) return [];
    const fix = `Restore it from an earlier commit: \`git log -- ${path}\` lists them.`;
    return [{ level: 'problem', path, message: 'This is not the checkpoint that its name promises.', fix }];
  });
  return (await Promise.all(findings)).flat();
}
