import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf, DaybookError } from '../base/errors.js';
import { daybookHome } from '../base/home.js';
import { findCheckout } from '../git/checkout.js';
import { unfinishedOperation } from '../git/refs.js';
import { repositoryAt } from '../git/repository.js';
import { tryGit } from '../git/run.js';
import { recoverIfIdle, writableRef } from './advance.js';
import { readEnabled } from './enabled.js';
import { SETTINGS_FILE } from './format.js';
import { Ledger } from './ledger.js';

export const defaultLedgerDir = (env = process.env) => join(daybookHome(env), 'ledger');

/** The folder of the ledger that a command started in `cwd` means, whether or not it exists. */
export function locateLedger(named: string | undefined, cwd: string, env = process.env): string {
  const chosen = named ?? (env.DAYBOOK_LEDGER || undefined);
  if (chosen !== undefined) return resolve(cwd, chosen);
  for (let dir = cwd; ; dir = dirname(dir)) {
    if (fs.existsSync(join(dir, SETTINGS_FILE)) && repositoryAt(dir)?.bare === false) return dir;
    if (dirname(dir) === dir) break;
  }
  const checkout = findCheckout(cwd);
  return (checkout && readEnabled(checkout)?.ledger) ?? defaultLedgerDir(env);
}

/** Opens the ledger in `dir`, first finishing any write that was interrupted. */
export async function openLedger(dir: string): Promise<Ledger> {
  const repository = repositoryAt(dir);
  if (!repository) throw fs.existsSync(dir) ? notALedger(dir, 'it is not a git repository') : noLedger(dir);
  const ledger = new Ledger(repository);
  try {
    await recoverIfIdle(ledger);
    if (!(await ledger.settingsFile())) throw notALedger(dir, `it has no ${SETTINGS_FILE}`);
    return ledger;
  } catch (error) {
    ledger.close();
    // Conflict markers in daybook.yaml are a symptom of that.
    if (codeOf(error) === 'invalid-yaml' && unfinishedOperation(repository)) writableRef(ledger);
    throw error;
  }
}

/** Opens a ledger for repair, when its daybook.yaml may be full of conflict markers. */
export async function openUnchecked(dir: string): Promise<Ledger> {
  const repository = repositoryAt(dir);
  const ledger = repository && new Ledger(repository);
  // Halfway through a rebase, only the branches may have the file.
  const holdsSettings = ['rev-list', '-1', '--branches', '--', SETTINGS_FILE];
  return ledger && (await tryGit(dir, holdsSettings)).stdout.length ? ledger : openLedger(dir);
}

const noLedger = (dir: string) =>
  new DaybookError('no-ledger', {
    message: `There is no ledger at ${dir}.`,
    fix: "Create one with `daybook init`, fetch your team's with `daybook clone URL`, or name one with --ledger DIR.",
  });

const notALedger = (dir: string, reason: string) =>
  new DaybookError('not-a-ledger', {
    message: `${dir} is not a ledger: ${reason}.`,
    fix: "Name a ledger's top folder with --ledger DIR, or create one with `daybook init DIR`.",
  });
