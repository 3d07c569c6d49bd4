// An import into a ledger without a remote takes every project on the machine, private ones too. Those
// sessions do not leave the ledger until somebody has agreed to it.
import fs from 'node:fs';
import * as z from 'zod';
import { codeOf, DaybookError } from '../base/errors.js';
import { readIfThere, writeAtomically } from '../base/files.js';
import { tryParseJson } from '../base/json.js';
import { plural } from '../base/text/format.js';
import { mergeBase } from '../git/history.js';
import type { Snapshot } from '../git/snapshot.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Combination } from '../records/kind/combination.js';
import { redactedKindOf } from '../records/kinds.js';
import { sessionFolders } from '../records/sessions/identity.js';
import { META_FILE, parseMeta } from '../records/sessions/meta.js';
import { findRemote, lastSeenTip, type Remote } from './remote.js';

const stateSchema = z.object({
  /** Each one's project, by its short id. */
  sessions: z.record(z.string(), z.string()),
  /** Whether a person has said no, which a script does not overrule. */
  declined: z.boolean().default(false),
});

type State = z.output<typeof stateSchema>;

export interface UnsharedSessions {
  remote: string;
  /** The one with the most sessions first. */
  projects: { project: string; sessions: number }[];
  declined: boolean;
}

/** `later` holds them back without recording an answer. */
export type AskToShare = (waiting: UnsharedSessions) => Promise<'yes' | 'no' | 'later'>;

const stateFile = (ledger: Ledger) => ledger.localPath('sync', 'unshared.json');
const readState = (ledger: Ledger) =>
  stateSchema.safeParse(tryParseJson(readIfThere(stateFile(ledger))?.toString() ?? '')).data;
const writeState = (ledger: Ledger, state: State) =>
  writeAtomically(stateFile(ledger), JSON.stringify(state));

/** Notes them the first time that the ledger is found to have a remote, whether or not that can be reached. */
export async function noteUnshared(ledger: Ledger, remote: Remote) {
  if (readState(ledger)) return;
  const head = await ledger.head();
  const hasBeenShared = await mergeBase(ledger.dir, head.commit, (await lastSeenTip(ledger, remote)).commit);
  const sessions: State['sessions'] = {};
  for (const [shortId, [folder]] of hasBeenShared ? [] : await sessionFolders(head)) {
    const parsed = parseMeta(await head.text(`${folder}/${META_FILE}`));
    if ('meta' in parsed && parsed.meta.source === 'import') sessions[shortId] = parsed.meta.project;
  }
  writeState(ledger, { sessions, declined: false });
}

/** Call it before an import. What is imported with a remote is meant for it, and what is imported without one is not. */
export async function noteUnsharedBeforeImport(ledger: Ledger) {
  const remote = await findRemote(ledger).catch((error: unknown) => {
    if (codeOf(error) !== 'ambiguous-remote') throw error;
  });
  if (remote) await noteUnshared(ledger, remote);
  else fs.rmSync(stateFile(ledger), { force: true });
}

/** The short ids of the sessions that must stay here, after asking whoever can be asked. */
export async function sessionsToHold(ledger: Ledger, { url }: Remote, theirs: Snapshot, ask?: AskToShare) {
  const state = readState(ledger);
  const noted = Object.entries(state?.sessions ?? {});
  if (!state || noted.length === 0) return new Set<string>();
  const here = await sessionFolders(await ledger.head());
  const there = await sessionFolders(theirs);
  const waiting = noted.filter(([shortId]) => here.has(shortId) && !there.has(shortId));

  const counts = new Map<string, number>();
  for (const [, project] of waiting) counts.set(project, (counts.get(project) ?? 0) + 1);
  const projects = Array.from(counts, ([project, sessions]) => ({ project, sessions })).sort(
    (a, b) => b.sessions - a.sessions || a.project.localeCompare(b.project),
  );
  const answer = waiting.length ? await ask?.({ remote: url, projects, declined: state.declined }) : 'yes';
  if (answer === 'yes') writeState(ledger, { sessions: {}, declined: false });
  if (answer === 'no') writeState(ledger, { ...state, declined: true });
  return new Set(answer === 'yes' ? [] : waiting.map(([shortId]) => shortId));
}

/** A site holds every session, so it may not go to a remote while any is held back from one. */
export async function refuseWhileUnshared(ledger: Ledger) {
  const remote = readState(ledger) && (await findRemote(ledger));
  const held = remote && (await sessionsToHold(ledger, remote, await lastSeenTip(ledger, remote)));
  if (!held?.size) return;
  throw new DaybookError('unshared-sessions', {
    message: `The site would show ${plural(held.size, 'session')} that nobody has agreed to share yet.`,
    fix: 'Run `daybook sync` at a terminal to see their projects and decide.',
  });
}

/** Withholds those sessions, and the other records that may hold their text. */
export async function withholdUnshared(
  combination: Combination,
  units: Iterable<string>,
  held: ReadonlySet<string>,
) {
  if (held.size === 0) return;
  for (const unit of units) {
    const sessions = (await redactedKindOf(unit)?.sessionsOf?.(combination.divergence.ours, unit)) ?? [];
    if (sessions.some((shortId) => held.has(shortId))) combination.withheld.add(unit);
  }
  combination.obstacles.push({
    path: 'sessions',
    reason: 'unshared',
    message: `holds ${plural(held.size, 'session')} that came from an import before this ledger had a remote, and may belong to private projects`,
  });
}
