/** What git is about to do by default. `DAYBOOK_TEST_GIT_DEFAULTS=reftable,sha256` runs any test under them. */
const COMING_DEFAULTS = {
  reftable: '[init]\ndefaultRefFormat = reftable\n',
  sha256: '[init]\ndefaultObjectFormat = sha256\n',
  'explicit-bare': '[safe]\nbareRepository = explicit\n',
};

export const extraGitConfig = () =>
  (process.env.DAYBOOK_TEST_GIT_DEFAULTS?.split(',') ?? []).map((name) => COMING_DEFAULTS[name]).join('');
