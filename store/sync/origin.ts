import fs from 'node:fs';
import { join } from 'node:path';
import { daybookHome } from '../base/home.js';
import { shellWord } from '../base/text/shell-word.js';
import { git, tryGit } from '../git/run.js';

// A host takes a token in place of the user's name, and no name is this long.
const SHORTEST_TOKEN = 20;

/** Makes `address` the ledger's remote. A password in it is kept under DAYBOOK_HOME, out of the ledger. */
export async function setOrigin(dir: string, address: string) {
  const url = /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  const hasSecret = url && (url.password !== '' || url.username.length >= SHORTEST_TOKEN);
  const stored = hasSecret ? await keepCredential(dir, url) : address;
  const exists = (await tryGit(dir, ['config', 'remote.origin.url'])).status === 0;
  await git(dir, ['remote', exists ? 'set-url' : 'add', '--', 'origin', stored]);
}

async function keepCredential(dir: string, { protocol, username, password, host, pathname }: URL) {
  const file = join(daybookHome(), 'git-credentials');
  fs.mkdirSync(daybookHome(), { recursive: true, mode: 0o700 });
  const input = `url=${protocol}//${username}:${password}@${host}${pathname}\n`;
  await git(dir, ['credential-store', '--file', file, 'store'], { input });

  const url = `${protocol}//${host}${pathname}`;
  await git(dir, ['config', `credential.${url}.useHttpPath`, 'true']);
  // The empty value sets aside the user's other helpers, which may know another account.
  for (const helper of ['', `store --file ${shellWord(file)}`]) {
    await git(dir, ['config', '--add', `credential.${url}.helper`, helper]);
  }
  return url;
}
