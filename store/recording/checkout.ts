// Where recording keeps things in a code repository. The hook loads this, so it starts no git and loads little.
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { repositoryAt } from '../git/repository.js';

export const STATE_FOLDER = 'daybook-record';

/** One work tree of a code repository. */
export interface Checkout {
  top: string;
  gitDir: string;
  /** What all its work trees share. */
  commonDir: string;
}

export const AGENTS = ['claude', 'codex', 'gemini', 'opencode'] as const;
export type AgentName = (typeof AGENTS)[number];
export const STRATEGIES = ['manual-commit', 'auto-commit'] as const;

/** What `enable` chose for a repository. */
export interface Enabled {
  ledger: string;
  agents: readonly AgentName[];
  /** No agent was named or found, so all were taken. */
  agents_guessed?: boolean;
  strategy: (typeof STRATEGIES)[number];
  sync_on_push: boolean;
}

export function findCheckout(cwd: string): Checkout | undefined {
  for (let dir = resolve(cwd); ; dir = dirname(dir)) {
    const found = fs.existsSync(join(dir, '.git')) && repositoryAt(dir);
    if (found) {
      const pointer = join(found.gitDir, 'commondir');
      const commonDir = resolve(
        found.gitDir,
        fs.existsSync(pointer) ? fs.readFileSync(pointer, 'utf8').trim() : '',
      );
      return { top: found.root, gitDir: found.gitDir, commonDir };
    }
    if (dirname(dir) === dir) return undefined;
  }
}

export const sharedPath = ({ commonDir }: Checkout, ...parts: string[]) =>
  join(commonDir, STATE_FOLDER, ...parts);
export const ownPath = ({ gitDir }: Checkout, ...parts: string[]) => join(gitDir, STATE_FOLDER, ...parts);

/** One of recording's own files. Undefined if it is absent or torn. */
export function readState<State>(file: string): State | undefined {
  try {
    return JSON.parse(fs.readFileSync(file, 'utf8')) as State;
  } catch {
    return undefined;
  }
}

export const readEnabled = (checkout: Checkout) => readState<Enabled>(sharedPath(checkout, 'settings.json'));
