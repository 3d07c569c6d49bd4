import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { readIfThere } from '../files.js';
import type { Snapshot } from '../git/snapshot.js';
import { daybookHome } from '../home.js';
import { createRedactor } from '../redact/redactor.js';
import { parseRuleFile } from '../redact/rule-file.js';
import type { Rule } from '../redact/rule.js';
import type { Redactor } from '../redact/types.js';
import { decodeText } from '../text/decode.js';
import type { Ledger } from './ledger.js';

export const RULE_FILE = 'REDACT.md';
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
}

export interface RulesInForce {
  redactor: Redactor;
  custom: (Rule & Pick<RuleFile, 'level'>)[];
  allowed: string[];
}

const cache = new Map<string, Promise<RulesInForce>>();

/** Each `.daybook/REDACT.md` from `dir` up: a worktree or submodule inside a repository keeps that repository's rules. */
function repositoryRuleFiles(dir: string, personal: string): RuleFile[] {
  const files: RuleFile[] = [];
  for (let folder = resolve(dir); ; folder = dirname(folder)) {
    const name = join(folder, '.daybook', RULE_FILE);
    if (name !== personal && fs.existsSync(name))
      files.unshift({ level: 'repository', name, bytes: readIfThere(name) });
    if (dirname(folder) === folder) return files;
  }
}

/** A rule counts from when it is saved until its removal is committed. */
async function ledgerRuleFiles(ledger: Ledger): Promise<RuleFile[]> {
  const [saved, committed] = [
    await ledger.readLatest(RULE_FILE),
    await (await ledger.head()).read(RULE_FILE),
  ];
  const files = [{ level: 'ledger' as const, name: RULE_FILE, bytes: saved }];
  if (!committed || saved?.equals(committed)) return files;
  return [...files, { level: 'ledger', name: `HEAD:${RULE_FILE}`, bytes: committed, superseded: true }];
}

async function compile(files: RuleFile[], allowed: string[]): Promise<RulesInForce> {
  const custom = new Map<string, RulesInForce['custom'][number]>();
  for (const { level, name, bytes, superseded } of files) {
    if (!bytes) continue;
    for (const rule of await parseRuleFile(name, await decodeText(bytes), { skipBroken: superseded })) {
      if (!custom.has(rule.definition)) custom.set(rule.definition, { ...rule, level });
    }
  }
  return { redactor: createRedactor([...custom.values()], allowed), custom: [...custom.values()], allowed };
}

/**
 * The rules for text from `codeRepositoryDir`, which may be any folder inside a code repository.
 * `fetched` adds the rules of a commit that sync has not moved to yet. Without a ledger, the other levels apply.
 */
export async function loadRules(ledger: Ledger | undefined, codeRepositoryDir?: string, fetched?: Snapshot) {
  const personal = join(daybookHome(), RULE_FILE);
  const files: RuleFile[] = [
    ...(ledger ? await ledgerRuleFiles(ledger) : []),
    { level: 'ledger', name: `the remote's ${RULE_FILE}`, bytes: await fetched?.read(RULE_FILE) },
    ...(codeRepositoryDir ? repositoryRuleFiles(codeRepositoryDir, personal) : []),
    { level: 'user', name: personal, bytes: readIfThere(personal) },
  ];
  const allowed = (await ledger?.settings(redactSettings))?.allow ?? [];
  const key = JSON.stringify([
    allowed,
    files.map(({ name, bytes }) => bytes && [name, bytes.toString('latin1')]),
  ]);
  let rules = cache.get(key);
  if (!rules) {
    if (cache.size >= MOST_CACHED) cache.clear();
    cache.set(key, (rules = compile(files, allowed)));
  }
  return rules;
}

export async function loadRedactor(
  ledger: Ledger,
  codeRepositoryDir?: string,
  fetched?: Snapshot,
): Promise<Redactor> {
  return (await loadRules(ledger, codeRepositoryDir, fetched)).redactor;
}
