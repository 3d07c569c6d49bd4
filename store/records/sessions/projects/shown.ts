// Which stored projects are shown as one. It is decided on reading, so that it also holds for old sessions.
import type { Database } from '../../../base/database.js';
import { nameProjects, remoteId, isFolder } from '../project.js';
import type { ProjectSettings } from './settings.js';
import { mainFolderOf } from './worktrees.js';

interface Seen {
  project_id: string;
  project_root: string | null;
  named_remote: string | null;
  sessions: number;
}

/** Fills the session index's table `projects`. */
export async function refreshProjects(database: Database, settings: ProjectSettings) {
  const seen = database.all<Seen>(
    `SELECT project_id, project_root, named_remote, count(*) AS sessions FROM sessions
     GROUP BY project_id, project_root, named_remote ORDER BY sessions DESC, named_remote`,
  );
  const repositoryOf = repositoryFinder(seen);
  const given = await givenNames(seen, repositoryOf, settings);
  const names = nameProjects(
    [...new Set(seen.map(({ project_id }) => repositoryOf(project_id)))].filter((id) => !given.has(id)),
  );
  const rows = [...new Set(seen.map(({ project_id }) => project_id))].map((id) => {
    const repository = repositoryOf(id);
    const own = names.get(repository) ?? repository;
    // A project that already has the name belongs to it too.
    const name =
      given.get(repository) ?? Object.keys(settings).find((each) => each.toLowerCase() === own.toLowerCase());
    return [id, name ?? repository, name ?? own, Number(name !== undefined)];
  });
  database.exec('DELETE FROM projects');
  database.insert('projects', ['project_id', 'shown_id', 'name', 'is_named'], rows);
}

const folderOf = (id: string) => (isFolder(id) ? mainFolderOf(id) : id);

/**
 * A linked work tree belongs to its main one. A folder belongs to the remote that it was seen to have, unless it had
 * several, or else to the one that its transcripts name most.
 */
function repositoryFinder(seen: readonly Seen[]) {
  const known = new Map<string, Set<string>>();
  const named = new Map<string, Map<string, number>>();
  for (const { project_id, project_root, named_remote, sessions } of seen) {
    const id = folderOf(project_id);
    const folder = folderOf(project_root ?? project_id);
    if (id !== folder) known.set(folder, (known.get(folder) ?? new Set<string>()).add(id));
    const votes = named.get(id) ?? new Map<string, number>();
    if (named_remote && isFolder(id))
      named.set(id, votes.set(named_remote, sessions + (votes.get(named_remote) ?? 0)));
  }
  const step = (id: string) => {
    const [only = id, ...others] = known.get(id) ?? [];
    const [mostNamed] = [...(named.get(id) ?? [])].sort(([, a], [, b]) => b - a);
    return known.has(id) ? (others.length ? id : only) : (mostNamed?.[0] ?? id);
  };
  // A work tree elsewhere leads to its main folder first, and that one to a remote.
  return (projectId: string) => step(step(folderOf(projectId)));
}

/** The name that the `projects` setting gives each repository. The first name that fits wins. */
async function givenNames(
  seen: readonly Seen[],
  repositoryOf: (id: string) => string,
  settings: ProjectSettings,
) {
  const given = new Map<string, string>();
  if (Object.keys(settings).length === 0) return given;
  const { default: picomatch } = await import('picomatch');
  for (const [name, globs] of Object.entries(settings)) {
    const matches = picomatch([globs].flat().flatMap(spellingsOf), {
      dot: true,
      nocase: true,
      noext: true,
      nonegate: true,
    });
    for (const { project_id, project_root } of seen) {
      const repository = repositoryOf(project_id);
      const places = [repository, project_id, project_root ?? project_id];
      if (!given.has(repository) && places.some((place) => matches(place.replaceAll('\\', '/'))))
        given.set(repository, name);
    }
  }
  return given;
}

/** A remote may be given as git has it, `~` is anybody's home, and a folder includes those inside it. */
function spellingsOf(glob: string) {
  const plain = remoteId(glob.replaceAll('\\', '/')).replace(/^~\//, '**/') || '/';
  return [plain, `${plain}/**`];
}
