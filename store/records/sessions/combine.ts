import { trivialMerge } from '../../git/merge-text.js';
import { type Change, readExisting } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import type { Redactor } from '../../redact/types.js';
import type { Combination } from '../kind/combination.js';
import { isUnreadableRecord } from '../kind/kind.js';
import { groupWithin } from '../kind/paths.js';
import { foldSessions } from './file.js';
import { deletionPath, sessionFolders, shortIdOfPath } from './identity.js';
import { META_FILE, parseMeta } from './meta.js';
import { withoutWithdrawn } from './withdrawn-records.js';

/** All that our commits did to one session. */
interface Touched {
  shortId: string;
  /** Its folders here, past and present, and its deletion mark. */
  units: string[];
  changes: Change[];
}

/** Decides about each session that `units` belong to. Its folder may have another name on the remote. */
export async function combineSessions(
  combination: Combination,
  units: readonly string[],
  redactor: Redactor,
) {
  for (const stray of units.filter((unit) => !shortIdOfPath(unit))) await combination.takeWhole(stray);
  const sessions = new Map<string, Touched>();
  for (const [unit, changes] of groupWithin(
    new Set(units.filter(shortIdOfPath)),
    combination.divergence.touched,
  )) {
    const shortId = shortIdOfPath(unit) ?? unit;
    const earlier = sessions.get(shortId);
    sessions.set(shortId, {
      shortId,
      units: [...(earlier?.units ?? []), unit],
      changes: [...(earlier?.changes ?? []), ...changes],
    });
  }
  for (const session of sessions.values()) {
    const mark = trivialMerge(await combination.sidesOf(deletionPath(session.shortId)));
    if (mark === null) await keep(combination, session, redactor);
    else await remove(combination, session);
  }
}

async function remove(combination: Combination, { shortId, units, changes }: Touched) {
  const { ours, theirs } = combination.divergence;
  const mark = deletionPath(shortId);
  const pushed = (await sessionFolders(theirs)).get(shortId) ?? [];
  const all = [...new Set([...units, ...pushed])];
  for (const unit of all) combination.edits.set(unit, null);
  combination.edits.set(mark, (await theirs.entry(mark)) ?? (await ours.entry(mark)) ?? null);

  const wroteText = changes.some(({ path, after }) => after && path !== mark);
  if (!wroteText && combination.divergence.fastForward && all.length === units.length) return;
  for (const unit of units) combination.settled.set(unit, all);
  combination.hidesText ||= wroteText;
  if (wroteText && !(await ours.entry(mark))) {
    const message = `Session ${shortId} was deleted on the remote, so the records added here were dropped.`;
    combination.notes.push({ path: mark, message });
  }
}

async function keep(combination: Combination, session: Touched, redactor: Redactor) {
  const { ledger } = combination;
  const { shortId, units, changes } = session;
  const { ours, theirs } = combination.divergence;
  const pushed = (await sessionFolders(theirs)).get(shortId) ?? [];
  const all = [...new Set([...units, ...pushed])];
  const outcomes = await Promise.all(all.map(async (unit) => trivialMerge(await combination.sidesOf(unit))));
  for (const [at, unit] of all.entries()) combination.edits.set(unit, outcomes[at] ?? null);

  if (outcomes.every((outcome) => outcome === null)) {
    // Somebody removed its folder by hand, and may count on its text never being pushed.
    if (changes.some(({ after }) => after)) for (const unit of units) combination.settled.set(unit, all);
    return;
  }
  const hasTwoCopies = outcomes.includes(undefined) || outcomes.filter(Boolean).length > 1;
  const isStale = combination.hasNewRules || (await predatesRules(ledger, changes, redactor));
  if (!hasTwoCopies && !isStale) return;
  try {
    const mine = hasTwoCopies ? await withoutWithdrawn(combination, units) : ours;
    const [built] = await foldSessions(ledger, [shortId], hasTwoCopies ? [theirs, mine] : [ours], redactor);
    if (!built || !(hasTwoCopies || built.changed || units.some((unit) => combination.isRevised(unit))))
      return;
    for (const unit of all) combination.edits.set(unit, null);
    for (const [path, blob] of built.files) combination.edits.set(`${built.folder}/${path}`, blob);
    for (const unit of units) combination.settled.set(unit, all);
    combination.hidesText ||= built.secretsRedacted > 0 || combination.hasNewRules;
  } catch (error) {
    if (!isUnreadableRecord(error)) throw error;
    for (const unit of all) combination.edits.delete(unit);
    for (const unit of units) await combination.unmergeable(unit, `${error.message} ${error.fix}`);
  }
}

/** Whether any version in our commits was redacted by other rules than today's. */
async function predatesRules({ objects }: Ledger, changes: readonly Change[], { manifestHash }: Redactor) {
  const metas = changes.flatMap(({ path, after }) =>
    after && path.endsWith(`/${META_FILE}`) ? after.id : [],
  );
  for (const id of metas) {
    const parsed = parseMeta((await readExisting(objects, id)).toString());
    if (!('meta' in parsed) || parsed.meta.redaction.manifest_hash !== manifestHash) return true;
  }
  return false;
}
