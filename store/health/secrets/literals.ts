// A `literal` rule spells out what it hides. In a file that others read, that publishes a secret a second time.
import { codeOf } from '../../base/errors.js';
import { tryGit } from '../../git/run.js';
import { sameEntry } from '../../git/trees.js';
import type { Ledger } from '../../ledger/ledger.js';
import { loadRules, RULE_FILE, type RulesInForce } from '../../ledger/redactor.js';
import { findRemote, lastSeenTip } from '../../sync/remote.js';

/** A warning for each literal of a shared rule file that the ledger's files hold. `here` may be a code repository. */
export async function literalWarnings(ledger: Ledger, here?: string) {
  return warningsAbout(ledger, (await loadRules(ledger, here)).custom);
}

/** The same for the literals that the next sync would send, which are also looked for in what was pushed. */
export async function unpushedLiteralWarnings(ledger: Ledger) {
  const remote = await findRemote(ledger);
  if (!remote) return [];
  const pushed = await lastSeenTip(ledger, remote);
  if (sameEntry(await pushed.entry(RULE_FILE), await (await ledger.head()).entry(RULE_FILE))) return [];
  const known = (await pushed.text(RULE_FILE)) ?? '';
  const rules = await loadRules(ledger).catch((error: unknown) => {
    // The sync itself reports a broken rule.
    if (codeOf(error) !== 'broken-redaction-rule') throw error;
  });
  const fresh = rules?.custom.filter(({ literal }) => literal && !known.includes(literal)) ?? [];
  return warningsAbout(ledger, fresh, pushed.commit);
}

async function warningsAbout(ledger: Ledger, rules: RulesInForce['custom'], alsoIn?: string) {
  const warnings: string[] = [];
  for (const { name, level, literal } of rules) {
    if (!literal || level === 'user' || !(await isStored(ledger, literal, alsoIn))) continue;
    warnings.push(
      `${name} spells out a text that the ledger holds, and everybody who can read that file reads the text. If it is a secret, take the line out and run \`daybook redact purge\`.`,
    );
  }
  return warnings;
}

async function isStored({ dir }: Ledger, literal: string, alsoIn: string | undefined) {
  const input = `${literal}\n${JSON.stringify(literal).slice(1, -1)}\n`;
  const commits = alsoIn ? ['HEAD', alsoIn] : ['HEAD'];
  const args = ['grep', '--quiet', '--fixed-strings', '-f', '-', ...commits, '--', `:!${RULE_FILE}`];
  return (await tryGit(dir, args, { input })).status === 0;
}
