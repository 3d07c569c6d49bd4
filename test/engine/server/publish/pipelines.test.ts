import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NoOperationTraceWriter, parseWorkflow } from '@actions/workflow-parser';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { requireProgram } from '../../../support/programs.js';
import { npmSettings } from '../../../support/scratch.js';
import { end, linesOf, workflowFiles, Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const NPM = { ...npmSettings(), npm_config_prefer_offline: 'true' };

/**
 * Gives a folder for the front of PATH. Its `npm` runs the real one the first time that it is given a package
 * and its flags, and afterwards copies what that installed, since every job begins with the same install.
 */
function npmThatInstallsOnce(w) {
  const script = `#!/bin/sh -e
    PATH=\${PATH#*npm-once:}
    [ "$1 $2" = 'install --prefix' ] || exec npm "$@"
    prefix=$3
    shift 3
    kept='${tmpdir()}'/installed-$(echo "$@" | cat - ci/daybook.tgz | cksum | cut -d' ' -f1)
    if [ -d "$kept" ]; then
      rm -rf "$prefix"
      cp -al "$kept" "$prefix"
    else
      npm install --prefix "$prefix" "$@"
      cp -al "$prefix" "$kept"
    fi`;
  const file = writeFile(w.path('npm-once/npm'), script);
  fs.chmodSync(file, 0o755);
  return dirname(file);
}

/** A pushed ledger with a pipeline, on a runner that has no Daybook of its own. */
function pushed(host) {
  const w = new Workshop().share('--no-engine');
  const { pipeline } = w.json(['init', '--ci', host]);
  w.push(
    workflowFiles('hello', [end('say', 'Hello')], { triggers: [{ type: 'push', paths: ['notes/**'] }] }),
  );
  const env = { ...NPM, PATH: w.env.PATH.replace(w.path('bin'), npmThatInstallsOnce(w)) };
  let jobs = 0;
  return Object.assign(w, {
    text: fs.readFileSync(join(w.ledger, pipeline), 'utf8'),
    tip: () => w.git(w.remote, 'rev-parse', 'main'),
    checkout: () => w.clone(`job-${++jobs}`),
    bash: (script, cwd, more, status = 0) =>
      w.exec('bash', ['-eo', 'pipefail', '-c', script], { cwd, env: { ...env, ...more }, status }),
    allowSite: () => w.push({ 'notes/a.md': 'New', 'daybook.yaml': 'format: 1\nsite: {access: host}\n' }),
    runnerPath: env.PATH,
  });
}

function expectDeployable(w, site) {
  const [{ run_id, status }, ...others] = w.runs(w.remote);
  expect([status, others]).toEqual(['success', []]);
  expect(fs.readFileSync(join(site, `runs/${run_id}/index.html`), 'utf8')).toContain('href="/ledger/assets/');
}

test("GitHub's pipeline is valid, commits a push's run, builds a site only when allowed, and then rests", () => {
  const w = pushed('github');
  const problems = (content) =>
    parseWorkflow({ name: 'daybook.yml', content }, new NoOperationTraceWriter()).context.errors.getErrors();
  expect([problems(w.text), problems(w.text.replace('pages: read', 'page: read')).length]).toEqual([[], 1]);
  const { jobs } = parse(w.text);

  function runJob({ steps }) {
    const cwd = w.checkout();
    const files = Object.fromEntries(
      ['PATH', 'OUTPUT', 'STEP_SUMMARY'].map((name) => [`GITHUB_${name}`, writeFile(w.path(name), '')]),
    );
    const read = (name) => fs.readFileSync(w.path(name), 'utf8').trim();
    let site;
    for (const step of steps.filter((each) => each.run || each.with?.path)) {
      if (step.if && read('OUTPUT') !== 'deploy=true') continue;
      const env = {
        ...files,
        RUNNER_TEMP: w.path('temp'),
        BASE: step.env?.BASE && '/ledger',
        PATH: `${read('PATH')}:${w.runnerPath}`,
      };
      if (step.run) w.bash(step.run, cwd, env);
      else if (step.uses.includes('upload-pages')) site = join(cwd, step.with.path);
    }
    return { site, summary: read('STEP_SUMMARY') };
  }

  expect(runJob(jobs.engine).site).toBeUndefined();
  w.allowSite();
  const before = w.tip();
  runJob(jobs.check);
  expect(w.tip()).toBe(before);
  const { site, summary } = runJob(jobs.engine);
  expectDeployable(w, site);
  expect(summary).toMatch(/\| hello \| `\w+` \| success/);
  const after = w.tip();
  expect([runJob(jobs.engine).summary, w.tip()]).toEqual(['## Daybook\n\nNothing was due.', after]);
});

test("GitLab's pipeline is valid, commits a push's run, builds a site, and then rests", (context) => {
  const tools = process.env.DAYBOOK_TEST_AGENTS ?? '';
  const checker = requireProgram(
    context,
    'gitlab-ci-local',
    'export DAYBOOK_TEST_AGENTS="$(.ci/install-agents)"',
    [tools],
  );
  const w = pushed('gitlab');
  const check = (status) =>
    w.exec(`${tools}/node22`, [checker, '--preview'], { cwd: w.ledger, status }).stdout;
  writeFile(join(w.ledger, '.gitlab-ci.yml'), w.text.replace('resource_group', 'resource_grop'));
  check(1);
  writeFile(join(w.ledger, '.gitlab-ci.yml'), w.text);
  const jobs = parse(check(0));

  function runJob({ before_script, script }, status = 0) {
    const cwd = w.checkout();
    w.git(cwd, 'checkout', '-q', '--detach');
    const env = {
      CI_REPOSITORY_URL: w.remote,
      CI_SERVER_HOST: 'localhost',
      CI_PAGES_URL: 'https://team.example/ledger',
    };
    w.bash([...before_script, ...script].join('\n'), cwd, env, status);
    return cwd;
  }

  runJob(jobs.site, 3);
  w.allowSite();
  runJob(jobs.engine);
  expectDeployable(w, join(runJob(jobs.site), 'public'));
  const after = w.tip();
  runJob(jobs.engine);
  expect(w.tip()).toBe(after);
});

test('a pipeline installs from an address in place of a kept package', () => {
  const w = new Workshop().init();
  const init = (address) => ['init', '--ci', 'github', '--install-from', address];
  for (const address of ['https://me:word@example.com/a.tgz', "https://example.com/a';b"])
    expect(w.error(init(address), { status: 2 }).message).toContain('plain address');

  const maker = new Workshop().init('--ci', 'github');
  const { pipeline } = w.json(init(pathToFileURL(join(maker.ledger, 'ci/daybook.tgz')).href));
  expect(w.git(w.ledger, 'ls-files', 'ci')).toBe('');
  const { steps } = parse(fs.readFileSync(join(w.ledger, pipeline), 'utf8')).jobs.engine;
  const env = { ...NPM, RUNNER_TEMP: w.path('temp'), GITHUB_PATH: w.path('added') };
  w.exec('bash', ['-ec', steps.find(({ run }) => run?.includes('npm ')).run], { cwd: w.ledger, env });
  const installed = join(linesOf(env.GITHUB_PATH)[0], 'daybook');
  expect(w.exec(installed, ['--version']).stdout).toBe(w.daybook(['--version']).stdout);
});
