import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import { readSecret, secretVariable } from '../secrets/read.js';
import { ENV_FILE, folderOf } from './folder.js';
import type { EnvField } from './schema/definition.js';
import type { Workflow } from './workflow.js';

/** Another tool's ciphertext, which only the server that made it can read. */
export const isForeignCiphertext = (value: string) => value.startsWith('wick_enc_');

export const isSecretField = ({ widget }: EnvField) => widget === 'secret';

/** What a value that is not empty should have been, if it does not fit its field. */
export function unmetRule({ widget, options }: EnvField, value: string): string | undefined {
  if (widget === 'number' && !/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(value))
    return 'a decimal number';
  if (widget === 'email' && !value.includes('@')) return 'an email address';
  if (widget === 'checkbox' && !/^(true|false|1|0)$/.test(value)) return 'true, false, 1 or 0';
  if (
    widget === 'dropdown' &&
    options.length &&
    !options.some(({ id, name }) => id === value || name === value)
  ) {
    return `one of ${options.map(({ id, name }) => id || name).join(', ')}`;
  }
}

const savedValue = ({ envValues }: Workflow, name: string) =>
  (Object.hasOwn(envValues, name) && envValues[name]) || undefined;

/** A secret as a workflow sees it, as for a webhook's `secret_ref`: DAYBOOK_SECRET_*, the ledger's, then env.yaml. */
export async function workflowSecret(workflow: Workflow, snapshot: Snapshot, name: string) {
  const value = (await readSecret(snapshot, name)) ?? savedValue(workflow, name);
  return value && !isForeignCiphertext(value) ? value : undefined;
}

/**
 * The `.Env` and `.Secret` of a run, or an error that lists each missing or unfit value. Give the values
 * of `secrets` to `redactor.withSecrets`.
 */
export async function resolveEnv(workflow: Workflow, snapshot: Snapshot) {
  const env = new Map(Object.entries(workflow.envValues).filter(([, value]) => !isForeignCiphertext(value)));
  const secrets = new Map<string, string>();
  const problems: { message: string; fix: string }[] = [];
  for (const field of workflow.definition.env) {
    const { name } = field;
    const stored = isSecretField(field) ? await readSecret(snapshot, name) : undefined;
    const value = stored ?? savedValue(workflow, name) ?? field.default ?? '';
    const message = problemWith(field, value);
    const fix = isSecretField(field)
      ? `Run \`daybook secret set ${name}\`, or set ${secretVariable(name)}.`
      : `Set ${name} in ${folderOf(workflow.id)}/${ENV_FILE}.`;
    if (message) problems.push({ message: `${name} ${message}`, fix });
    env.set(name, value);
    if (isSecretField(field)) secrets.set(name, value);
  }
  if (problems.length === 0) return { env: Object.fromEntries(env), secrets: Object.fromEntries(secrets) };
  throw new DaybookError('invalid-env', {
    message: `Workflow "${workflow.id}" cannot start: ${problems.map(({ message }) => message).join('; ')}.`,
    fix: problems.map(({ fix }) => fix).join(' '),
  });
}

function problemWith(field: EnvField, value: string) {
  if (!value) return field.required ? 'is required, and has no value' : undefined;
  if (isForeignCiphertext(value)) return 'was encrypted by another tool';
  const rule = unmetRule(field, value);
  return rule && `must be ${rule}`;
}

/** The values for trying a workflow out: nothing is checked, and a secret is only its name in brackets. */
export function envWithoutSecrets(workflow: Workflow, given: Record<string, string> = {}) {
  const fields = workflow.definition.env;
  const valueOf = (field: EnvField) =>
    isSecretField(field) ? `[${field.name}]` : (savedValue(workflow, field.name) ?? field.default ?? '');
  const env = {
    ...workflow.envValues,
    ...Object.fromEntries(fields.map((field) => [field.name, valueOf(field)])),
    ...given,
  };
  const secrets = fields.filter(isSecretField).map(({ name }) => [name, env[name] ?? ''] as const);
  return { env, secrets: Object.fromEntries(secrets) };
}
