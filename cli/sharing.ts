import { usageError } from '../store/base/errors.js';
import { formatCount, plural } from '../store/base/text/format.js';
import { type AskToShare, countUnshared, type UnsharedSessions } from '../store/sync/unshared.js';
import type { Env } from './env.js';
import { atTerminal, columns } from './terminal.js';

const SHOWN_PROJECTS = 5;

function preview(waiting: UnsharedSessions, remote: string) {
  const rows = waiting.projects.map(({ project, sessions }) => [formatCount(sessions), project]);
  return [
    columns(['>SESSIONS', 'PROJECT'], rows),
    `This sends ${plural(countUnshared(waiting), 'session')}, imported before the ledger had a remote, to ${remote}, where all its readers see them.`,
  ].join('\n');
}

/** A person is asked. A script that runs the command has asked for it, unless it is a workflow's step. */
export const askToShare =
  (env: Env): AskToShare =>
  async (waiting, remote) => {
    if (process.env.DAYBOOK_RUN_ID || waiting.declined) return 'later';
    const all = waiting.projects.map(({ project }) => project);
    if (process.stdin.isTTY && !env.yes) {
      // Somebody typed the command, and would not see the question in a pipe or a file.
      if (!atTerminal()) return 'later';
      return (await env.ask(preview(waiting, remote))) ? all : [];
    }
    env.tell(preview(waiting, remote));
    return all;
  };

/** The answer that `--share` gives, where `true` stands for every project. */
export const shareNamed =
  (env: Env, named: string[] | true): AskToShare =>
  (waiting, remote) => {
    const all = waiting.projects.map(({ project }) => project);
    const chosen = named === true ? all : named;
    const unknown = chosen.find((project) => !all.includes(project));
    if (unknown !== undefined)
      throw usageError(`No session of "${unknown}" is held back.`, `Name one of these: ${all.join(', ')}.`);
    const projects = waiting.projects.filter(({ project }) => chosen.includes(project));
    env.tell(preview({ ...waiting, projects }, remote));
    return Promise.resolve(chosen);
  };

export function describeUnshared(unshared: UnsharedSessions) {
  const { projects, declined } = unshared;
  const more = projects.length - SHOWN_PROJECTS;
  const listed = [
    ...projects
      .slice(0, SHOWN_PROJECTS)
      .map(({ project, sessions }) => `${project} (${formatCount(sessions)})`),
    ...(more > 0 ? [`and ${plural(more, 'more project')}`] : []),
  ].join(', ');
  const sessions = plural(countUnshared(unshared), 'imported session');
  return declined
    ? `Kept on this machine, as you chose: ${sessions}, of ${listed}.\n\`daybook sync --share PROJECT\` sends a project's.`
    : `Not shared yet: ${sessions}, of ${listed}.\n\`daybook sync\` asks first at a terminal, and sends them from a script.`;
}
