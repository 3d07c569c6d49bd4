import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { messageOf } from '../../../store/base/errors.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { OWNER } from '../../../store/records/access/policy.js';
import { AccessLog } from '../access/access-log.js';
import { mcpServer } from './server.js';

/** Serves the owner of this process, who can read the ledger anyway. It ends when its input does. */
export async function serveStdio(ledger: Ledger, cwd: string, warn: (message: string) => void) {
  let accessLog: AccessLog | undefined;
  const caller = { ledger, user: OWNER, via: 'stdio', address: 'stdio', cwd };
  const server = mcpServer(caller, async ({ endpoint, ...call }) => {
    // A client may start this in a sandbox where nothing can be written.
    try {
      await (accessLog ??= new AccessLog(ledger)).add({
        ...call,
        via: server.getClientVersion()?.name ?? call.via,
      });
    } catch (error) {
      warn(`A call of ${endpoint} is not in the audit trail: ${messageOf(error)}`);
    }
  });
  server.onerror = (error) => warn(`A message was not understood: ${error.message}`);
  await server.connect(new StdioServerTransport());
}
