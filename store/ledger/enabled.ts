// Where recording keeps things in a code repository. The hook loads this, so it starts no git and loads little.
import { join } from 'node:path';
import { readState } from '../base/state-files.js';
import { type Checkout } from '../git/checkout.js';

export const STATE_FOLDER = 'daybook-record';

export const STRATEGIES = ['manual-commit', 'auto-commit'] as const;

/** What `enable` chose for a repository. */
export interface Enabled {
  ledger: string;
  agents: readonly string[];
  /** No agent was named or found, so all were taken. */
  agents_guessed?: boolean;
  strategy: (typeof STRATEGIES)[number];
  sync_on_push: boolean;
}

export const sharedPath = ({ commonDir }: Checkout, ...parts: string[]) =>
  join(commonDir, STATE_FOLDER, ...parts);
export const ownPath = ({ gitDir }: Checkout, ...parts: string[]) => join(gitDir, STATE_FOLDER, ...parts);

export const readEnabled = (checkout: Checkout) => readState<Enabled>(sharedPath(checkout, 'settings.json'));
