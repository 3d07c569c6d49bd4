import { Argument } from '@commander-js/extra-typings';
import { namesOfAgentsWith } from '../engine/agents/agents.js';
import type { Client } from '../engine/server/mcp/install.js';
import { DaybookError, messageOf } from '../store/base/errors.js';
import { formatChoices } from '../store/base/text/format.js';
import type { Env } from './env.js';
import { columns } from './terminal.js';

const WORDS: Record<string, string> = {
  'not-found': 'not on this machine',
  'not-installed': 'not installed',
  different: 'set up for another ledger or Daybook',
};

export const clientsArgument = () => new Argument('[clients...]', formatChoices(namesOfAgentsWith('mcp')));

/** One client's broken file never stops the others. */
export function reportClients(env: Env, chosen: Client[], act: (client: Client) => string) {
  const clients = chosen.map((client) => {
    const about = { client: client.name, title: client.title, file: client.file };
    try {
      return { ...about, status: act(client), error: null };
    } catch (cause) {
      const error =
        cause instanceof DaybookError
          ? cause
          : new DaybookError('unwritable-file', { message: messageOf(cause), fix: `Check ${client.file}.` });
      env.warn(`${error.message}\n${error.fix}`);
      env.fail();
      return { ...about, status: 'failed', error };
    }
  });
  env.print({ clients }, () =>
    columns(
      ['CLIENT', 'STATUS', 'FILE'],
      clients.map(({ title, status, file }) => [title, WORDS[status] ?? status, file]),
    ),
  );
}
