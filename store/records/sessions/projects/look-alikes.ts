// Projects that are probably one repository, though nothing proves it.
import type { Database } from '../../../base/database.js';
import { segmentsOf, isFolder } from '../project.js';

const FEWEST_SHARED_FILES = 3;
const LEAST_SHARED_PART = 0.3;

interface Shown {
  id: string;
  name: string;
  is_named: number;
  /** The changed files that tell something: those in a folder of the project. */
  files: number;
}

const TELLING_FILES = `
  SELECT DISTINCT shown_id, path FROM files JOIN sessions ON key = session JOIN projects USING (project_id)
  WHERE path GLOB '[^/~.]*/*' AND path NOT GLOB '?:/*'`;

/** Each group comes with its entry for the `projects` setting, under the name of its most used member. */
export function lookAlikes(database: Database) {
  const projects = database.all<Shown>(
    `WITH counts AS (SELECT shown_id, count(*) AS files FROM (${TELLING_FILES}) GROUP BY shown_id)
     SELECT shown_id AS id, p.name, is_named, coalesce(files, 0) AS files
     FROM sessions JOIN projects p USING (project_id) LEFT JOIN counts USING (shown_id)
     GROUP BY shown_id ORDER BY is_named DESC, count(*) DESC, shown_id`,
  );
  const pairs = database.all<{ pair: string; files: number }>(
    `WITH telling AS MATERIALIZED (${TELLING_FILES})
     SELECT json_array(a.shown_id, b.shown_id) AS pair, count(*) AS files FROM telling a JOIN telling b USING (path)
     WHERE a.shown_id != b.shown_id GROUP BY a.shown_id, b.shown_id`,
  );
  const shared = new Map(pairs.map(({ pair, files }) => [pair, files]));
  const groups: Shown[][] = [];
  for (const project of projects) {
    const isLike = (other: Shown) =>
      areAlike(project, other, shared.get(JSON.stringify([project.id, other.id])) ?? 0);
    // Naming a project in the settings also says that it stands alone.
    const group = project.is_named ? undefined : groups.find((members) => members.some(isLike));
    if (group) group.push(project);
    else groups.push([project]);
  }
  return groups.flatMap(([first, ...others]) => {
    if (!first || others.length === 0) return [];
    const globs = (first.is_named ? others : [first, ...others]).map(({ id }) => id);
    return { name: lastPartOf(first), projects: [first, ...others].map(({ name }) => name), globs };
  });
}

export type LookAlikes = ReturnType<typeof lookAlikes>;

const lastPartOf = ({ id }: Shown) => segmentsOf(id).at(-1) ?? id;

function areAlike(a: Shown, b: Shown, sharedFiles: number) {
  const fewest = Math.min(a.files, b.files);
  const sharesMuch = sharedFiles >= Math.max(FEWEST_SHARED_FILES, LEAST_SHARED_PART * fewest);
  const hasSameName = lastPartOf(a).toLowerCase() === lastPartOf(b).toLowerCase();
  // Two remotes are two repositories, unless one is a fork or was moved.
  if (!isFolder(a.id) && !a.is_named && !isFolder(b.id) && !b.is_named) return hasSameName && sharesMuch;
  return sharesMuch || (hasSameName && (sharedFiles > 0 || fewest < FEWEST_SHARED_FILES));
}

/** The lines to add to daybook.yaml. */
export const settingFor = (groups: LookAlikes) =>
  [
    'projects:',
    ...groups.flatMap(({ name, globs }) => [
      `  ${JSON.stringify(name)}:`,
      ...globs.map((glob) => `    - ${JSON.stringify(glob.replaceAll('\\', '/'))}`),
    ]),
  ].join('\n');
