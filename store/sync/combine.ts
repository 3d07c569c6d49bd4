import { codeOf, messageOf } from '../base/errors.js';
import { MAX_FILE_BYTES, MB } from '../base/limits.js';
import { reaches } from '../git/history.js';
import { mergeFile } from '../git/merge-text.js';
import { git } from '../git/run.js';
import { blobId, isFolder, sameEntry } from '../git/trees.js';
import type { Ledger } from '../ledger/ledger.js';
import { loadRedactor, RULE_FILE } from '../ledger/redactor.js';
import { type Choices, Combination } from '../records/kind/combination.js';
import { draft } from '../records/kind/edits.js';
import { enclosing, lineageOf } from '../records/kind/paths.js';
import { isRecord, kindOf, redactedKindOf, redactedKinds, unitsOf } from '../records/kinds.js';
import { type Divergence, revisedUnits } from './divergence.js';
import { readReceipts } from './receipts.js';
import { type HeldSessions, withholdUnshared } from './unshared.js';

/** What people have decided, or have yet to. */
export interface Decisions {
  choices?: Choices;
  unshared?: HeldSessions;
}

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
  { choices = new Map(), unshared }: Decisions,
) {
  const revised = revisedUnits(divergence.patches);
  const combination = new Combination(
    ledger,
    divergence,
    revised,
    choices,
    await hasNewRules(ledger, divergence),
  );
  // The rules are a file like any other, so they are combined before the records that follow them.
  for (const unit of units) {
    const kind = kindOf(unit);
    if (kind?.content === 'verbatim') await kind.combine(combination, unit);
    else if (kind?.content !== 'redacted') await combineEditedFile(combination, unit);
  }
  await leaveOutLargeFiles(ledger, combination, units);
  if (unshared) await withholdUnshared(combination, units, unshared);

  const redacted = [...units].filter((unit) => redactedKindOf(unit) && !combination.withheld.has(unit));
  const mayNeedRules = redacted.length > 0 || (combination.hasNewRules && units.size > 0);
  const redactor = mayNeedRules ? await rulesOrHold(ledger, combination, redacted) : undefined;
  if (redactor) {
    for (const kind of redactedKinds) {
      const own = redacted.filter((unit) => kindOf(unit) === kind);
      await kind.combine(combination, own, redactor);
    }
  }
  return { combination, redactor: combination.hasNewRules ? redactor : undefined };
}

async function combineEditedFile(combination: Combination, path: string) {
  const merged = await mergeFile(combination.ledger, await combination.sidesOf(path));
  if (merged === undefined) await combination.conflict(path);
  else combination.edits.set(path, merged);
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
  const base = await agreed(RULE_FILE);
  const here = await ours.entry(RULE_FILE);
  const there = await theirs.entry(RULE_FILE);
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
