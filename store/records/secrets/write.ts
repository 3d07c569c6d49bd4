import { DaybookError, usageError } from '../../base/errors.js';
import { KB, MAX_SECRET_BYTES } from '../../base/limits.js';
import { plural } from '../../base/text/format.js';
import { didYouMean } from '../../base/text/suggest.js';
import { parseSettings, SETTINGS_FILE } from '../../ledger/format.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact, type Transaction } from '../../ledger/transaction.js';
import { decrypt, encrypt } from './cipher.js';
import { ensureKey, ownKeys } from './key.js';
import { SECRET_NAME, secretPath, storedSecretNames } from './read.js';
import { secretsSettings } from './settings.js';

export function checkSecretName(name: string) {
  if (SECRET_NAME.test(name)) return;
  // It is not repeated: NAME=value is the usual mistake.
  throw usageError(
    "A secret's name has up to 100 letters, digits, _ and -, and starts with a letter or _.",
    'Name it like API_TOKEN, and give the value on standard input.',
  );
}

/** Encrypts to the ledger's recipients. Where there are none yet, this machine becomes the first. */
export async function setSecret(ledger: Ledger, name: string, value: string) {
  checkSecretName(name);
  if (!value) throw usageError('The value is empty.', 'Pipe it in, or type it when asked.');
  if (Buffer.byteLength(value) > MAX_SECRET_BYTES) {
    throw usageError(
      `A secret is limited to ${MAX_SECRET_BYTES / KB} KB.`,
      'Keep a key to the data, not the data.',
    );
  }
  const listed = (await ledger.settings(secretsSettings)).recipients;
  const first = listed.length ? undefined : await ensureKey();
  const recipients = await transact(ledger, async (transaction) => {
    const stored = await storedSecretNames(transaction.base);
    const twin = stored.find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
    if (twin) throw usageError(`The secret ${twin} differs from ${name} only in case.`, 'Use that spelling.');
    const recipients = first ? await enrol(transaction, first.recipient) : listed;
    transaction.writeVerbatim(secretPath(name), await encrypt(value, recipients));
    transaction.describe(`Set ${name} in the secrets`);
    return recipients;
  });
  const readable = (await ownKeys()).some(({ recipient }) => recipients.includes(recipient));
  return { name, recipients, readable, key_created: first?.created ?? false };
}

async function enrol(transaction: Transaction, recipient: string) {
  const file = await parseSettings((await transaction.base.read(SETTINGS_FILE)) ?? Buffer.alloc(0));
  const { key, schema } = secretsSettings;
  const section = (file.value as Record<string, object | undefined>)[key] ?? {};
  const { recipients } = file.check(schema, section, [key]);
  if (recipients.length) return recipients;
  file.document.set(key, file.document.createNode({ ...section, recipients: [recipient] }));
  transaction.writeVerbatim(SETTINGS_FILE, file.document.toString({ lineWidth: 0 }));
  return [recipient];
}

export const removeSecret = (ledger: Ledger, name: string) =>
  transact(ledger, async (transaction) => {
    const stored = await storedSecretNames(transaction.base);
    if (!stored.includes(name)) {
      throw new DaybookError('unknown-secret', {
        message: `The ledger has no secret "${name}".`,
        fix: `${didYouMean(name, stored)}See them all with \`daybook secret list\`.`,
      });
    }
    transaction.remove(secretPath(name));
    transaction.describe(`Remove ${name} from the secrets`);
  });

/** Encrypts every secret again, to the recipients as they are now: all of them, or none. */
export async function rekeySecrets(ledger: Ledger, recipients: readonly string[]) {
  if (recipients.length === 0) {
    const fix = 'Add the key that `daybook secret key` prints to secrets.recipients.';
    throw new DaybookError('no-recipients', { message: `${SETTINGS_FILE} names no recipient.`, fix });
  }
  return transact(ledger, async (transaction) => {
    const names = await storedSecretNames(transaction.base);
    for (const name of names) {
      const value = await decrypt(name, (await transaction.base.read(secretPath(name))) ?? Buffer.alloc(0));
      transaction.writeVerbatim(secretPath(name), await encrypt(value, recipients));
    }
    transaction.describe(
      `Encrypt ${plural(names.length, 'secret')} to ${plural(recipients.length, 'recipient')}`,
    );
    return names;
  });
}
