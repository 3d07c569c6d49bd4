// Runs before each test file: a scratch home, an emptied environment and one seed.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeFolder } from './folders.js';
import { extraGitConfig } from './git-defaults.js';

const KEPT = /^(PATH|DAYBOOK_TEST_.*|VITEST.*|NODE_ENV|npm_config_(cache|registry|cafile))$/;
const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'daybook-test-')));
// Database servers started by a test run as another user when the tests run as root.
fs.chmodSync(scratch, 0o755);

for (const name of Object.keys(process.env)) if (!KEPT.test(name)) delete process.env[name];
Object.assign(process.env, { HOME: join(scratch, 'home'), TMPDIR: scratch, LANG: 'C.UTF-8', TZ: 'UTC' });
fs.mkdirSync(process.env.HOME);
fs.writeFileSync(join(process.env.HOME, '.gitconfig'), extraGitConfig());

fc.configureGlobal({ seed: 1 });
afterAll(() => removeFolder(scratch));
