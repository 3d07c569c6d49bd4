import { DaybookError } from '../errors.js';
import { type GitConfig, identityOf, signsCommits } from './config.js';
import { FastImport } from './fast-import.js';
import { DURABLY, tryGit } from './run.js';
import { FILE_MODE, type TreeEntry } from './trees.js';

/** New content, an object that the repository already holds, or null to remove the file or folder. */
export type Edit = string | Buffer | TreeEntry | null;

export interface NewCommit {
  parent: string | undefined;
  /** Applied in order. */
  edits: ReadonlyMap<string, Edit>;
  message: string;
  /** As a commit's header has it: `Name <email> seconds +zone`. The committer by default. */
  author?: string;
}

// fast-import commits only to a ref, and never writes one that is reset before it ends.
const SCRATCH_REF = 'refs/daybook/scratch';

/** Stores a commit, signed if git is set to sign, and returns its id. No ref moves. */
export const writeCommit = (cwd: string, config: GitConfig, commit: NewCommit) =>
  writeCommits(cwd, config, commit.parent, [commit]);

/** As `writeCommit`, for commits that each follow the one before. Returns the id of the last. */
export async function writeCommits(
  cwd: string,
  config: GitConfig,
  parent: string | undefined,
  commits: readonly Omit<NewCommit, 'parent'>[],
): Promise<string> {
  const { name, email } = identityOf(config);
  const committer = `${name} <${email}> ${Math.floor(Date.now() / 1000)} +0000`;

  const stream = new FastImport(cwd);
  const ids: string[] = [];
  for (const { edits, message, author = committer } of commits) {
    await stream.sendData(
      `commit ${SCRATCH_REF}\nmark :1\nauthor ${author}\ncommitter ${committer}\n`,
      message,
    );
    let commands = parent && ids.length === 0 ? `from ${parent}\n` : '';
    for (const [path, edit] of edits) {
      if (edit === null) commands += `D ${quote(path)}\n`;
      else if (isStored(edit)) commands += `M ${edit.mode} ${edit.id} ${quote(path)}\n`;
      else {
        await stream.sendData(`${commands}M ${FILE_MODE} inline ${quote(path)}\n`, edit);
        commands = '';
      }
    }
    ids.push(await stream.ask(`${commands}\nget-mark :1`));
  }
  await stream.send(`reset ${SCRATCH_REF}\n\n`);
  await stream.finish();
  if (!signsCommits(config)) return ids.at(-1) ?? '';

  for (const [at, commit] of commits.entries()) {
    const people = { AUTHOR: commit.author ?? committer, COMMITTER: committer };
    parent = await signedCopy(cwd, ids[at] ?? '', { ...commit, parent }, people);
  }
  return parent ?? '';
}

export const isStored = (edit: NonNullable<Edit>): edit is TreeEntry =>
  typeof edit !== 'string' && !Buffer.isBuffer(edit);

const quote = (path: string) => `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

async function signedCopy(cwd: string, id: string, commit: NewCommit, people: Record<string, string>) {
  const env: NodeJS.ProcessEnv = {};
  for (const [role, person] of Object.entries(people)) {
    const [, name, email, date] = /^(.*?) ?<(.*)> (.*)$/.exec(person) ?? [];
    Object.assign(env, {
      [`GIT_${role}_NAME`]: name,
      [`GIT_${role}_EMAIL`]: email,
      [`GIT_${role}_DATE`]: `@${date}`,
    });
  }
  const args = [...DURABLY, 'commit-tree', '-S', ...(commit.parent ? ['-p', commit.parent] : [])];
  const { status, stdout, stderr } = await tryGit(cwd, [...args, `${id}^{tree}`], {
    input: commit.message,
    env,
  });
  if (status === 0) return stdout.toString().trim();
  throw new DaybookError('signing-failed', {
    message: `git is set to sign commits (commit.gpgsign) and could not: ${stderr.trim()}`,
    fix: 'Unlock or correct the signing key, then try again. Nothing was written.',
  });
}
