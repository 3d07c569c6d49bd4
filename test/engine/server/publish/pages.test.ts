import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../../../store/base/package.js';
import { startService } from '../../../support/services/service.mjs';
import { Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const HOST = { 'daybook.yaml': 'format: 1\nsite: {access: host}\n' };
const WORKFLOW = '.github/workflows/daybook.yml';

/** As documented: the Pages of a private repository do not exist for somebody without a token. */
async function gitHub(w) {
  const host = { site: { public: true } };
  const api = await startService(({ path, headers }) =>
    path === '/repos/team/ledger/pages' && headers.authorization === 'Bearer job-token' && host.site
      ? { json: { status: 'built', html_url: 'https://team.example/ledger', ...host.site } }
      : { status: 404, json: { message: 'Not Found' } },
  );
  w.onClose(api.close);
  return Object.assign(host, { env: { GITHUB_API_URL: api.url, GITHUB_SERVER_URL: 'https://git.example' } });
}

const outcome = async (w, args, env) =>
  (await w.later(['publish', ...args], { env })).error?.code ?? 'allowed';

test("GitHub's pipeline deploys for `host` only when Pages is known to be private", async () => {
  const w = new Workshop().init();
  const host = await gitHub(w);
  w.commit(HOST);
  const job = { ...host.env, GITHUB_REPOSITORY: 'team/ledger' };
  const { steps } = parse(fs.readFileSync(packagePath('content/ci/github.yml'), 'utf8')).jobs.engine;
  const step = steps.find(({ id }) => id === 'site');
  async function runStep(site) {
    host.site = site;
    const token = step.env.GITHUB_TOKEN.replace('${{ github.token }}', 'job-token');
    const env = { ...job, GITHUB_TOKEN: token, GITHUB_OUTPUT: writeFile(w.path('output'), '') };
    const running = w.spawn('bash', ['-e', '-c', step.run], { cwd: w.ledger, env });
    return [await running.done, fs.readFileSync(env.GITHUB_OUTPUT, 'utf8')];
  }
  expect(await runStep({ public: true })).toEqual([1, '']);
  expect(await runStep(undefined)).toEqual([1, '']);
  expect(await runStep({ public: false })).toEqual([0, 'deploy=true\n']);

  // A pipeline of format 1 passes no token, but its checkout leaves one.
  w.commit({ [WORKFLOW]: '# Written by `daybook init --ci github`.\nuses: actions/deploy-pages@v5\n' });
  expect(w.json(['verify']).warnings).toMatchObject([{ path: WORKFLOW }]);
  const env = { ...job, GITHUB_WORKFLOW_REF: `team/ledger/${WORKFLOW}@refs/heads/main` };
  expect(await outcome(w, ['--check'], env)).toBe('unknown-pages-access');
  const header = `AUTHORIZATION: basic ${btoa('x-access-token:job-token')}`;
  w.git(w.ledger, 'config', 'http.https://git.example/.extraheader', header);
  host.site = { public: true };
  const { error } = await w.later(['publish', '--out', w.path('site')], { env });
  expect([error.code, error.fix, fs.existsSync(w.path('site'))]).toEqual([
    'public-pages',
    expect.stringContaining('passphrase'),
    false,
  ]);
  w.commit({ [WORKFLOW]: 'run: rsync -r site intranet:/www\n' });
  expect(await outcome(w, ['--check'], env)).toBe('allowed');
});

test('publish pushes no branch for `host` to a GitHub whose Pages is public', async () => {
  const w = new Workshop().share('--no-engine');
  const host = await gitHub(w);
  w.commit(HOST);
  w.git(w.dir, 'config', '--global', `url.${w.remote}.insteadOf`, 'git@git.example:team/ledger.git');
  w.git(
    w.dir,
    'config',
    '--global',
    'credential.helper',
    '!f() { echo username=a; echo password=job-token; }; f',
  );
  const publish = () => outcome(w, ['--remote', 'git@git.example:team/ledger.git'], host.env);
  expect([await publish(), w.git(w.remote, 'branch', '--list', 'gh-pages')]).toEqual(['public-pages', '']);
  host.site = { public: false };
  expect([await publish(), w.git(w.remote, 'branch', '--list', 'gh-pages')]).toEqual(['allowed', 'gh-pages']);
});

test("GitLab's job needs a private setting, and an instance that enforces it", async () => {
  const w = new Workshop().init();
  w.commit(HOST);
  const host = { project: {}, hasAccessControl: true };
  const service = await startService(({ path, headers }) => {
    if (path === '/api/v4/projects/7')
      return headers.authorization === 'Bearer reader' ? { json: host.project } : { status: 404 };
    return host.hasAccessControl ? { status: 302, headers: { location: '/auth?state=x' } } : { status: 404 };
  });
  w.onClose(service.close);
  const job = { GITLAB_CI: 'true', CI_PROJECT_ID: '7', CI_API_V4_URL: `${service.url}/api/v4` };
  function check(pages_access_level, visibility, GITLAB_TOKEN = 'reader') {
    host.project = { pages_access_level, visibility };
    return outcome(w, ['--check'], { ...job, CI_PAGES_URL: `${service.url}/ledger`, GITLAB_TOKEN });
  }
  expect(await check('private', 'public')).toBe('allowed');
  expect(await check('private', 'private', '')).toBe('unknown-pages-access');
  expect(await check('public', 'private')).toBe('public-pages');
  expect(await check('enabled', 'internal')).toBe('public-pages');
  host.hasAccessControl = false;
  expect(await check('private', 'private')).toBe('public-pages');
});
