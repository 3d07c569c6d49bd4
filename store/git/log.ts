import type { ObjectReader } from './objects.js';
import { git, hasGit } from './run.js';
import { Snapshot } from './snapshot.js';

export interface LoggedCommit {
  id: string;
  parents: string[];
  seconds: number;
  author: string;
  email: string;
  message: string;
}

/**
 * The commits that change the files of `folder` that match `pattern`, children first. Without the git program,
 * all that change the folder.
 */
export async function commitsChanging(
  { dir, objects }: { dir: string; objects: ObjectReader },
  tip: string,
  folder: string,
  pattern: string,
): Promise<LoggedCommit[]> {
  const path = `${folder}/${pattern}`;
  if (hasGit()) {
    const ids = await git(dir, ['rev-list', '--topo-order', tip, '--', path]);
    return Promise.all(
      ids
        .split('\n')
        .filter(Boolean)
        .map((id) => readLogged(objects, id)),
    );
  }
  const all = await history(objects, tip);
  const trees = new Map<string, string | undefined>();
  for (const { id } of all) trees.set(id, (await (await Snapshot.at(objects, id))?.entry(folder))?.id);
  return all.filter(({ id, parents }) => parents.every((parent) => trees.get(parent) !== trees.get(id)));
}

/** The addresses with which an author of this name has committed. */
export async function emailsOf(
  { dir, objects }: { dir: string; objects: ObjectReader },
  tip: string,
  name: string,
) {
  const authors = hasGit()
    ? (
        await git(dir, [
          'log',
          '--no-show-signature',
          '--format=%an<%ae',
          '--fixed-strings',
          `--author=${name} <`,
          tip,
        ])
      ).split('\n')
    : (await history(objects, tip)).map(({ author, email }) => `${author}<${email}`);
  return [...new Set(authors)]
    .filter((each) => each.startsWith(`${name}<`))
    .map((each) => each.slice(name.length + 1));
}

async function readLogged(objects: ObjectReader, id: string): Promise<LoggedCommit> {
  const text = (await objects.read(id))?.content.toString() ?? '';
  const [, headers = '', message = ''] = /^(.*?)\n\n(.*)$/s.exec(text) ?? [];
  const [, author = '', email = '', seconds = 0] = /^author (.*?) ?<(.*)> (\d+)/m.exec(headers) ?? [];
  const parents = Array.from(headers.matchAll(/^parent (\w+)/gm), ([, parent = '']) => parent);
  return { id, parents, seconds: Number(seconds), author, email, message };
}

async function history(objects: ObjectReader, tip: string) {
  const commits = new Map<string, LoggedCommit>();
  const children = new Map([[tip, 0]]);
  for (const id of children.keys()) {
    const commit = await readLogged(objects, id);
    commits.set(id, commit);
    for (const parent of commit.parents) children.set(parent, (children.get(parent) ?? 0) + 1);
  }
  const ordered = new Set([tip]);
  for (const id of ordered) {
    for (const parent of commits.get(id)?.parents ?? []) {
      children.set(parent, (children.get(parent) ?? 0) - 1);
      if (children.get(parent) === 0) ordered.add(parent);
    }
  }
  return [...ordered].flatMap((id) => commits.get(id) ?? []);
}
