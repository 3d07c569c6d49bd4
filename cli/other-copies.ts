import { forgetRemovedText } from '../engine/sessions/recordings/forget-text.js';
import { messageOf } from '../store/base/errors.js';
import type { Ledger } from '../store/ledger/ledger.js';
import { builtSites } from '../store/ledger/local-copies.js';
import type { Env } from './env.js';

/** After text was removed from the ledger, takes it out of the recorder's state and the built sites. Returns the sites. */
export async function correctOtherCopies(env: Env, ledger: Ledger) {
  await forgetRemovedText(ledger);
  const rebuilt: string[] = [];
  for (const site of builtSites(ledger)) {
    const { buildForReaders } = await import('../site/build/for-readers.js');
    try {
      await buildForReaders(ledger, site);
      rebuilt.push(site.out);
    } catch (error) {
      env.warn(
        `The site in ${site.out} may still hold the text, since it could not be built again: ${messageOf(error)}`,
      );
    }
  }
  return rebuilt;
}
