import { formatCount, plural } from '../store/base/text/format.js';
import type { AskToShare, UnsharedSessions } from '../store/sync/unshared.js';
import type { Env } from './env.js';
import { atTerminal, columns } from './terminal.js';

function describe({ remote, projects }: UnsharedSessions) {
  const total = projects.reduce((sum, { sessions }) => sum + sessions, 0);
  const rows = projects.map(({ project, sessions }) => [formatCount(sessions), project]);
  return [
    columns(['>SESSIONS', 'PROJECT'], rows),
    `This sends ${plural(total, 'session')}, imported before the ledger had a remote, to ${remote}, where all its readers see them.`,
  ].join('\n');
}

/** A person is asked. A script that runs the command has asked for it, unless it is a workflow's step. */
export const askToShare =
  (env: Env): AskToShare =>
  async (waiting) => {
    if (process.env.DAYBOOK_RUN_ID) return 'later';
    if (atTerminal() && !env.yes) return (await env.ask(describe(waiting))) ? 'yes' : 'no';
    if (waiting.declined && !env.yes) return 'later';
    env.tell(describe(waiting));
    return 'yes';
  };
