import type { Checkout } from '../../../store/git/checkout.js';
import { runGit } from '../code-repository.js';
import { updateRecording } from '../recordings/recording.js';
import type { Authorship } from './timeline.js';

/** More than this is the output of a build or an install, which would drown a summary. */
const MOST_FILES = 1000;

/** Adds what changed between two snapshots to the recordings that changed it, for their summaries. */
export async function observeFiles(
  checkout: Checkout,
  from: string,
  to: string,
  { actors, files }: Authorship,
) {
  if (Object.keys(files).length === 0) return;
  const counts = await runGit(checkout, ['diff-tree', '-r', '--numstat', '-z', '--no-renames', from, to]);
  const changes = Array.from(
    counts.matchAll(/([\d-]+)\t([\d-]+)\t([^\0]+)/g),
    ([, added, removed, path = '']) => ({
      path,
      added: Number(added) || 0,
      removed: Number(removed) || 0,
    }),
  );
  for (const [position, { session, moved_lines }] of actors.entries()) {
    const own = changes.filter(({ path }) => Object.hasOwn(files, path) && files[path] === position);
    // After a merge or a change of branch, the files that differ are not the agent's work.
    if (moved_lines || own.length === 0) continue;
    await updateRecording(session, (recording) => {
      if (!recording) return undefined;
      const { branches = [], files: earlier = [] } = recording.observed ?? {};
      const totals = new Map(earlier.map((file) => [file.path, file]));
      for (const { path, added, removed } of own) {
        const known = totals.get(path) ?? { added: 0, removed: 0 };
        totals.set(path, { path, added: known.added + added, removed: known.removed + removed });
      }
      return totals.size > MOST_FILES
        ? undefined
        : { ...recording, observed: { branches, files: [...totals.values()] } };
    });
  }
}
