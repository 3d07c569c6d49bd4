// This machine's copies of the rule files of code repositories, whose folders may go before their sessions
// are filed. The hook loads this, so it starts no git.
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readIfThere } from '../base/files.js';
import { daybookHome } from '../base/home.js';
import { fileNameFor, readState, statesIn, writeState } from '../base/state-files.js';
import { type Checkout, findCheckout } from '../git/checkout.js';
import { checkedOutRef } from '../git/refs.js';

export const RULE_FILE = 'REDACT.md';
export const REPOSITORY_RULE_FILE = `.daybook/${RULE_FILE}`;

/** What was last seen of one work tree. Contents are in base64, since a rule file may be in any encoding. */
export interface KeptRules {
  top: string;
  /** What the work trees of its repository share. Absent for a folder outside git. */
  commonDir?: string;
  /** By path, with the branch that was checked out. */
  saved: Record<string, { content: string; branch?: string }>;
  /** By `REVISION:PATH`. */
  committed: Record<string, string>;
}

const keptFolder = () => join(daybookHome(), 'repository-rules');
const keptFile = (top: string) => join(keptFolder(), fileNameFor(top));

export const allKeptRules = () => statesIn<KeptRules>(keptFolder());

function foldersUpFrom(dir: string): string[] {
  const folder = resolve(dir);
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** Those of each work tree that holds or held `dir`, innermost first. */
export const keptRulesAround = (dir: string) =>
  foldersUpFrom(dir).flatMap((folder) => readState<KeptRules>(keptFile(folder)) ?? []);

/** Outermost first. A work tree or submodule inside a repository keeps that repository's rules. */
export function savedRuleFiles(dir: string) {
  const personal = join(daybookHome(), RULE_FILE);
  return foldersUpFrom(dir)
    .map((folder) => join(folder, REPOSITORY_RULE_FILE))
    .filter((path) => path !== personal && fs.existsSync(path))
    .reverse();
}

export function saveKeptRules(kept: KeptRules) {
  if (readIfThere(keptFile(kept.top))?.toString() === JSON.stringify(kept)) return;
  try {
    writeState(keptFile(kept.top), kept);
  } catch {
    // The rules that were just read still apply, so a home that cannot be written stops nothing.
  }
}

/** A linked work tree can outlast its repository. */
export function liveCheckout(dir: string) {
  const checkout = findCheckout(dir);
  return checkout && fs.existsSync(join(checkout.gitDir, 'HEAD')) ? checkout : undefined;
}

/** Copies the rule files that apply in `dir`. Undefined where there is neither a repository nor a rule. */
export function keepRules(dir: string): KeptRules | undefined {
  const checkout = liveCheckout(dir);
  const paths = savedRuleFiles(dir);
  const innermost = paths.at(-1);
  const top = checkout?.top ?? (innermost && dirname(dirname(innermost)));
  if (!top) return undefined;
  const before = readState<KeptRules>(keptFile(top));
  const branch = checkout && checkedOutRef({ root: top, gitDir: checkout.gitDir, bare: false });
  const saved: KeptRules['saved'] = {};
  for (const path of new Set([...Object.keys(before?.saved ?? {}), ...paths])) {
    const content = readIfThere(path)?.toString('base64');
    const earlier = before?.saved[path];
    if (content !== undefined) saved[path] = { content, branch };
    // A file that went on the same branch was deleted. Otherwise this branch only lacks it.
    else if (earlier && (!checkout || earlier.branch !== branch)) saved[path] = earlier;
  }
  const kept = {
    top,
    commonDir: checkout?.commonDir ?? before?.commonDir,
    saved,
    committed: before?.committed ?? {},
  };
  saveKeptRules(kept);
  if (checkout) noteLinkedWorkTrees(checkout);
  return kept;
}

/** Git forgets a work tree when it is removed, and its sessions must still lead to the repository. */
function noteLinkedWorkTrees({ commonDir }: Checkout) {
  const folder = join(commonDir, 'worktrees');
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    const pointer = readIfThere(join(folder, name, 'gitdir'))
      ?.toString()
      .trim();
    const top = pointer && dirname(resolve(folder, name, pointer));
    if (top && !fs.existsSync(keptFile(top))) saveKeptRules({ top, commonDir, saved: {}, committed: {} });
  }
}
