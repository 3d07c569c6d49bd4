// The shell code by which git's hooks and the agents' hooks reach the shim, the one script that starts Daybook.
import { STATE_FOLDER } from '../../store/ledger/enabled.js';

export const FIND_SHIM = `daybook_hook="$(git rev-parse --git-common-dir 2>/dev/null || :)/${STATE_FOLDER}/hook"`;

/** Does nothing in a clone that is not enabled, such as a teammate's. */
export const callShim = (args: string) => `[ ! -x "$daybook_hook" ] || "$daybook_hook" ${args} || :`;

/** The shell code that hands an agent's payload to Daybook. `fallback` runs after the shim has been looked for. */
export const agentHookScript = (agent: string, fallback?: string) =>
  [FIND_SHIM, fallback, callShim(`agent ${agent}`)].filter(Boolean).join('; ');

export const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;
