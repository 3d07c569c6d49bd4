import fs from 'node:fs';
import { join } from 'node:path';
import { DaybookError } from '../base/errors.js';
import { shellWord } from '../base/text/shell-word.js';
import { readGitConfig } from '../git/config.js';
import { git, NO_HOOKS } from '../git/run.js';
import { SETTINGS_FILE } from '../ledger/format.js';
import { Ledger } from '../ledger/ledger.js';
import { type Destination, requireAnswer } from './network.js';
import { setOrigin } from './origin.js';
import { listBranches, refuseForeign } from './transfer.js';
import { withoutCredentials } from './url.js';

/** Clones a ledger into a new or empty folder. A failure leaves nothing behind. */
export async function cloneLedger(address: string, dir: string, { interactive = false } = {}) {
  const url = withoutCredentials(address);
  refuseUsedFolder(dir, url);
  const created = fs.mkdirSync(dir, { recursive: true });
  try {
    await fetchInto(dir, address, { url, config: await readGitConfig(dir), interactive });
    await setOrigin(dir, address);
  } catch (error) {
    const leftovers = created ? [created] : fs.readdirSync(dir).map((name) => join(dir, name));
    for (const path of leftovers) fs.rmSync(path, { recursive: true, force: true, maxRetries: 5 });
    throw error;
  }
}

async function fetchInto(dir: string, address: string, destination: Destination) {
  const { url } = destination;
  const { main } = await listBranches(dir, destination, address);
  if (!main) throw noLedgerYet(url);
  await requireAnswer(dir, destination, [
    ...['clone', '--progress', '--no-checkout', '--no-local', '--origin=origin', `--branch=${main}`],
    ...['--', address, '.'],
  ]);
  const ledger = new Ledger({ root: dir, gitDir: join(dir, '.git'), bare: false });
  try {
    const head = await ledger.head();
    await refuseForeign(head, url);
    if (!(await head.entry(SETTINGS_FILE))) throw noLedgerYet(url);
  } finally {
    ledger.close();
  }
  await git(dir, [...NO_HOOKS, 'reset', '--hard', '--quiet']);
}

const noLedgerYet = (url: string) =>
  new DaybookError('not-a-ledger', {
    message: `${url} holds no ledger yet.`,
    fix: `Start one there with: daybook init --remote ${shellWord(url)}`,
  });

function refuseUsedFolder(dir: string, url: string) {
  if (!fs.existsSync(dir) || (fs.statSync(dir).isDirectory() && fs.readdirSync(dir).length === 0)) return;
  if (!fs.existsSync(join(dir, SETTINGS_FILE))) {
    throw new DaybookError('folder-in-use', {
      message: `${dir} already holds something else.`,
      fix: 'Name a new or empty folder: daybook clone URL DIR',
    });
  }
  throw alreadyALedger(dir, url, 'daybook clone');
}

/** `command` is the one that would give `url` a ledger of its own, in another folder. */
export const alreadyALedger = (dir: string, url: string, command: string) =>
  new DaybookError('already-a-ledger', {
    message: `${dir} is already a ledger.`,
    fix: `Name another folder, and this ledger stays private: ${command} ${shellWord(url)} DIR. This one may hold sessions of every project on the machine. Only if the team is to read them all, add the remote to it with git and run \`daybook sync\` at a terminal, which lists the projects and asks first.`,
  });
