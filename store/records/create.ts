import fs from 'node:fs';
import { DaybookError } from '../base/errors.js';
import { packagedFiles } from '../base/packaged-files.js';
import { type InitOptions, initRepository } from '../git/init.js';
import { repositoryAt } from '../git/repository.js';
import { git } from '../git/run.js';
import { SETTINGS_FILE } from '../ledger/format.js';
import { Ledger } from '../ledger/ledger.js';
import type { VerbatimPath } from '../ledger/paths.js';
import { transact } from '../ledger/transaction.js';
import { kinds } from './kinds.js';

export const BRANCH = 'main';
export const FIRST_SUBJECT = 'Start the ledger';

// Records keep their exact bytes on every system; files that people edit are normalised to LF.
const ATTRIBUTES = [
  '* text=auto eol=lf\n',
  ...kinds.flatMap(({ paths, keepsBytes }) => (keepsBytes ? paths.map((path) => `${path}/** -text\n`) : [])),
].join('');
const STARTER_EXTRAS = /^(workflows\/|tables\/|tools\/|schemas\/workflow)/;
// What a git host or an operating system puts in a folder that is otherwise new.
export const HARMLESS_NAME = /^(\.git|\.gitignore|\.DS_Store|README(\.md)?|LICENSE(\.md|\.txt)?)$/i;

/** Creates a ledger, with its first commit, in a folder that is new or all but empty. */
export async function createLedger(
  dir: string,
  { bare = false, empty = false, objectFormat }: InitOptions & { empty?: boolean } = {},
): Promise<Ledger> {
  const isNew = !fs.existsSync(dir);
  if (!isNew) await refuseUsedFolder(dir, bare);
  try {
    fs.mkdirSync(dir, { recursive: true });
    if (!repositoryAt(dir)) await initRepository(dir, { bare, objectFormat });
    const ledger = new Ledger({ root: dir, gitDir: dir, bare, ...repositoryAt(dir) });
    if (!(await ledger.head()).commit) await git(dir, ['symbolic-ref', 'HEAD', `refs/heads/${BRANCH}`]);
    await transact(ledger, async (transaction) => {
      transaction.describe(FIRST_SUBJECT);
      transaction.writeVerbatim('.gitattributes', ATTRIBUTES);
      for (const [path, content] of await starterFiles()) {
        const wanted = !(empty && STARTER_EXTRAS.test(path));
        if (wanted && !(await ledger.readLatest(path))) transaction.writeVerbatim(path, content);
      }
    });
    return ledger;
  } catch (error) {
    if (isNew) fs.rmSync(dir, { recursive: true, force: true });
    throw error;
  }
}

async function starterFiles() {
  const { jsonSchemas } = await import('./json-schemas.js');
  return [...(await packagedFiles('content/starter')), ...jsonSchemas()] as [VerbatimPath, string | Buffer][];
}

async function refuseUsedFolder(dir: string, bare: boolean) {
  const repository = repositoryAt(dir);
  const names = repository?.bare ? [] : fs.statSync(dir).isDirectory() ? fs.readdirSync(dir) : [dir];
  if (repository) {
    const existing = new Ledger(repository);
    names.push(...(await (await existing.head()).list('')).keys());
    existing.close();
  }
  if (names.includes(SETTINGS_FILE)) {
    throw new DaybookError('already-a-ledger', {
      message: `${dir} is already a ledger.`,
      fix: 'Use it as it is, or name another folder.',
    });
  }
  const fits = repository ? repository.bare === bare : !bare || names.length === 0;
  if (!fits || !names.every((name) => HARMLESS_NAME.test(name))) {
    throw new DaybookError('folder-in-use', {
      message: `${dir} already holds something else, and a ledger needs a repository of its own.`,
      fix: 'Name a new or empty folder.',
    });
  }
}
