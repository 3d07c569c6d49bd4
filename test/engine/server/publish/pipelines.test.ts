import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NoOperationTraceWriter, parseWorkflow } from '@actions/workflow-parser';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { shell } from '../../../support/definitions.js';
import { requireProgram } from '../../../support/programs.js';
import { npmSettings } from '../../../support/scratch.js';
import { linesOf, workflowFiles, Workshop } from '../../../support/workflows.js';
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
  const file = join(w.ledger, pipeline);
  const setUp = `mkdir -p "$HOME/bin"; ln -sf /bin/echo "$HOME/bin/greet"`;
  const withOwnLines = fs
    .readFileSync(file, 'utf8')
    .replace(/# (- (run: )?)npm install --global .*/, (_, start) => start + setUp)
    .replace('# ANTHROPIC_API_KEY:', 'ANTHROPIC_API_KEY:');
  w.commit({ [pipeline]: withOwnLines });
  w.daybook(['init', '--ci', host]);
  expect(fs.readFileSync(file, 'utf8')).toBe(withOwnLines);
  const triggers = [{ type: 'push', paths: ['notes/**'] }];
  w.push({
    ...workflowFiles('hello', [{ id: 'say', type: 'shell', command: ['greet'] }], { triggers }),
    ...workflowFiles('faulty', [shell('boom', 'echo "# no disk" >&2; exit 1')], { triggers }),
    ...workflowFiles('local', [{ id: 'print', type: 'shell', command: ['office-printer'] }], { triggers }),
  });
  const env = { ...NPM, PATH: w.env.PATH.replace(w.path('bin'), `${npmThatInstallsOnce(w)}:${w.home}/bin`) };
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

/** A push starts one run that succeeds and one that fails. */
function expectDeployable(w, site) {
  const runs = w.runs(w.remote).sort((a, b) => a.workflow_id.localeCompare(b.workflow_id));
  expect(runs.map(({ status }) => status)).toEqual(['failed', 'success']);
  for (const { run_id } of runs)
    expect(fs.readFileSync(join(site, `runs/${run_id}/index.html`), 'utf8')).toContain(
      'href="/ledger/assets/',
    );
}

test("GitHub's pipeline is valid, commits a push's run, builds a site only when allowed, and then rests", () => {
  const w = pushed('github');
  const problems = (content) =>
    parseWorkflow({ name: 'daybook.yml', content }, new NoOperationTraceWriter()).context.errors.getErrors();
  expect([problems(w.text), problems(w.text.replace('pages: read', 'page: read')).length]).toEqual([[], 1]);
  const { jobs } = parse(w.text);

  const caches = new Set();

  /** Runs the shell steps, and stands in for the actions whose results the job reads. */
  function runJob({ steps: all }, event_name, needs = {}) {
    const cwd = w.checkout();
    const files = Object.fromEntries(
      ['PATH', 'OUTPUT', 'STEP_SUMMARY'].map((name) => [`GITHUB_${name}`, writeFile(w.path(name), '')]),
    );
    const read = (name) => fs.readFileSync(w.path(name), 'utf8').trim();
    const steps = {};
    const lookUp = (name) =>
      name.split('.').reduce((value, key) => value?.[key], { steps, needs, github: { event_name } });
    const holds = (condition) => {
      const [, name, operator, value] = /^(\S+) ([=!]=) '(.*)'$/.exec(condition);
      return (lookUp(name) === value) === (operator === '==');
    };
    const job = { failedAt: undefined, site: undefined, outputs: {} };
    for (const step of all) {
      if (job.failedAt || (step.if && !holds(step.if))) continue;
      const env = {
        ...files,
        RUNNER_TEMP: w.path('temp'),
        BASE: step.env?.BASE && '/ledger',
        PATH: `${read('PATH')}:${w.runnerPath}`,
      };
      writeFile(files.GITHUB_OUTPUT, '');
      if (step.run && w.bash(step.run, cwd, env, null).status) job.failedAt = step.name ?? step.run;
      const outputs = Object.fromEntries(linesOf(files.GITHUB_OUTPUT).map((line) => line.split('=')));
      const key = step.with?.key?.replace(/\$\{\{ (\S+) \}\}/, (_, name) => lookUp(name));
      if (step.uses?.includes('cache/save')) caches.add(key);
      if (step.uses?.includes('cache/restore')) outputs['cache-hit'] = String(caches.has(key));
      if (step.uses?.includes('upload-pages')) job.site = join(cwd, step.with.path);
      steps[step.id] = { outputs };
    }
    return { ...job, outputs: steps.runs?.outputs, summary: read('STEP_SUMMARY') };
  }

  expect(runJob(jobs.engine, 'push')).toMatchObject({ site: undefined, failedAt: undefined });
  w.allowSite();
  const before = w.tip();
  expect([runJob(jobs.check, 'pull_request').failedAt, w.tip()]).toEqual([undefined, before]);
  const engine = runJob(jobs.engine, 'push');
  expectDeployable(w, engine.site);
  expect(engine.failedAt).toBe('Fail if a run failed');
  expect(engine.summary).toMatch(/\| hello \| `\w+` \| success/);
  expect(engine.summary).toMatch(
    /of faulty failed:\n\n {4}.*# no disk[^]*\n {4}Workflow "local" has work due/,
  );
  runJob(jobs.deploy, 'push', { engine });

  const after = w.tip();
  expect(runJob(jobs.engine, 'schedule')).toMatchObject({ site: undefined, failedAt: undefined });
  expect(w.tip()).toBe(after);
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

  function runJob({ before_script, script }, status = 0, cwd = w.checkout()) {
    w.git(cwd, 'checkout', '-q', '--detach');
    const env = {
      CI_REPOSITORY_URL: w.remote,
      CI_PIPELINE_SOURCE: 'schedule',
      CI_SERVER_HOST: 'localhost',
      CI_PAGES_URL: 'https://team.example/ledger',
    };
    w.bash([...before_script, ...script].join('\n'), cwd, env, status);
    return cwd;
  }

  runJob(jobs.site, 3);
  w.allowSite();
  runJob(jobs.engine, 1);
  const cached = runJob(jobs.site);
  expectDeployable(w, join(cached, 'public'));
  runJob(jobs.site, 3, cached);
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
  w.commit({
    [pipeline]: fs.readFileSync(join(w.ledger, pipeline), 'utf8').replace('# END your secrets', ''),
  });
  expect(w.error(init('https://example.com/a.tgz'), { status: 2 }).message).toContain('cannot be kept');
  const { steps } = parse(fs.readFileSync(join(w.ledger, pipeline), 'utf8')).jobs.engine;
  const env = { ...NPM, RUNNER_TEMP: w.path('temp'), GITHUB_PATH: w.path('added') };
  w.exec('bash', ['-ec', steps.find(({ run }) => run?.includes('npm ')).run], { cwd: w.ledger, env });
  const installed = join(linesOf(env.GITHUB_PATH)[0], 'daybook');
  expect(w.exec(installed, ['--version']).stdout).toBe(w.daybook(['--version']).stdout);
});
