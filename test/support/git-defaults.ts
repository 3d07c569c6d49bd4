import fs from 'node:fs';
import { requireProgram } from './programs.js';

/** What git is about to do by default. `DAYBOOK_TEST_GIT_DEFAULTS=reftable,sha256` runs any test under them. */
export const COMING_DEFAULTS = {
  reftable: '[init]\ndefaultRefFormat = reftable\n',
  sha256: '[init]\ndefaultObjectFormat = sha256\n',
  'explicit-bare': '[safe]\nbareRepository = explicit\n',
};

export const extraGitConfig = () =>
  (process.env.DAYBOOK_TEST_GIT_DEFAULTS?.split(',') ?? []).map((name) => COMING_DEFAULTS[name]).join('');

/** A git that has these settings, which is 2.47 or later. */
export const requireNewGit = (context) =>
  fs.realpathSync(
    requireProgram(
      context,
      'new-git',
      'run .ci/install-agents, and set DAYBOOK_TEST_AGENTS to what it prints',
      [process.env.DAYBOOK_TEST_AGENTS ?? ''],
    ),
  );
