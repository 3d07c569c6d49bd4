import { git } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { cursors } from '../../../store/records/runs/engine-files.js';
import { committedFiles, DEFINITION_FILE, folderOf } from '../../../store/records/workflows/folder.js';
import type { Trigger } from '../../../store/records/workflows/schema/triggers.js';
import { readWorkflow, type Workflow } from '../../../store/records/workflows/workflow.js';
import type { Scan } from './trigger.js';

export function askOnce({ dir }: Ledger): Scan['ask'] {
  const answers = new Map<string, Promise<string>>();
  return (args) => {
    const answer =
      answers.get(args.join('\0')) ??
      git(dir, ['-c', 'log.showSignature=false', '-c', 'log.follow=false', ...args]);
    answers.set(args.join('\0'), answer);
    return answer;
  };
}

export const definitionPath = ({ id }: Workflow) => `${folderOf(id)}/${DEFINITION_FILE}` as const;

export const rangeOf = ({ tip }: Scan, since: string | undefined) => [
  tip.commit ?? 'HEAD',
  ...(since ? [`^${since}`] : []),
];

/** The cursor's commit. If history was rewritten around it, the commit that set the cursor stands in. */
export async function startOf(scan: Scan, commit: string | undefined) {
  if (!commit) return undefined;
  const shared = await scan.ask(['merge-base', commit, scan.tip.commit ?? 'HEAD']).catch(() => undefined);
  if (shared === commit) return commit;
  const path = cursors.pathOf(scan.workflow.id);
  return (await scan.ask(['rev-list', '-1', ...rangeOf(scan, undefined), '--', path])) || undefined;
}

/** The triggers that were switched on at a commit: none if the workflow was absent, undefined if it was broken. */
export async function triggersAt({ ledger, workflow }: Scan, commit: string): Promise<Trigger[] | undefined> {
  const snapshot = await ledger.at(commit);
  if (!(await snapshot.entry(definitionPath(workflow)))) return [];
  const { definition } = await readWorkflow(workflow.id, committedFiles(snapshot));
  return definition && (definition.enabled ? definition.triggers : []);
}

/**
 * The commit since which a trigger has been switched on without a break, unless that is `since` or
 * earlier. A spell of being broken is no break: what happens meanwhile waits.
 */
export async function enabledSince(
  scan: Scan,
  since: string | undefined,
  isIt: (trigger: Trigger) => boolean,
) {
  const listed = await scan.ask([
    'rev-list',
    '--timestamp',
    ...rangeOf(scan, since),
    '--',
    definitionPath(scan.workflow),
  ]);
  let enabledAt: { commit: string; time: number } | undefined;
  for (const [, seconds, commit = ''] of listed.matchAll(/^(\d+) (\w+)/gm)) {
    if (enabledAt && (await triggersAt(scan, commit))?.some(isIt) === false) return enabledAt;
    enabledAt = { commit, time: Number(seconds) * 1000 };
  }
  return since && enabledAt && (await triggersAt(scan, since))?.some(isIt) !== false ? undefined : enabledAt;
}
