import fs from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../store/base/package.js';
import { ledgerWith } from '../../support/history.js';
import { accountsWith, serve, Visitor } from '../../support/server.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World } from '../../support/world.js';

const NOTES = {
  'tools/notes/tool.yaml':
    'name: Notes\ntags: [writers]\nconfig:\n  greeting: {required: true, description: What it says.}\n',
  'tools/notes/static/a/note.txt': 'A note',
  'tools/notes/index.mjs': `import fs from 'node:fs';
    fs.writeFileSync(process.env.HOME + '/ran', '');
    export default (router) => {
      router.get('/:name', ({ page, html, params, config }) => page(html\`<p>\${config.greeting}, \${params.name}</p>\`));
      router.post('/', ({ json, body, user }) => json([user.id, body.text]));
      router.get('/', () => { throw new Error('A private detail'); });
    };`,
};

test('a tool runs only under --tools, once it is set up, and for those with its tag', async () => {
  const { w } = await ledgerWith(
    new ClaudeSession({ start: new Date().toISOString() }).prompt('Mend the <cart>').answer('Done.'),
  );
  const example = ['tool.yaml', 'index.mjs'].map((name) => `tools/standup/${name}`);
  w.commit({
    ...NOTES,
    ...Object.fromEntries(
      example.map((path) => [path, fs.readFileSync(packagePath(`content/starter/${path}`))]),
    ),
  });
  const plain = await serve(w);
  expect((await new Visitor(plain.url).get('/tools/notes/x')).text).toContain('--tools');
  expect(fs.existsSync(`${w.home}/ran`)).toBe(false);
  await plain.killGroup();

  const accounts = await accountsWith(w, { bob: { role: 'user' } });
  const bob = new Visitor((await serve(w, ['--tools'])).url);
  await bob.logIn('bob');
  const statuses = (...paths) =>
    Promise.all(paths.map(async (path) => (await bob.get(`/tools/notes/${path}`)).status));
  expect(await statuses('x', 'static/a/note.txt')).toEqual([404, 404]);
  expect((await bob.get('/tools/')).text).not.toContain('Notes');
  expect((await bob.get('/tools/standup')).text).toContain('Mend the &#60;cart&#62;');

  await accounts.change('bob', { tags: ['writers'] });
  expect((await bob.get('/tools/notes/x')).text).toContain('Setup required: greeting');
  w.commit({
    'tools/notes/tool.yaml': NOTES['tools/notes/tool.yaml'].replace('{required', '{value: Hello, required'),
  });
  expect((await bob.get('/tools/notes/%3Cb%3E')).text).toContain('<p>Hello, &#60;b&#62;</p>');
  expect(await statuses('static/a/note.txt', 'static/a/', 'static/..%2Findex.mjs', '')).toEqual([
    200, 404, 404, 500,
  ]);
  expect((await bob.get('/tools/notes')).text).not.toContain('private detail');
  expect((await bob.post('/tools/notes', { text: 'Hi' })).text).toBe('["bob","Hi"]');
  expect((await bob.post('/tools/notes', { form_token: '' })).status).toBe(403);

  w.commit({
    'access.yaml': 'users: {bob: }\ntools: {notes: {visibility: public}, standup: {disabled: true}}',
  });
  expect([...(await statuses('x')), (await bob.get('/tools/standup')).status]).toEqual([200, 404]);
});

test.for([
  [{ 'tools/Notes/tool.yaml': 'name: Other\nexternal_url: http://localhost/' }, 'the same key'],
  [
    {
      'tools/notes/index.mjs': 'export default ({ get }) => { get("/:a", () => {}); get("/:b/", () => {}); }',
    },
    'GET /:b/ twice',
  ],
])('a duplicate is refused at the start: %#', ([files, message]) => {
  const w = new World().init();
  w.commit({ ...NOTES, ...files });
  expect(w.error(['serve', '--port', '0', '--tools']).message).toContain(message);
});
