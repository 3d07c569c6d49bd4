import { userInfo } from 'node:os';
import { git } from './run.js';

/** Settings by git's own lower-case keys, such as `user.name`. */
export type GitConfig = ReadonlyMap<string, string>;

export interface Person {
  name: string;
  email: string;
}

export async function readGitConfig(cwd: string): Promise<GitConfig> {
  const settings = (await git(cwd, ['config', '--list', '-z'])).split('\0').filter(Boolean);
  return new Map(
    settings.map((setting) => {
      const [key = '', ...value] = setting.split('\n');
      return [key, value.length ? value.join('\n') : 'true'];
    }),
  );
}

export const signsCommits = (config: GitConfig) =>
  /^(true|yes|on|0*[1-9]\d*)$/i.test(config.get('commit.gpgsign') ?? '');

export function identityOf(config: GitConfig): Person {
  const setting = (key: string) =>
    config
      .get(key)
      ?.replace(/[<>\n]/g, '')
      .trim();
  return {
    name: setting('user.name') || loginName(),
    email: setting('user.email') || `${loginName()}@localhost`,
  };
}

function loginName() {
  try {
    return userInfo().username;
  } catch {
    // Containers often run under an id that has no account.
    return process.env.USER || 'daybook';
  }
}
