import { join } from 'node:path';
import * as z from 'zod';
import { DaybookError, messageOf } from '../base/errors.js';
import { readIfThere } from '../base/files.js';
import { daybookHome } from '../base/home.js';
import { decodeText } from '../base/text/decode.js';
import type { Snapshot } from '../git/snapshot.js';
import { type Fingerprints, purgedRule } from '../redact/fingerprints.js';
import { RULE_FILE } from '../redact/kept-rules.js';
import { createRedactor } from '../redact/redactor.js';
import { type Origin, repositoryRuleFiles } from '../redact/repository-rules.js';
import { parseRuleFile } from '../redact/rule-file.js';
import type { Rule } from '../redact/rule.js';
import type { Redactor } from '../redact/types.js';
import type { Ledger } from './ledger.js';
import { readPurges } from './purges.js';

export { RULE_FILE };

const MOST_CACHED = 64;

export const redactSettings = {
  key: 'redact',
  schema: z.strictObject({
    allow: z
      .array(z.string('must be text: put it in quotes').min(1))
      .nullish()
      .describe('Strings that look like credentials but are harmless, and are never redacted.'),
  }),
};

interface RuleFile {
  level: 'ledger' | 'repository' | 'user';
  name: string;
  bytes: Buffer | undefined;
  /** A newer copy exists, so a broken line here has already been dealt with. */
  superseded?: boolean;
  /** From another branch or work tree, or kept from earlier. */
  isCopy?: boolean;
}

export interface RulesInForce {
  redactor: Redactor;
  custom: (Rule & Pick<RuleFile, 'level'>)[];
  allowed: string[];
}

const cache = new Map<string, Promise<RulesInForce>>();

async function codeRuleFiles(origin: Origin): Promise<RuleFile[]> {
  const files = await repositoryRuleFiles(origin);
  const hasOwn = files.some(({ isCopy }) => !isCopy);
  return files.map((file) => ({ ...file, level: 'repository', superseded: file.isCopy && hasOwn }));
}

/** A rule counts from when it is saved until its removal is committed. */
async function ledgerRuleFiles(ledger: Ledger): Promise<RuleFile[]> {
  const saved = await ledger.readLatest(RULE_FILE);
  const committed = await (await ledger.head()).read(RULE_FILE);
  const files = [{ level: 'ledger' as const, name: RULE_FILE, bytes: saved }];
  if (!committed || saved?.equals(committed)) return files;
  return [...files, { level: 'ledger', name: `HEAD:${RULE_FILE}`, bytes: committed, superseded: true }];
}

async function rulesIn({ name, bytes, superseded, isCopy }: RuleFile) {
  try {
    return bytes ? await parseRuleFile(name, await decodeText(bytes), { skipBroken: superseded }) : [];
  } catch (error) {
    if (!isCopy) throw error;
    // Nobody may be able to correct a copy, so it holds back only the sessions that need it.
    throw new DaybookError('missing-redaction-rules', {
      message: `The only rules that can be found for this folder are broken. ${messageOf(error)}`,
      fix: "Save corrected ones as .daybook/REDACT.md in the session's folder, which may have to be made again.",
    });
  }
}

async function compile(files: RuleFile[], allowed: string[], purges: Fingerprints[]): Promise<RulesInForce> {
  const custom = new Map<string, RulesInForce['custom'][number]>();
  for (const file of files) {
    for (const rule of await rulesIn(file)) {
      if (!custom.has(rule.definition)) custom.set(rule.definition, { ...rule, level: file.level });
    }
  }
  const purged = purges.length > 0 && purgedRule(purges);
  if (purged) custom.set(purged.definition, { ...purged, level: 'ledger' });
  return { redactor: createRedactor([...custom.values()], allowed), custom: [...custom.values()], allowed };
}

/**
 * The rules for text from `origin`, which may be just a folder inside a code repository.
 * `fetched` adds the rules of a commit that sync has not moved to yet. Without a ledger, the other levels apply.
 */
export async function loadRules(ledger: Ledger | undefined, origin?: string | Origin, fetched?: Snapshot) {
  const personal = join(daybookHome(), RULE_FILE);
  const files: RuleFile[] = [
    ...(ledger ? await ledgerRuleFiles(ledger) : []),
    { level: 'ledger', name: `the remote's ${RULE_FILE}`, bytes: await fetched?.read(RULE_FILE) },
    ...(origin ? await codeRuleFiles(typeof origin === 'string' ? { folders: [origin] } : origin) : []),
    { level: 'user', name: personal, bytes: readIfThere(personal) },
  ];
  const allowed = (await ledger?.settings(redactSettings))?.allow ?? [];
  const purges = await readPurges(await ledger?.head(), fetched);
  const key = JSON.stringify([
    allowed,
    purges.map(({ salt }) => salt),
    files.map(({ name, bytes, isCopy }) => bytes && [name, isCopy, bytes.toString('latin1')]),
  ]);
  let rules = cache.get(key);
  if (!rules) {
    if (cache.size >= MOST_CACHED) cache.clear();
    cache.set(key, (rules = compile(files, allowed, purges)));
  }
  return rules;
}

export async function loadRedactor(
  ledger: Ledger,
  origin?: string | Origin,
  fetched?: Snapshot,
): Promise<Redactor> {
  return (await loadRules(ledger, origin, fetched)).redactor;
}
