import { createHash } from 'node:crypto';
import { join } from 'node:path';
import * as z from 'zod';
import { DaybookError } from '../../../base/errors.js';
import { readIfThere } from '../../../base/files.js';
import { daybookHome } from '../../../base/home.js';
import { decodeText } from '../../../base/text/decode.js';
import { YamlFile } from '../../../base/text/yaml.js';
import type { Ledger, SettingsSection } from '../../../ledger/ledger.js';

const GUARD_MODES = ['off', 'warn', 'block'] as const;

export const guardSettings = {
  key: 'guard',
  schema: z.object({
    mode: z.enum(GUARD_MODES).describe('What a risky step in a workflow leads to.').default('off'),
    network_allowlist: z
      .array(z.string())
      .describe('The domains that http nodes may call, with their subdomains. Empty means any.')
      .default([]),
  }),
} satisfies SettingsSection;

/** How git names the key that made a signature: an SSH key's SHA256, or an OpenPGP fingerprint. */
function fingerprintOf(key: string) {
  const blob = /(?:^|\s)(?:ssh|ecdsa|sk)-\S+\s+(AAAA\S+)/.exec(key)?.[1];
  if (blob)
    return `SHA256:${createHash('sha256').update(blob, 'base64').digest('base64').replace(/=+$/, '')}`;
  const hex = key.replaceAll(' ', '').toUpperCase();
  return /^([\dA-F]{40}|[\dA-F]{64})$/.test(hex) ? hex : /^SHA256:\S{43}$/.exec(key.trim())?.[0];
}

const trustedKey = z
  .string()
  .transform(fingerprintOf)
  .pipe(z.string('must be a public SSH key, or the whole fingerprint of an SSH or OpenPGP key'));

// Strict, because a misspelled key would leave approval off without a word.
const machineSchema = z.strictObject({
  governance: z.enum(['off', 'required']).default('off'),
  trusted_keys: z.array(trustedKey).default([]),
  guard: guardSettings.schema.strict().prefault({}),
});

export const machineSettingsFile = () => join(daybookHome(), 'governance.yaml');

async function machineSettings() {
  const bytes = readIfThere(machineSettingsFile());
  const file = bytes && new YamlFile(machineSettingsFile(), await decodeText(bytes));
  return file ? file.check(machineSchema, file.value ?? {}) : machineSchema.parse({});
}

function environmentSettings({ DAYBOOK_GOVERNANCE, DAYBOOK_TRUSTED_KEYS = '' } = process.env) {
  const parsed = machineSchema.safeParse({
    governance: DAYBOOK_GOVERNANCE || undefined,
    trusted_keys: DAYBOOK_TRUSTED_KEYS.split(/[,\n]/).filter((key) => key.trim()),
  });
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0] ?? {};
  throw new DaybookError('invalid-setting', {
    message: `DAYBOOK_${String(path?.[0]).toUpperCase()}: ${message}.`,
    fix: 'Correct that variable. Until then, no workflow runs.',
  });
}

/** The rules in force here. The ledger may tighten the guard, but has no say on approval. */
export async function readPolicy(ledger: Ledger) {
  const machine = await machineSettings();
  const environment = environmentSettings();
  const guards = [machine.guard, await ledger.settings(guardSettings)];
  return {
    needsApproval: [machine, environment].some(({ governance }) => governance === 'required'),
    trustedKeys: [...machine.trusted_keys, ...environment.trusted_keys],
    guardMode: GUARD_MODES.findLast((mode) => guards.some((guard) => guard.mode === mode)) ?? 'off',
    allowlists: guards.map((guard) => guard.network_allowlist).filter((list) => list.length > 0),
  };
}

export type Policy = Awaited<ReturnType<typeof readPolicy>>;
