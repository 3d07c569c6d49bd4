import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { DaybookError } from '../../base/errors.js';
import { readIfThere, writeAtomically } from '../../base/files.js';
import { daybookHome } from '../../base/home.js';
import { withLock } from '../../base/lock.js';
import { decodeText } from '../../base/text/decode.js';

const IDENTITY = /AGE-SECRET-KEY-[A-Z0-9-]+/g;

export const keyFile = () => join(daybookHome(), 'key.txt');

const badKey = (where: string) =>
  new DaybookError('invalid-key', {
    message: `${where} does not hold a whole age key.`,
    fix: 'A key is one line that starts with AGE-SECRET-KEY-. Copy it there again.',
  });

/** This machine's private keys: those in DAYBOOK_KEY, then those in the key file. */
export async function ownKeys(): Promise<{ identity: string; recipient: string }[]> {
  const saved = readIfThere(keyFile());
  const sources = [
    ['DAYBOOK_KEY', process.env.DAYBOOK_KEY],
    [keyFile(), saved && (await decodeText(saved))],
  ] as const;
  const { identityToRecipient } = await import('age-encryption');
  const keys = [];
  for (const [where, text] of sources) {
    if (!text) continue;
    for (const identity of text.match(IDENTITY) ?? ['']) {
      // The library's own message would quote the key.
      const recipient = await identityToRecipient(identity).catch(() => Promise.reject(badKey(where)));
      keys.push({ identity, recipient });
    }
  }
  return keys;
}

/** This machine's public key. If it has none, one is made. */
export async function ensureKey(): Promise<{ recipient: string; created: boolean }> {
  const existing = async () => {
    const [key] = await ownKeys();
    return key && { recipient: key.recipient, created: false };
  };
  const create = async () => {
    const { generateIdentity, identityToRecipient } = await import('age-encryption');
    const identity = await generateIdentity();
    const recipient = await identityToRecipient(identity);
    writeAtomically(keyFile(), `# public key: ${recipient}\n${identity}\n`, 0o600);
    return { recipient, created: true };
  };
  const found = await existing();
  if (found) return found;
  fs.mkdirSync(dirname(keyFile()), { recursive: true, mode: 0o700 });
  // Of two keys made at once, the replaced one could already have a secret encrypted to it.
  return withLock(join(daybookHome(), 'key.lock'), async () => (await existing()) ?? create());
}
