// Runs before each test file: a scratch home, an emptied environment and one seed.
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Agent, setGlobalDispatcher } from 'undici';
import { afterAll, inject } from 'vitest';
import { endFile } from './file-end.js';
import { removeFolder } from './folders.js';
import { chosenDefaults, useGitDefaults } from './git-defaults.js';

const KEPT = /^(PATH|DAYBOOK_TEST_.*|VITEST.*|NODE_ENV|npm_config_(cache|registry|cafile))$/;
const scratch = fs.mkdtempSync(join(inject('scratchRoot'), 'file-'));
fs.chmodSync(scratch, 0o755);

for (const name of Object.keys(process.env)) if (!KEPT.test(name)) delete process.env[name];
Object.assign(process.env, { HOME: join(scratch, 'home'), TMPDIR: scratch, LANG: 'C.UTF-8', TZ: 'UTC' });
fs.mkdirSync(process.env.HOME);
fs.writeFileSync(join(process.env.HOME, '.gitconfig'), '');
useGitDefaults(process.env, chosenDefaults());

// While a test waits for a command, it cannot notice that a server has closed an idle connection, and
// `fetch` would then fail on that connection. So none is used twice.
setGlobalDispatcher(new Agent({ pipelining: 0 }));

fc.configureGlobal({ seed: 1 });
afterAll(async () => {
  await endFile();
  await removeFolder(scratch);
});
