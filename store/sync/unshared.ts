// An import into a ledger without a remote takes every project on the machine, private ones too. Those
// sessions do not leave the ledger until somebody has agreed to it.
import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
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
  /** Whether a person has chosen to keep them here. Only `sync --share` then sends them. */
  declined: z.boolean().default(false),
});

type State = z.output<typeof stateSchema>;

export interface UnsharedSessions {
  /** The one with the most sessions first. */
  projects: { project: string; sessions: number }[];
  declined: boolean;
}

/**
 * Answers with the projects whose sessions to send; those of the others then stay here for good.
 * `later` holds them all back without recording an answer.
 */
export type AskToShare = (waiting: UnsharedSessions, remote: string) => Promise<string[] | 'later'>;

export const countUnshared = ({ projects }: UnsharedSessions) =>
  projects.reduce((sum, { sessions }) => sum + sessions, 0);

const stateFile = (ledger: Ledger) => ledger.localPath('sync', 'unshared.json');
const readState = (ledger: Ledger) =>
  stateSchema.safeParse(tryParseJson(readIfThere(stateFile(ledger))?.toString() ?? '')).data;
const writeState = (ledger: Ledger, state: State) =>
  writeAtomically(stateFile(ledger), JSON.stringify(state));

async function firstState(ledger: Ledger, remote: Remote): Promise<State> {
  const head = await ledger.head();
  const hasBeenShared = await mergeBase(ledger.dir, head.commit, (await lastSeenTip(ledger, remote)).commit);
  const sessions: State['sessions'] = {};
  for (const [shortId, [folder]] of hasBeenShared ? [] : await sessionFolders(head)) {
    const parsed = parseMeta(await head.text(`${folder}/${META_FILE}`));
    if ('meta' in parsed && parsed.meta.source === 'import') sessions[shortId] = parsed.meta.project;
  }
  return { sessions, declined: false };
}

/** Notes them the first time that the ledger is found to have a remote, whether or not that can be reached. */
export async function noteUnshared(ledger: Ledger, remote: Remote) {
  if (!readState(ledger)) writeState(ledger, await firstState(ledger, remote));
}

/** Call it before an import. What is imported with a remote is meant for it, and what is imported without one is not. */
export async function noteUnsharedBeforeImport(ledger: Ledger) {
  const remote = await findRemote(ledger).catch((error: unknown) => {
    if (codeOf(error) !== 'ambiguous-remote') throw error;
  });
  if (remote) await noteUnshared(ledger, remote);
  else fs.rmSync(stateFile(ledger), { force: true });
}

/** The noted sessions that are still here and not on the remote. Undefined when there is none. */
async function findWaiting(ledger: Ledger, theirs: Snapshot, state = readState(ledger)) {
  const noted = Object.entries(state?.sessions ?? {});
  if (!state || noted.length === 0) return undefined;
  const here = await sessionFolders(await ledger.head());
  const there = await sessionFolders(theirs);
  const waiting = noted.filter(([shortId]) => here.has(shortId) && !there.has(shortId));
  return waiting.length ? { ...state, sessions: Object.fromEntries(waiting) } : undefined;
}

function byProject({ sessions, declined }: State): UnsharedSessions {
  const counts = new Map<string, number>();
  for (const project of Object.values(sessions)) counts.set(project, (counts.get(project) ?? 0) + 1);
  const projects = Array.from(counts, ([project, sessions]) => ({ project, sessions })).sort(
    (a, b) => b.sessions - a.sessions || a.project.localeCompare(b.project),
  );
  return { projects, declined };
}

/** The sessions that must stay here. */
export interface HeldSessions {
  shortIds: ReadonlySet<string>;
  summary: UnsharedSessions;
}

const asHeld = (state: State | undefined): HeldSessions | undefined =>
  state && { shortIds: new Set(Object.keys(state.sessions)), summary: byProject(state) };

/** As far as can be told without the network, also before the first sync. */
export async function heldSessions(ledger: Ledger, remote: Remote) {
  const state = readState(ledger) ?? (await firstState(ledger, remote));
  return asHeld(await findWaiting(ledger, await lastSeenTip(ledger, remote), state));
}

/** Those that are left after asking whoever can be asked. */
export async function sessionsToHold(ledger: Ledger, { url }: Remote, theirs: Snapshot, ask?: AskToShare) {
  const waiting = await findWaiting(ledger, theirs);
  const answer = waiting ? ((await ask?.(byProject(waiting), url)) ?? 'later') : [];
  if (answer === 'later') return asHeld(waiting);
  const kept = Object.entries(waiting?.sessions ?? {}).filter(([, project]) => !answer.includes(project));
  const state = { sessions: Object.fromEntries(kept), declined: kept.length > 0 };
  if (!isDeepStrictEqual(state, readState(ledger))) writeState(ledger, state);
  return kept.length ? asHeld(state) : undefined;
}

/** A site holds every session, so it may not go to a remote while any is held back from one. */
export async function refuseWhileUnshared(ledger: Ledger) {
  const remote = readState(ledger) && (await findRemote(ledger));
  const held = remote && (await heldSessions(ledger, remote));
  if (!held) return;
  throw new DaybookError('unshared-sessions', {
    message: `The site would show ${plural(held.shortIds.size, 'session')} that nobody has agreed to share.`,
    fix: '`daybook status` lists their projects. Send them with `daybook sync --share`, or publish from another clone.',
  });
}

/** Whether a unit is one of those sessions, or may hold their text. */
export async function isHeld(unit: string, ours: Snapshot, { shortIds }: HeldSessions) {
  const sessions = (await redactedKindOf(unit)?.sessionsOf?.(ours, unit)) ?? [];
  return sessions.some((shortId) => shortIds.has(shortId));
}

/** Withholds those sessions, and the other records that may hold their text. */
export async function withholdUnshared(
  combination: Combination,
  units: Iterable<string>,
  held: HeldSessions,
) {
  for (const unit of units)
    if (await isHeld(unit, combination.divergence.ours, held)) combination.withheld.add(unit);
  combination.obstacles.push({
    path: 'sessions',
    reason: 'unshared',
    message: `Nobody has agreed to share ${plural(held.shortIds.size, 'session')}, imported before this ledger had a remote, which may belong to private projects`,
  });
}
