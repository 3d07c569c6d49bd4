import { join } from 'node:path';
import { appFolders, below, xcodeFolder } from '../places.js';

type Env = NodeJS.ProcessEnv;

/** The folders that hold Claude Code's settings and its `projects`. */
export const claudeFolders = (home: string, env: Env) =>
  (env.CLAUDE_CONFIG_DIR?.split(',') ?? ['', join(home, '.config', 'claude')]).map(
    (folder) => folder.trim() || join(home, '.claude'),
  );

/** Those of Claude's desktop app. Installed from Microsoft's store, it has a copy of AppData to itself. */
export const claudeAppFolders = (home: string, env: Env) => [
  ...below(appFolders(home, env), 'Claude'),
  ...below(
    [env.LOCALAPPDATA || join(home, 'AppData', 'Local')],
    'Packages/Claude_*/LocalCache/Roaming/Claude',
  ),
];

export function claudePlaces(home: string, env: Env) {
  // Cowork gives each task a Claude Code folder of its own, beside the task's other files.
  const tasks = below(
    claudeAppFolders(home, env),
    'local-agent-mode-sessions/*/*/local_*',
    'local-agent-mode-sessions/*/*/agent/local_*',
  );
  return [
    ...claudeFolders(home, env).map((folder) => join(folder, 'projects')),
    join(xcodeFolder(home), 'ClaudeAgentConfig', 'projects'),
    // Where only the task's audit log is left, the import at least names that.
    ...tasks.flatMap((task) => below([task], '.claude/projects', 'audit.jsonl').slice(0, 1)),
  ];
}
