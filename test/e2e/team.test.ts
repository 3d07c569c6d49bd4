import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { ClaudeSession } from '../support/transcripts.js';
import { World, writeFile } from '../support/world.js';

/** Serves the world's repositories over HTTP with git's own backend, to one user. */
async function host(w, login) {
  const server = createServer(async (request, response) => {
    if (request.headers.authorization !== `Basic ${btoa(login)}`) {
      return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="git"' }).end();
    }
    const [path, query = ''] = request.url.split('?');
    const env = {
      ...{ ...w.env, GIT_PROJECT_ROOT: w.dir, GIT_HTTP_EXPORT_ALL: '1', REMOTE_USER: 'dev', PATH_INFO: path },
      ...{
        QUERY_STRING: query,
        REQUEST_METHOD: request.method,
        CONTENT_TYPE: request.headers['content-type'],
      },
    };
    const { stdout } = spawnSync('git', ['http-backend'], { env, input: await buffer(request) });
    const cut = stdout.indexOf('\r\n\r\n');
    const headers = stdout.toString('latin1', 0, cut).split('\r\n');
    response
      .writeHead(
        200,
        headers.flatMap((line) => line.split(': ')),
      )
      .end(stdout.subarray(cut + 4));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

test('a team starts a ledger on a host that wants a password, which no ledger and no output holds', async () => {
  const w = new World();
  const password = ['open', 'se@same'].join('-');
  const address = await host(w, `dev:${password}`);
  const url = `http://dev:${encodeURIComponent(password)}@${address}/team.git`;
  w.git(w.dir, 'init', '-q', '--bare', 'team.git');
  let printed = '';
  const daybook = async (ledger, ...args) => {
    const running = w.start([...args, '--json'], { ledger: w.path(ledger) });
    await new Promise((closed) => running.child.on('close', closed));
    printed += running.stdout + running.stderr;
    return JSON.parse(running.stdout);
  };

  expect((await daybook('desk', 'clone', `http://${address}/team.git`)).error.code).toBe('remote-denied');
  expect(await daybook('desk', 'init', '--remote', url)).toMatchObject({ synced: true });
  expect(await daybook('laptop', 'clone', url)).toMatchObject({ remote: `http://${address}/team.git` });
  await daybook('laptop', 'import', new ClaudeSession().prompt('Hello').write(w.home));
  expect(await daybook('laptop', 'sync')).toMatchObject({ sent: 1 });
  expect(await daybook('desk', 'sync')).toMatchObject({ received: 1 });
  expect(await daybook('desk', 'status')).toMatchObject({ sessions: 1, ahead: 0, behind: 0 });

  expect(printed).not.toContain('open-se');
  w.exec('grep', ['-r', 'open-se', 'desk', 'laptop'], { status: 1 });
  expect(fs.statSync(join(w.home, '.daybook/git-credentials')).mode & 0o077).toBe(0);
});

test('status says what waits and for how long, without the network', () => {
  const w = new World();
  w.daybook(['init', 'remote.git', '--bare', '--empty']);
  w.git(w.dir, 'clone', '-q', 'remote.git', 'ledger');
  w.commit({ 'theirs.md': 'theirs' });
  w.git(w.ledger, 'push', '-q', '--no-verify');
  w.git(w.ledger, 'reset', '-q', '--hard', 'HEAD^');
  w.git(w.ledger, 'commit', '-qm', 'Old', '--allow-empty', '--date', '2020-01-02T03:04:05Z');
  w.commit({ 'workflows/bad/workflow.yaml': 'graph: [' });
  writeFile(join(w.ledger, 'a b.md'), '');
  fs.renameSync(w.path('remote.git'), w.path('away'));

  expect(w.json(['status'])).toMatchObject({
    ...{ ahead: 2, behind: 1, oldest_unpushed_at: '2020-01-02T03:04:05.000Z', sync_failure: null },
    ...{ uncommitted: ['a b.md'], workflows: 1, broken_workflows: ['bad'], unfinished_operation: null },
  });
  expect(w.error(['sync'])).toMatchObject({ code: 'remote-unreachable', retryable: true, ahead: 2 });
  expect(w.daybook(['status']).stdout).toMatch(
    /2 commits ahead, 1 behind; the oldest unpushed record is \d+d[^]*Cannot reach/,
  );
});

test('an address is never read as an option, and a used folder is never cloned into', () => {
  const w = new World().init();
  const option = `--upload-pack=touch ${w.path('ran')}`;
  expect(w.daybook(['clone', '--', option, 'a'], { status: 2 }).stderr).toContain('not the address');
  w.daybook(['init', 'b', `--remote=${option}`], { status: 2 });
  expect(w.error(['clone', w.ledger, w.ledger]).code).toBe('already-a-ledger');
  expect(w.error(['clone', w.ledger, w.home]).code).toBe('folder-in-use');
  expect(['a', 'b', 'ran'].filter((name) => fs.existsSync(w.path(name)))).toEqual([]);
  expect(w.json(['sync'])).toMatchObject({ remote: null, sent: 0 });
});
