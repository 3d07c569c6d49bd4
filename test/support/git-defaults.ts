import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { requireProgram, throwing } from './programs.js';

/** What git is about to do by default: each setting, and a script that passes only where it is in force. */
export const COMING_DEFAULTS = {
  reftable: {
    config: '[init]\ndefaultRefFormat = reftable\n',
    proof: 'git init -q; test -d .git/reftable',
  },
  sha256: {
    config: '[init]\ndefaultObjectFormat = sha256\n',
    proof: 'git init -q; test "$(git rev-parse --show-object-format)" = sha256',
  },
  'explicit-bare': {
    config: '[safe]\nbareRepository = explicit\n',
    proof: 'git init -q --bare; git rev-parse --git-dir 2>&1 | grep -q safe.bareRepository',
  },
};

/** `DAYBOOK_TEST_GIT_DEFAULTS=reftable,sha256` runs any test under those defaults. */
export function chosenDefaults() {
  const names = (process.env.DAYBOOK_TEST_GIT_DEFAULTS ?? '').split(',').filter(Boolean);
  const unknown = names.find((name) => !Object.hasOwn(COMING_DEFAULTS, name));
  if (!unknown) return names;
  const known = Object.keys(COMING_DEFAULTS).join(', ');
  throw new Error(`DAYBOOK_TEST_GIT_DEFAULTS names "${unknown}". Choose from: ${known}.`);
}

/** A git that has these settings, which is 2.47 or later. */
const requireNewGit = (context) =>
  fs.realpathSync(
    requireProgram(
      context,
      'new-git',
      'run .ci/install-agents, and set DAYBOOK_TEST_AGENTS to what it prints',
      [process.env.DAYBOOK_TEST_AGENTS ?? ''],
    ),
  );

/**
 * Puts a new git first on the PATH of `env`, and the named defaults in its home's settings. An older git
 * ignores them without a word, so each is tried. Only a test that passes its `context` may be skipped.
 */
export function useGitDefaults(env, names, context = throwing) {
  if (names.length === 0) return;
  const folder = dirname(requireNewGit(context));
  if (!env.PATH.startsWith(`${folder}:`)) env.PATH = `${folder}:${env.PATH}`;
  for (const name of names) {
    const { config, proof } = COMING_DEFAULTS[name];
    fs.appendFileSync(join(env.HOME, '.gitconfig'), config);
    const cwd = fs.mkdtempSync(join(tmpdir(), 'git-default-'));
    const { status, stderr } = spawnSync('sh', ['-ec', proof], { cwd, env });
    fs.rmSync(cwd, { recursive: true });
    if (status !== 0) throw new Error(`The git in ${folder} does not follow the default ${name}. ${stderr}`);
  }
}
