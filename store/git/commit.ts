import { DaybookError } from '../base/errors.js';
import { type GitConfig, identityOf, signsCommits } from './config.js';
import { objectFormatOf } from './init.js';
import { PackWriter } from './pack-writer.js';
import { DURABLY, git, tryGit } from './run.js';
import type { Snapshot } from './snapshot.js';
import { TreeBytes } from './tree-bytes.js';
import { TreeDraft, type TreeStore } from './tree-draft.js';
import {
  FILE_MODE,
  folderEntry,
  isSubmodule,
  missingObject,
  objectId,
  type ObjectType,
  openFolder,
  type TreeEntry,
} from './trees.js';

/** New content, an object that the repository already holds, or null to remove the file or folder. */
export type Edit = string | Buffer | TreeEntry | null;

export interface NewCommit {
  /** Applied in order. */
  edits: ReadonlyMap<string, Edit>;
  message: string;
  /** As a commit's header has it: `Name <email> seconds +zone`. The committer by default. */
  author?: string;
}

type Header = Record<'message' | 'author' | 'committer', string>;
type AddObject = (type: ObjectType, content: string | Buffer) => string;

export const isStored = (edit: NonNullable<Edit>): edit is TreeEntry =>
  typeof edit !== 'string' && !Buffer.isBuffer(edit);

/** Stores commits that each follow the one before, signed if git is set to sign. Returns the last id. No ref moves. */
export async function writeCommits(
  cwd: string,
  config: GitConfig,
  base: Snapshot,
  commits: readonly NewCommit[],
): Promise<string> {
  await requireStored(cwd, commits);
  const { name, email } = identityOf(config);
  const committer = `${name} <${email}> ${Math.floor(Date.now() / 1000)} +0000`;
  const pack = await PackWriter.open(cwd);
  const add: AddObject = (type, content) => {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    const id = objectId(type, bytes, objectFormatOf(config));
    pack.add(id, bytes, type);
    return id;
  };

  let parent = base.commit;
  const toSign: [tree: string, header: Header][] = [];
  try {
    const store = treeStore(base, add);
    let root = await base.entry('');
    for (const { edits, message, author = committer } of commits) {
      root = await draftOf(edits, add).write(store, '', root);
      const tree = root?.id ?? add('tree', '');
      if (signsCommits(config)) toSign.push([tree, { message, author, committer }]);
      else
        parent = add(
          'commit',
          `tree ${tree}\n${parent ? `parent ${parent}\n` : ''}author ${author}\ncommitter ${committer}\n\n${message}`,
        );
    }
  } catch (error) {
    pack.discard();
    throw error;
  }
  await pack.finish();
  for (const [tree, header] of toSign) parent = await writeSigned(cwd, tree, parent, header);
  return parent ?? '';
}

/** Nothing else would notice a commit that names a lost object. */
async function requireStored(cwd: string, commits: readonly NewCommit[]) {
  const ids = commits
    .flatMap(({ edits }) => [...edits.values()])
    .flatMap((edit) => (edit !== null && isStored(edit) && !isSubmodule(edit) ? [`${edit.id}\n`] : []));
  if (ids.length === 0) return;
  const answers = await git(cwd, ['cat-file', '--buffer', '--batch-check=%(objectname)'], {
    input: ids.join(''),
  });
  const [, lost] = /^(\w+) missing$/m.exec(answers) ?? [];
  if (lost) throw missingObject(lost);
}

function draftOf(edits: NewCommit['edits'], add: AddObject) {
  const draft = new TreeDraft();
  for (const [path, edit] of edits)
    draft.set(
      path.split('/'),
      edit === null || isStored(edit) ? edit : { id: add('blob', edit), mode: FILE_MODE },
    );
  return draft;
}

/** Holds the last tree that was written at each path, since git can read none of them until the pack is finished. */
function treeStore({ objects }: Snapshot, add: AddObject): TreeStore {
  const written = new Map<string, { id: string; tree: Buffer }>();
  return {
    async open(path, entry) {
      const last = written.get(path);
      return last && last.id === entry?.id
        ? new TreeBytes(last.tree, last.id.length / 2)
        : openFolder(objects, entry);
    },
    keep(path, tree) {
      const id = add('tree', tree);
      written.set(path, { id, tree });
      return folderEntry(id);
    },
  };
}

async function writeSigned(
  cwd: string,
  tree: string,
  parent: string | undefined,
  { message, author, committer }: Header,
) {
  const env: NodeJS.ProcessEnv = {};
  for (const [role, person] of Object.entries({ AUTHOR: author, COMMITTER: committer })) {
    const [, name, email, date] = /^(.*?) ?<(.*)> (.*)$/.exec(person) ?? [];
    Object.assign(env, {
      [`GIT_${role}_NAME`]: name,
      [`GIT_${role}_EMAIL`]: email,
      [`GIT_${role}_DATE`]: `@${date}`,
    });
  }
  const args = [...DURABLY, 'commit-tree', '-S', ...(parent ? ['-p', parent] : [])];
  const { status, stdout, stderr } = await tryGit(cwd, [...args, tree], {
    input: message,
    env,
  });
  if (status === 0) return stdout.toString().trim();
  throw new DaybookError('signing-failed', {
    message: `git is set to sign commits (commit.gpgsign) and could not: ${stderr.trim()}`,
    fix: 'Unlock or correct the signing key, then try again. Nothing was written.',
  });
}
