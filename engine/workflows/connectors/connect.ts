import { DaybookError } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import type { Instance, ModuleName } from '../../../store/records/connectors/instance.js';
import { requireSecret } from '../../../store/records/secrets/read.js';
import type { Connection, Module } from './module.js';

const MODULES: { [Name in ModuleName]: () => Promise<Module<Name>> } = {
  http: async () => (await import('./modules/http.js')).http,
  github: async () => (await import('./modules/github.js')).github,
  slack: async () => (await import('./modules/slack/slack.js')).slack,
  telegram: async () => (await import('./modules/telegram.js')).telegram,
  mcp: async () => (await import('./modules/mcp.js')).mcp,
};

export const moduleOf = ({ module }: Instance) => MODULES[module]() as Promise<Module>;

export async function connect(
  ledger: Ledger,
  { id, disabled, config, secrets: names }: Instance,
  signal: AbortSignal,
): Promise<Connection> {
  if (disabled)
    throw new DaybookError('connector-disabled', {
      message: `The connector "${id}" is disabled.`,
      fix: `Remove "disabled" from connectors/${id}.yaml.`,
    });
  const secrets: Connection['secrets'] = {};
  for (const [credential, name] of Object.entries(names))
    secrets[credential] = name && (await requireSecret(await ledger.head(), name));
  return { config, secrets, signal };
}

/** A service may repeat a credential in what it answers. */
export function withoutCredentials<Value>(value: Value, { secrets }: Connection): Value {
  const json = Object.values(secrets).reduce<string>(
    (text, secret) =>
      secret && secret.length >= 6
        ? text.replaceAll(JSON.stringify(secret).slice(1, -1), '[REDACTED]')
        : text,
    JSON.stringify(value),
  );
  return JSON.parse(json) as Value;
}
