import fs from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { repositoryAt } from '../../git/repository.js';
import { tryGit } from '../../git/run.js';
import type { SessionFacts } from '../../transcripts/types.js';

export interface Project {
  project: string;
  project_id: string;
  project_root: string | null;
}

interface Checkout {
  top: string;
  /** The main work tree, which all linked work trees share. */
  home: string;
  remote: string | undefined;
}

const UNKNOWN = 'unknown';

export const segmentsOf = (projectId: string) => projectId.split(/[\\/]/).filter(Boolean);

/** `host/path`: one spelling for a repository's HTTPS and SSH addresses, without credentials or port. */
export function remoteId(remote: string): string {
  const [, host, path] =
    /^[a-z][\w+.-]*:\/\/(?:.*@)?([^/:]*)(?::\d*)?(\/[^?#]*)/i.exec(remote) ??
    /^(?:[^/]*@)?([^/:\\]{2,}):(.+)$/.exec(remote) ??
    [];
  const address = path ? `${host?.toLowerCase()}/${path.replace(/^\/+/, '')}` : remote;
  return address.replace(/(\.git)?\/*$/, '');
}

/** The project of a session that ran on this machine, or elsewhere if its folder is not here. */
export async function projectOf({ cwd, remote, project }: SessionFacts): Promise<Project> {
  const checkout = cwd ? await checkoutAt(cwd) : undefined;
  const address = remote || checkout?.remote;
  const id =
    address && !address.startsWith('.') ? remoteId(address) : (checkout?.home ?? cwd ?? project ?? UNKNOWN);
  return { project: segmentsOf(id).at(-1) ?? id, project_id: id, project_root: checkout?.top ?? cwd ?? null };
}

const certaintyOf = ({ project_id, project_root }: Project) =>
  project_id === UNKNOWN ? 0 : project_id === project_root ? 1 : 2;

/** A remote says more than a folder, and a folder more than nothing. */
export const isBetterKnown = (a: Project, b: Project) => certaintyOf(a) > certaintyOf(b);

const checkouts = new Map<string, Promise<Checkout | undefined>>();

export function checkoutAt(folder: string) {
  const checkout = checkouts.get(folder) ?? inspect(folder);
  checkouts.set(folder, checkout);
  return checkout;
}

async function inspect(folder: string): Promise<Checkout | undefined> {
  if (!isAbsolute(folder) || !fs.existsSync(`${folder}/.`)) return undefined;
  // A transcript may name any folder, and one that poses as a bare repository must not have its settings read.
  if (repositoryAt(folder)?.bare) return undefined;
  const ask = async (...args: string[]) => (await tryGit(folder, args)).stdout.toString().split('\n');
  const [top, common = ''] = await ask(
    'rev-parse',
    '--path-format=absolute',
    '--show-toplevel',
    '--git-common-dir',
  );
  if (!top) return undefined;
  const remotes = await ask('config', '--get-regexp', '^remote\\..*\\.url$');
  const chosen = remotes.find((line) => line.startsWith('remote.origin.url ')) ?? remotes[0];
  const remote = chosen?.slice(chosen.indexOf(' ') + 1) || undefined;
  return { top, home: common.endsWith('/.git') ? dirname(common) : top, remote };
}

export const isFolder = (projectId: string) => /^(?:[A-Za-z]:)?[\\/]/.test(projectId);

/**
 * A name for each project: the shortest ending of its id that no other project shares. A remote competes only with
 * other remotes, so that a stray folder does not take the team's name for it.
 */
export function nameProjects(ids: readonly string[]): Map<string, string> {
  const endingsOf = (id: string) => segmentsOf(id).map((_, at, all) => all.slice(-at - 1).join('/'));
  const usesAmong = (rivals: readonly string[]) => {
    const uses = new Map<string, number>();
    for (const ending of rivals.flatMap(endingsOf)) uses.set(ending, (uses.get(ending) ?? 0) + 1);
    return uses;
  };
  const amongAll = usesAmong(ids);
  const amongRemotes = usesAmong(ids.filter((id) => !isFolder(id)));
  const nameOf = (id: string) =>
    endingsOf(id).find((name) => (isFolder(id) ? amongAll : amongRemotes).get(name) === 1) ?? id;
  return new Map(ids.map((id) => [id, nameOf(id)]));
}
