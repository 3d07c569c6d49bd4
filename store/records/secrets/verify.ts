import type { Snapshot } from '../../git/snapshot.js';
import type { Finding } from '../../ledger/findings.js';
import { looksEncrypted } from './cipher.js';
import { secretPath, storedSecretNames } from './read.js';

export async function verifySecrets(snapshot: Snapshot): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const name of await storedSecretNames(snapshot)) {
    const file = await snapshot.read(secretPath(name));
    if (file && looksEncrypted(file)) continue;
    findings.push({
      level: 'problem',
      path: secretPath(name),
      message:
        'It is not an age file. If it holds the value itself, whoever clones the ledger can read that.',
      fix: `Rotate the value, and store the new one with \`daybook secret set ${name}\`.`,
    });
  }
  return findings;
}
