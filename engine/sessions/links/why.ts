import fs from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { paths, entryAnchor, fragment } from '../../../site/paths.js';
import { codeOf, DaybookError, messageOf } from '../../../store/base/errors.js';
import { sumCosts } from '../../../store/base/text/cost.js';
import type { Checkout } from '../../../store/git/checkout.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { describeTurns, listCheckpoints } from '../../../store/queries/checkpoints.js';
import { showSession } from '../../../store/queries/session.js';
import { stats } from '../../../store/queries/stats.js';
import { type Checkpoint, readCheckpoint } from '../../../store/records/checkpoints/checkpoint.js';
import { claimsOn } from '../../../store/records/checkpoints/claims.js';
import { trailersIn } from '../../../store/records/checkpoints/trailer.js';
import {
  blame,
  type ChangedFile,
  changedFiles,
  type Commit,
  isAbsent,
  readCommit,
  requireCheckout,
} from '../code-repository.js';

type Linked = { checkpoint: Checkpoint; inferred: boolean };

/** The checkpoints whose work a commit holds, by its id or its trailers. Newest first. */
export async function checkpointsOf(ledger: Ledger, { sha, message }: Commit): Promise<Linked[]> {
  const named = trailersIn(message);
  const listed = (await listCheckpoints(ledger, { commit: sha, limit: 5000 })).checkpoints.map(
    ({ id }) => id,
  );
  const head = await ledger.head();
  const found = await Promise.all([...new Set([...listed, ...named])].map((id) => readCheckpoint(head, id)));
  return found
    .filter((checkpoint) => checkpoint !== undefined)
    .sort((a, b) => b.updated_at.localeCompare(a.updated_at))
    .map((checkpoint) => ({
      checkpoint,
      inferred:
        !named.includes(checkpoint.id) &&
        checkpoint.commits.some((commit) => commit.sha === sha && commit.inferred),
    }));
}

/** For each line that a commit adds: who wrote it, and which checkpoint says so. */
function authorsOf(files: readonly ChangedFile[], linked: readonly Linked[]) {
  const claims = claimsOn(
    files,
    linked.map(({ checkpoint }) => checkpoint),
  );
  return files.flatMap(({ path, added }, file) =>
    added.map(({ line }, at) => {
      const { author = 'unknown', by: turn, checkpoint } = claims[file]?.[at] ?? {};
      return {
        path,
        line,
        author,
        turn,
        source: linked.find((link) => link.checkpoint === checkpoint) ?? linked[0],
      };
    }),
  );
}

export async function whyLine(ledger: Ledger, cwd: string, file: string, line: number) {
  const folder = dirname(resolve(cwd, file));
  const checkout = requireCheckout(fs.existsSync(folder) ? fs.realpathSync(folder) : cwd);
  const path = relative(
    checkout.top,
    join(fs.existsSync(folder) ? fs.realpathSync(folder) : folder, basename(file)),
  ).replaceAll(sep, '/');
  const origin = (await blameLine(checkout, path, line)).get(line);
  const nothing = {
    commit: null,
    author: 'unknown' as const,
    checkpoint: null,
    session: null,
    seq: null,
    prompt: null,
    reconstructed: false,
    inferred: false,
    link: null,
  };
  if (!origin || isAbsent(origin.commit)) return nothing;
  const commit = await readCommit(checkout, origin.commit);
  const linked = await checkpointsOf(ledger, commit);
  const files = linked.length ? await changedFiles(checkout, commit.parent, commit.sha) : [];
  const {
    author = 'unknown',
    turn,
    source,
  } = authorsOf(files, linked).find((each) => each.path === origin.path && each.line === origin.line) ?? {};
  const inferred = source !== undefined && (source.inferred || source.checkpoint.attribution === 'content');
  const answer = {
    ...nothing,
    commit: commit.sha,
    author,
    checkpoint: source?.checkpoint.id ?? null,
    inferred,
  };
  const [described] = turn ? await describeTurns(ledger, [turn]) : [];
  if (!described?.session) return answer;
  const entry = (await showSession(ledger, { name: described.session })).entries.find(
    ({ id }) => id === described.turn,
  );
  const link = paths.session(described.session) + (entry ? fragment(entryAnchor(entry.id)) : '');
  return {
    ...answer,
    session: described.session,
    seq: entry?.seq ?? null,
    prompt: entry?.content ?? null,
    reconstructed: described.reconstructed,
    link,
  };
}

async function blameLine(checkout: Checkout, path: string, line: number) {
  return blame(checkout, path, [`-L${line},${line}`]).catch((error) => {
    if (codeOf(error) !== 'git-failed') throw error;
    // A file that git does not track has no history to tell.
    if (/no such (path|ref)/.test(messageOf(error)) && fs.existsSync(join(checkout.top, path)))
      return new Map<number, never>();
    const reason = messageOf(error).replace(/^.*?fatal: /s, '');
    throw new DaybookError('unknown-line', {
      message: `There is no ${path}:${line}: ${reason}.`,
      fix: 'Give a file and one of its lines, as in src/cart.js:12.',
    });
  });
}

export async function whyCommit(ledger: Ledger, checkout: Checkout, revision: string) {
  const commit = await readCommit(checkout, revision);
  const linked = await checkpointsOf(ledger, commit);
  const authors = authorsOf(await changedFiles(checkout, commit.parent, commit.sha), linked);
  const count = (wanted: string) => authors.filter(({ author }) => author === wanted).length;
  const named = linked
    .map(({ checkpoint }) => checkpoint)
    .sort((a, b) => a.created_at.localeCompare(b.created_at))
    .flatMap(({ turns }) => turns);
  const turns = await describeTurns(ledger, [
    ...new Map(named.map((each) => [`${each.session} ${each.turn}`, each])).values(),
  ]);
  const keys = new Set(linked.map(({ checkpoint }) => checkpoint.id));
  const costs = linked.length
    ? (await stats(ledger, { by: 'checkpoint' })).groups.filter(({ key }) => keys.has(key))
    : [];
  return {
    commit: commit.sha,
    subject: commit.subject,
    checkpoints: linked.map(({ checkpoint }) => checkpoint.id),
    sessions: [...new Set(turns.flatMap(({ session }) => session ?? []))],
    turns,
    agent_lines: count('agent'),
    human_lines: count('human'),
    unknown_lines: count('unknown'),
    ...sumCosts(costs),
    inferred: linked.some(({ inferred }) => inferred),
  };
}
