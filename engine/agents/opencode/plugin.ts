/** OpenCode has plugins where the others have hooks. This one runs `script` with the common payload. */
export const openCodePlugin = (
  script: string,
) => `// Written by \`daybook enable\`, and removed by \`daybook disable\`.
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';

const SCRIPT = ${JSON.stringify(script)};

export const Daybook = async ({ client, directory }) => {
  const data = process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share');
  const common = { transcript_path: join(data, 'opencode', 'opencode.db'), pid: process.pid };
  const roots = new Map();

  // Without waiting, the end of the last turn would be lost when the program exits.
  const report = (payload) =>
    spawnSync('sh', ['-c', SCRIPT], { cwd: directory, input: JSON.stringify({ ...common, ...payload }), timeout: 60_000 });

  async function rootOf(id) {
    const found = await client.session.get({ path: { id } }).catch(() => undefined);
    return found?.data?.parentID ? rootOf(found.data.parentID) : id;
  }

  return {
    async 'chat.message'({ sessionID }, { parts }) {
      if (!roots.has(sessionID)) roots.set(sessionID, await rootOf(sessionID));
      if (roots.get(sessionID) !== sessionID) return;
      const prompt = parts.flatMap((part) => (part.type === 'text' && !part.synthetic ? part.text : [])).join('\\n');
      report({ hook_event_name: 'UserPromptSubmit', session_id: sessionID, prompt });
    },
    async event({ event: { type, properties } }) {
      const root = type === 'session.idle' && roots.get(properties.sessionID);
      if (root) report({ hook_event_name: root === properties.sessionID ? 'Stop' : 'SubagentStop', session_id: root });
    },
  };
};
`;
