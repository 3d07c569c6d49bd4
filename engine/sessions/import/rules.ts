// Which repositories' rules a session gets, above all when its folder is gone.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute } from 'node:path';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRules, type RulesInForce } from '../../../store/ledger/redactor.js';
import type { SessionMeta } from '../../../store/records/sessions/meta.js';
import { projectOf, segmentsOf } from '../../../store/records/sessions/project.js';
import { allKeptRules } from '../../../store/redact/kept-rules.js';
import { isUntraced } from '../../../store/redact/repository-rules.js';
import type { SessionOutline } from './scope.js';

/**
 * Guesses from the part of the path that still exists. A path from another machine shares only something like `/home`
 * with this one.
 */
function wasOnThisMachine(folder: string): boolean {
  if (!fs.existsSync(folder)) return dirname(folder) !== folder && wasOnThisMachine(dirname(folder));
  return segmentsOf(folder).length > 1 || folder === tmpdir() || folder === '/tmp';
}

const namesItsRemote = ({ project_id, project_root }: SessionOutline) => project_id !== project_root;

/** The session's folder, if it is gone and may have been a work tree of some repository that this machine has. */
export function untracedFolder(outline: SessionOutline) {
  const { cwd } = outline;
  const isUnknown = cwd && isAbsolute(cwd) && isUntraced(cwd);
  return isUnknown && (namesItsRemote(outline) || wasOnThisMachine(cwd)) ? cwd : undefined;
}

/**
 * The known repositories that have the session's remote, or all of them if it names none: redacting too much is safer
 * than too little.
 */
async function possibleRepositories(outline: SessionOutline) {
  const tops = allKeptRules().map(({ top }) => top);
  if (!namesItsRemote(outline)) return tops;
  const projects = await Promise.all(tops.map((top) => projectOf({ cwd: top })));
  return tops.filter((_, at) => projects[at]?.project_id === outline.project_id);
}

export async function rulesFor(
  ledger: Ledger,
  outline: SessionOutline,
  repositories: readonly string[] = [],
) {
  const { cwd, branch } = outline;
  const others = untracedFolder(outline) ? await possibleRepositories(outline) : [];
  return loadRules(ledger, { folders: [...(cwd ? [cwd] : []), ...repositories, ...others], branch });
}

export const hasRepositoryRules = ({ custom }: RulesInForce) =>
  custom.some(({ level }) => level === 'repository');

/** Whether the stored session shows that it was redacted by rules that cannot be found now. */
export function lacksEarlierRules({ cwd }: SessionOutline, { redaction }: SessionMeta, rules: RulesInForce) {
  if (!cwd || !isAbsolute(cwd) || !isUntraced(cwd)) return false;
  const lacksMark = redaction.marks.some((mark) => !rules.redactor.customMarks.includes(mark));
  // Format 1 did not say whose rules made a mark.
  if (!redaction.repository_rules) return lacksMark && wasOnThisMachine(cwd);
  return lacksMark || !hasRepositoryRules(rules);
}
