import fs from 'node:fs';
import { join } from 'node:path';
import { Database } from '../../base/database.js';
import { codeOf } from '../../base/errors.js';
import { hasItsChecksum } from '../../git/index-checksum.js';
import { checkedOutRef, unfinishedOperation } from '../../git/refs.js';
import { git, NO_HOOKS, tryGit } from '../../git/run.js';
import { asOnlyWriter, wasInterrupted } from '../../ledger/advance.js';
import { type Fault, faultOf, type Check, RUN_FIX } from '../../ledger/check.js';
import { dropIndexes } from '../../ledger/indexes.js';
import { openLedger } from '../../ledger/open.js';
import { loadRules } from '../../ledger/redactor.js';
import { engineCheck } from '../../records/runs/engine-report.js';
import { pushHookCheck } from '../../records/runs/push-hook.js';
import { setAsideCheck } from '../../records/runs/set-aside.js';
import { lastFailure } from '../../sync/last-sync.js';
import { findRemote } from '../../sync/remote.js';
import { listBranches } from '../../sync/transfer.js';
import { locksCheck } from './locks.js';
import { returnToBranch } from './rescue.js';

const OLDEST_GIT = { major: 2, minor: 38 };

const repairable = (message: string, repair: () => Promise<string>): Fault[] => [
  { level: 'problem', message, fix: RUN_FIX, repair },
];

const gitCheck: Check = {
  name: 'git',
  async examine({ dir }) {
    const [version, major, minor] = /(\d+)\.(\d+)\S*/.exec(await git(dir, ['version'])) ?? [];
    if ((Number(major) - OLDEST_GIT.major || Number(minor) - OLDEST_GIT.minor) >= 0) return [];
    const fix = `Install git ${OLDEST_GIT.major}.${OLDEST_GIT.minor} or later (https://git-scm.com/downloads).`;
    return [{ level: 'problem', message: `git ${version} is too old.`, fix }];
  },
};

const indexCheck: Check = {
  name: 'staging area',
  async examine({ dir, repository: { bare, gitDir } }) {
    const index = join(gitDir, 'index');
    if (bare || (hasItsChecksum(index) && (await tryGit(dir, ['ls-files', '--unmerged'])).status === 0))
      return [];
    return repairable(`${index} is damaged or missing.`, async () => {
      if (fs.existsSync(index)) fs.renameSync(index, `${index}.damaged`);
      await git(dir, [...NO_HOOKS, 'read-tree', 'HEAD']);
      return 'It was rebuilt from the last commit. No file in the work tree was touched.';
    });
  },
};

const writesCheck: Check = {
  name: 'writes',
  // Any command finishes an interrupted write. This one says why, where that cannot be done.
  async examine(ledger) {
    if (wasInterrupted(ledger)) await asOnlyWriter(ledger, () => Promise.resolve());
    return [];
  },
};

const branchCheck: Check = {
  name: 'branch',
  examine(ledger) {
    const operation = unfinishedOperation(ledger.repository);
    const trouble = operation
      ? `in the middle of a git ${operation}`
      : !checkedOutRef(ledger.repository) && 'not on a branch';
    return Promise.resolve(
      trouble ? repairable(`The ledger was left ${trouble}.`, () => returnToBranch(ledger)) : [],
    );
  },
};

const settingsCheck: Check = {
  name: 'settings',
  async examine({ dir }) {
    (await openLedger(dir)).close();
    return [];
  },
};

const rulesCheck: Check = {
  name: 'redaction rules',
  async examine(ledger) {
    // Settings that cannot be read have a check of their own.
    const failure = await loadRules(ledger).then(
      () => undefined,
      (error: unknown) => error,
    );
    return codeOf(failure) === 'broken-redaction-rule' ? [faultOf(failure)] : [];
  },
};

const cachesCheck: Check = {
  name: 'caches',
  examine(ledger) {
    const folder = ledger.localPath('index');
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    const damaged = names.filter((name) => name.endsWith('.db') && !isSound(join(folder, name)));
    const repair = () => dropIndexes(ledger).then(() => 'They were deleted, and are rebuilt when next read.');
    return Promise.resolve(
      damaged.length ? repairable(`Caches in ${folder} are damaged: ${damaged.join(', ')}.`, repair) : [],
    );
  },
};

function isSound(file: string) {
  let database;
  try {
    database = new Database(file);
    return database.get<{ quick_check: string }>('PRAGMA quick_check')?.quick_check === 'ok';
  } catch (error) {
    if (/^SQLITE_(CORRUPT|NOTADB|IOERR)/.test(codeOf(error) ?? '')) return false;
    throw error;
  } finally {
    database?.close();
  }
}

const remoteCheck: Check = {
  name: 'remote',
  async examine(ledger) {
    const remote = await findRemote(ledger);
    if (!remote) return [];
    try {
      await listBranches(ledger.dir, remote, remote.name);
    } catch (error) {
      // Records wait safely for as long as it takes.
      return [faultOf(error, 'warning')];
    }
    const failure = lastFailure(ledger);
    return failure
      ? [{ level: 'warning', message: `The last sync failed: ${failure.message}`, fix: failure.fix }]
      : [];
  },
};

/** In the order in which repairs must be made. */
export const ledgerChecks = [
  gitCheck,
  locksCheck,
  indexCheck,
  writesCheck,
  branchCheck,
  settingsCheck,
  rulesCheck,
  cachesCheck,
  pushHookCheck,
  engineCheck,
  setAsideCheck,
  remoteCheck,
];
