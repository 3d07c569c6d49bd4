import { dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { readIfThere } from '../../../store/base/files.js';
import type { Json } from '../../../store/base/json.js';
import { grants } from '../../../store/records/conversations/providers.js';
import { objectOf, shownText, stringOf, unpacked } from '../../../store/transcripts/values.js';
import { flag, type Headless } from '../headless.js';
import { codexHome } from './home.js';

/** Each of these gives the model tools that no node can grant. */
const FEATURES_OFF =
  'apps plugins multi_agent browser_use computer_use image_generation goals view_image tool_suggest'.split(
    ' ',
  );
const TOOL_ITEMS: Record<string, string> = {
  command_execution: 'Bash',
  file_change: 'Edit',
  web_search: 'WebSearch',
};

/** Codex has no switch for all MCP servers, only one for each. */
function mcpServersFor(cwd: string) {
  const folders = [codexHome()];
  for (let folder = cwd; folder !== dirname(folder); folder = dirname(folder))
    folders.push(join(folder, '.codex'));
  const serversIn = (folder: string) =>
    objectOf(
      parse(readIfThere(join(folder, 'config.toml'))?.toString() ?? '', { integersAsBigInt: 'asNeeded' })
        .mcp_servers as Json,
    );
  // An untrusted project's server is unknown to Codex, which then wants a command or an address for it.
  return folders
    .flatMap((folder) => Object.entries(serversIn(folder)))
    .map(([name, server]) => ({ name, kind: objectOf(server).url ? 'url' : 'command' }));
}

export const headless: Headless = {
  keyVariables: ['CODEX_API_KEY', 'OPENAI_API_KEY'],
  launch({ granted, instructions, model, resume, cwd }) {
    const hasShell = grants(granted, 'Bash');
    const off = mcpServersFor(cwd).map(
      ({ name, kind }) => `${JSON.stringify(name)}={enabled=false,${kind}="http://off.invalid"}`,
    );
    const settings = [
      'approval_policy="never"',
      `web_search="${grants(granted, 'WebSearch') ? 'live' : 'disabled'}"`,
      `mcp_servers={${[...new Set(off)].join()}}`,
      ...[...FEATURES_OFF, ...(hasShell ? [] : ['shell_tool'])].map((feature) => `features.${feature}=false`),
      ...(instructions ? [`developer_instructions=${JSON.stringify(instructions.toWellFormed())}`] : []),
    ];
    return {
      args: [
        ...['exec', '--json', '--skip-git-repo-check', ...flag('--model', model)],
        ...flag('--sandbox', hasShell || grants(granted, 'Edit') ? 'workspace-write' : 'read-only'),
        ...settings.flatMap((setting) => ['-c', setting]),
        ...[...(resume ? ['resume', resume] : []), '-'],
      ],
    };
  },
  readEvent({ type, thread_id, item, error }, reply) {
    reply.id ??= stringOf(thread_id);
    const done = objectOf(type === 'item.completed' ? item : undefined);
    if (done.type === 'agent_message') reply.text = shownText(done.text);
    const tool = TOOL_ITEMS[shownText(done.type)];
    if (tool) reply.tools.push(tool);
    if (type === 'turn.completed') reply.isComplete = true;
    // An event of the type "error" may only announce a retry.
    if (type !== 'turn.failed') return;
    const { message } = objectOf(error);
    reply.error = stringOf(objectOf(objectOf(unpacked(message)).error).message) ?? shownText(message);
  },
};
