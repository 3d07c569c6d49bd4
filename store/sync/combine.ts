import { codeOf, messageOf } from '../base/errors.js';
import { MAX_FILE_BYTES, MB } from '../base/limits.js';
import { reaches } from '../git/history.js';
import { mergeFile, trivialMerge } from '../git/merge-text.js';
import { git } from '../git/run.js';
import { blobId, isFolder, sameEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { loadRedactor, RULE_FILE } from '../ledger/redactor.js';
import { shortIdOfPath } from '../records/sessions/identity.js';
import { draft } from './chain.js';
import { Combination, type Decisions } from './combination.js';
import { combineCheckpoint } from './combine-checkpoints.js';
import { combineConversation } from './combine-conversations.js';
import { combineEngineFile, combineRun } from './combine-runs.js';
import { combineSessions } from './combine-sessions.js';
import { combineTable } from './combine-tables.js';
import type { Divergence } from './divergence.js';
import { readReceipts } from './receipts.js';
import { enclosing, isRecord, lineageOf, unitsOf } from './units.js';
import { withholdUnshared } from './unshared.js';

/** Every unit that our commits touch. Where one side has a file and another a folder, the two are one unit. */
export async function changedUnits({ ours, theirs, agreed, touched }: Divergence) {
  const outermostFile = async (unit: string) => {
    for (const path of isRecord(unit) ? [] : lineageOf(unit)) {
      const entries = [await agreed(path), await ours.entry(path), await theirs.entry(path)];
      if (entries.some((entry) => entry && !isFolder(entry))) return path;
    }
    return unit;
  };
  return new Set(await Promise.all([...unitsOf(touched)].map(outermostFile)));
}

/** Decides what each unit is to be, once both sides' changes are in it. */
export async function combine(
  ledger: Ledger,
  divergence: Divergence,
  units: ReadonlySet<string>,
  { choices = new Map(), unshared = new Set() }: Decisions,
) {
  const combination = new Combination(divergence, choices, await hasNewRules(ledger, divergence));
  const needsRules = (unit: string) =>
    /^(runs|checkpoints|conversations)\//.test(unit) || shortIdOfPath(unit) !== undefined;
  for (const unit of units) if (!needsRules(unit)) await combineUnit(ledger, combination, unit);
  await leaveOutLargeFiles(ledger, combination, units);

  await withholdUnshared(combination, units, unshared);

  const redacted = [...units].filter((unit) => needsRules(unit) && !combination.withheld.has(unit));
  const mayNeedRules = redacted.length > 0 || (combination.hasNewRules && units.size > 0);
  const redactor = mayNeedRules ? await rulesOrHold(ledger, combination, redacted) : undefined;
  if (redactor) {
    await combineSessions(ledger, combination, new Set(redacted.filter(shortIdOfPath)), redactor);
    for (const unit of redacted.filter((unit) => !shortIdOfPath(unit)))
      await combinerFor(unit)(combination, unit, redactor);
  }
  return { combination, redactor: combination.hasNewRules ? redactor : undefined };
}

function combinerFor(unit: string) {
  if (unit.startsWith('runs/')) return combineRun;
  return unit.startsWith('conversations/') ? combineConversation : combineCheckpoint;
}

async function combineUnit(ledger: Ledger, combination: Combination, unit: string) {
  const sides = await combination.sidesOf(unit);
  if (unit.startsWith('tables/') && Object.values(sides).some(isFolder))
    return combineTable(ledger, combination, unit);
  const merged = isRecord(unit) ? trivialMerge(sides) : await mergeFile(ledger, sides);
  if (merged !== undefined) combination.edits.set(unit, merged);
  else if (unit.startsWith('engine/')) await combineEngineFile(combination, unit);
  else await combination.conflict(unit);
}

// A host refuses a file above its limit, and with it every later push.
async function leaveOutLargeFiles({ dir }: Ledger, combination: Combination, units: ReadonlySet<string>) {
  const { ours, touched } = combination.divergence;
  const added = touched.flatMap(({ path, after }) =>
    after && !isRecord(path) ? { path, id: after.id } : [],
  );
  if (added.length === 0) return;
  const input = added.map(({ id }) => `${id}\n`).join('');
  const sizes = (await git(dir, ['cat-file', '--batch-check=%(objectsize)'], { input })).split('\n');
  for (const { path, id } of added.filter((_, at) => Number(sizes[at]) > MAX_FILE_BYTES)) {
    const unit = enclosing(units, path) ?? path;
    if ((await ours.entry(path))?.id !== id) combination.settled.set(unit, [unit]);
    else
      combination.withhold(
        unit,
        'too-large',
        `is above the limit of ${MAX_FILE_BYTES / MB} MB for a file in the ledger`,
      );
  }
}

async function hasNewRules(ledger: Ledger, divergence: Divergence) {
  const { ours, theirs, agreed, receipt, dropped, isRestoring } = divergence;
  // Records that were held back, or that the remote lost, may be older than rules that both sides have.
  if (receipt || dropped || isRestoring) return true;
  // Commits whose push broke off were spared by any scrub since, in case the remote had them.
  for (const { remote } of readReceipts(ledger))
    if (!(await reaches(ledger.dir, theirs.commit, remote))) return true;
  const [base, here, there] = [
    await agreed(RULE_FILE),
    await ours.entry(RULE_FILE),
    await theirs.entry(RULE_FILE),
  ];
  const saved = await ledger.readLatest(RULE_FILE);
  return (
    !sameEntry(base, here) ||
    !sameEntry(base, there) ||
    (saved && blobId(saved, ours.commit ?? '')) !== here?.id
  );
}

/** The rules of both sides. While one of them is broken, no session or run may leave. */
async function rulesOrHold(
  ledger: Ledger,
  { divergence, edits, obstacles, withheld }: Combination,
  units: string[],
) {
  const merged = edits.get(RULE_FILE);
  const rules = await draft(
    ledger,
    divergence.theirs,
    new Map(merged === undefined ? [] : [[RULE_FILE, merged]]),
  );
  try {
    return await loadRedactor(ledger, undefined, rules);
  } catch (error) {
    if (codeOf(error) !== 'broken-redaction-rule') throw error;
    for (const unit of units) withheld.add(unit);
    const message = `has a rule that does not work, so no session or run was sent. ${messageOf(error).replace(/\.$/, '')}`;
    if (units.length) obstacles.push({ path: RULE_FILE, reason: 'broken-rule', message });
    return undefined;
  }
}
