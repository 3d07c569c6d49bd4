import { createPublicKey, hash, verify } from 'node:crypto';
import { usageError } from '../../../store/base/errors.js';
import { thisBuild } from '../../../store/base/package.js';

function readKey(pem: string) {
  try {
    return createPublicKey(pem);
  } catch {
    throw usageError(
      'That is not a public key.',
      'Give --public-key the PEM file of the key that signs releases.',
    );
  }
}

/** Whether the release's signature fits the built-in rules that are running, under its own key or a `trustedKey`. */
export function checkRulesSignature(manifestHash: string, trustedKey?: string) {
  const signed = thisBuild().signed_rules;
  if (!signed) return { status: 'unsigned' as const, key: null };
  const key = readKey(trustedKey ?? signed.public_key);
  const fits =
    key.asymmetricKeyType === 'ed25519' &&
    verify(null, Buffer.from(`daybook-rules:${manifestHash}`), key, Buffer.from(signed.signature, 'base64'));
  return {
    status: fits ? ('verified' as const) : ('invalid' as const),
    key: hash('sha256', key.export({ type: 'spki', format: 'der' })),
  };
}
