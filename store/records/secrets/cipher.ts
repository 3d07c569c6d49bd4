import { DaybookError } from '../../base/errors.js';
import { SETTINGS_FILE } from '../../ledger/format.js';
import { keyFile, ownKeys } from './key.js';

const ARMOR = '-----BEGIN AGE';

/** An armored age file, which the `age` program reads too. */
export async function encrypt(value: string, recipients: readonly string[]) {
  const { armor, Encrypter } = await import('age-encryption');
  const encrypter = new Encrypter();
  for (const recipient of recipients) {
    try {
      encrypter.addRecipient(recipient);
    } catch (cause) {
      throw new DaybookError('invalid-file', {
        message: `The recipient ${recipient} in ${SETTINGS_FILE} is not a whole age key.`,
        fix: 'Copy it again from `daybook secret key` on its machine.',
        cause,
      });
    }
  }
  return armor.encode(await encrypter.encrypt(value));
}

export const looksEncrypted = (file: Buffer) =>
  [ARMOR, 'age-encryption.org/'].some((start) =>
    file.toString('latin1', 0, 100).trimStart().startsWith(start),
  );

export async function decrypt(name: string, file: Buffer): Promise<string> {
  const keys = await ownKeys();
  if (keys.length === 0) throw unreadable(name, `there is no key in DAYBOOK_KEY or at ${keyFile()}`);
  const { armor, Decrypter } = await import('age-encryption');
  const decrypter = new Decrypter();
  for (const { identity } of keys) decrypter.addIdentity(identity);
  try {
    return await decrypter.decrypt(file.includes(ARMOR) ? armor.decode(file.toString()) : file, 'text');
  } catch {
    throw unreadable(name, "it was not encrypted to this machine's key, or its file is damaged");
  }
}

const unreadable = (name: string, reason: string) =>
  new DaybookError('unreadable-secret', {
    message: `Cannot decrypt the secret ${name}: ${reason}.`,
    fix: `Add the key that \`daybook secret key\` prints here to secrets.recipients in ${SETTINGS_FILE}, and run \`daybook secret rekey\` on a machine that can read it. Or put such a machine's key in DAYBOOK_KEY.`,
  });
