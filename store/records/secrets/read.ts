import { DaybookError } from '../../base/errors.js';
import type { Snapshot } from '../../git/snapshot.js';
import { decrypt } from './cipher.js';

export const SECRET_NAME = /^[A-Za-z_][\w-]{0,99}$/;

export const secretPath = (name: string) => `secrets/${name}.age` as const;

/** The variable that supplies a secret, ahead of the ledger's own value. */
export const secretVariable = (name: string) => `DAYBOOK_SECRET_${name.toUpperCase().replace(/\W/g, '_')}`;

export const suppliedSecret = (name: string) =>
  process.env[`DAYBOOK_SECRET_${name}`] || process.env[secretVariable(name)] || undefined;

export async function storedSecretNames(snapshot: Snapshot) {
  const files = [...(await snapshot.list('secrets')).keys()];
  return files.flatMap((file) => (file.endsWith('.age') ? [file.slice(0, -'.age'.length)] : [])).sort();
}

const decrypted = new WeakMap<object, Map<string, string>>();

/** Undefined when nothing supplies it. One that is stored but cannot be decrypted is an error. */
export async function readSecret(snapshot: Snapshot, name: string): Promise<string | undefined> {
  const supplied = suppliedSecret(name);
  if (supplied) return supplied;
  const entry = SECRET_NAME.test(name) ? await snapshot.entry(secretPath(name)) : undefined;
  if (!entry) return undefined;
  const known = decrypted.get(snapshot.objects) ?? new Map<string, string>();
  decrypted.set(snapshot.objects, known);
  if (!known.has(entry.id)) {
    known.set(entry.id, await decrypt(name, (await snapshot.read(secretPath(name))) ?? Buffer.alloc(0)));
  }
  return known.get(entry.id);
}

export async function requireSecret(snapshot: Snapshot, name: string) {
  const value = await readSecret(snapshot, name);
  if (value) return value;
  throw new DaybookError('missing-secret', {
    message: `The secret ${name} is not set.`,
    fix: `Run \`daybook secret set ${name}\`, or set ${secretVariable(name)}.`,
  });
}
