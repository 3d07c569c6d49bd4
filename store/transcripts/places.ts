// Where programs keep their files. Every system's folders are tried, since a home folder may have been copied.
import fs from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../base/errors.js';

type Env = NodeJS.ProcessEnv;

export const dataFolder = (home: string, env: Env) => env.XDG_DATA_HOME || join(home, '.local', 'share');

/** The folders in which desktop programs keep their state on Linux, macOS and Windows. */
export const appFolders = (home: string, env: Env) => [
  env.XDG_CONFIG_HOME || join(home, '.config'),
  join(home, 'Library', 'Application Support'),
  env.APPDATA || join(home, 'AppData', 'Roaming'),
];

/** Xcode gives the agents that it runs homes of their own. */
export const xcodeFolder = (home: string) => join(home, 'Library', 'Developer', 'Xcode', 'CodingAssistant');

/** The `User` folders of VS Code's editions, on this machine's own screen or behind a remote window. */
export const vsCodeFolders = (home: string, env: Env) => [
  ...below(appFolders(home, env), 'Code/User', 'Code - */User', 'VSCodium*/User'),
  ...below([home], '.vscode-server*/data/User', '.var/app/com.visualstudio.code/config/Code/User'),
  ...below([dataFolder(home, env)], 'code-server/User'),
];

/** Patterns below the home folder, the folder of programs' data, those of desktop programs, and VS Code's. */
export interface Places {
  home?: string[];
  data?: string[];
  apps?: string[];
  vsCode?: string[];
}

export const pathsOf = (places: Places, home: string, env: Env) => [
  ...below([home], ...(places.home ?? [])),
  ...below([dataFolder(home, env)], ...(places.data ?? [])),
  ...below(appFolders(home, env), ...(places.apps ?? [])),
  ...(places.vsCode ? below(vsCodeFolders(home, env), ...places.vsCode) : []),
];

/** The paths that match these patterns in these folders. A step of a pattern may have one `*`. */
export const below = (folders: readonly string[], ...patterns: string[]) =>
  patterns.flatMap((pattern) => folders.flatMap((folder) => matches(folder, pattern.split('/'))));

function matches(path: string, [step, ...rest]: string[]): string[] {
  if (step === undefined) return fs.existsSync(path) ? [path] : [];
  const [start = '', end] = step.split('*');
  if (end === undefined) return matches(join(path, step), rest);
  try {
    const names = fs.readdirSync(path).filter((name) => name.startsWith(start) && name.endsWith(end));
    return names.sort().flatMap((name) => matches(join(path, name), rest));
  } catch (error) {
    // Whoever opens the result then finds out, and says, that the folder cannot be read.
    return codeOf(error) === 'EACCES' && rest.length === 0 ? [path] : [];
  }
}
