import fs from 'node:fs';
import { expect, test } from 'vitest';
import { PROMPT, SAMPLES } from '../../../store/transcripts/samples.js';
import { sessionId } from '../../../support/history.js';
import { githubToken } from '../../../support/made-up.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { jsonLines, World } from '../../../support/world.js';

function repositoryWith(w, name, branch, files) {
  w.git(w.dir, 'init', '-q', '-b', branch, name);
  w.commit(files, { ledger: w.path(name) });
  return w.path(name);
}

function checkpoint(top, folder, id, transcript, metadata = {}) {
  return {
    [`${top}metadata.json`]: JSON.stringify({
      sessions: [{ metadata: `/ab/cdef012345/${folder}/metadata.json` }],
    }),
    [`${top}${folder}/metadata.json`]: JSON.stringify({ session_id: id, ...metadata }),
    ...(transcript && { [`${top}${folder}/full.jsonl`]: transcript }),
  };
}

test("both of entire's layouts are read from a bare clone, and a session that recurs counts once", () => {
  const w = new World().init();
  const session = new ClaudeSession({ id: sessionId(1) }).prompt(`Use ${githubToken()}`).answer('One.');
  const early = session.text();
  session.prompt('Go on.').answer('Two.');
  const summary = { intent: 'Fix the cart', outcome: 'It adds up.' };
  const code = repositoryWith(w, 'shop', 'entire/checkpoints/v1', {
    ...checkpoint('ab/0000000001/', '0', `2026-03-02-${session.id}`, early, {
      created_at: '2026-03-02T10:00:00Z',
    }),
    ...checkpoint('ab/0000000002/', '2', session.id, early.trimEnd(), {
      created_at: '2026-03-02T11:00:00Z',
      summary,
    }),
    'ab/0000000002/2/full.jsonl.001': session.text().slice(early.length).trimEnd(),
    'ab/0000000002/2/content_hash.txt': 'sha256:00',
    'ab/0000000002/tasks/toolu_1/agent-a1.jsonl': session
      .subagent('a1')
      .prompt('Look.')
      .answer('Seen.')
      .text(),
    ...checkpoint('cd/0000000003/', '0', 'absent', undefined),
  });
  const newer = repositoryWith(
    w,
    'newer',
    'main',
    checkpoint('', '0', 'gem-1', SAMPLES['gemini, document'].content),
  );
  w.git(w.dir, 'clone', '-q', '--bare', code, 'shop.git');
  w.git(
    w.path('shop.git'),
    'fetch',
    '-q',
    newer,
    'main:refs/entire/checkpoints/YZ/01ARZ3NDEKTSV4RRFFQ69G5FYZ',
  );

  const report = w.json(['import', '--from', 'entire', w.path('shop.git')]);
  expect(report).toMatchObject({
    imported: 2,
    skipped: [{ path: 'entire/checkpoints/v1:cd/0000000003/0/full.jsonl' }],
    warnings: [expect.stringContaining('hash')],
  });
  expect(w.json(['stats'])).toMatchObject({ sessions: 2, prompts: 3, tokens: { output: 80 } });
  expect(w.json(['session', 'list', '--agent', 'claude']).sessions).toMatchObject([
    { title: 'Fix the cart', project: 'shop' },
  ]);
  expect(w.git(w.ledger, 'log', '--patch')).not.toContain(githubToken());
  expect(w.json(['import', '--from', 'entire', w.path('shop.git')])).toMatchObject({
    imported: 0,
    updated: 0,
    unchanged: 2,
  });
  expect(w.error(['import', '--from', 'entire', newer]).fix).toContain('git fetch');
  expect(w.json(['verify']).problems).toEqual([]);
});

test("entire's commit links are kept, once", () => {
  const w = new World().init();
  const session = new ClaudeSession({ id: sessionId(1), cwd: w.path('shop'), branch: 'HEAD' })
    .prompt('Add the total')
    .tool('Write', { file_path: w.path('shop/cart.js'), content: 'export const total = 1;\n' })
    .answer('Added.');
  const metadata = { checkpoint_id: 'ab0000000001', branch: 'totals' };
  const code = repositoryWith(
    w,
    'shop',
    'entire/checkpoints/v1',
    checkpoint('ab/0000000001/', '0', session.id, session.text(), metadata),
  );
  w.git(code, 'switch', '-q', '--orphan', 'main');
  w.commit(
    { 'cart.js': 'export const total = 1;\nconsole.log("by hand");\n' },
    { ledger: code, message: 'Total\n\nEntire-Checkpoint: ab0000000001' },
  );
  for (let round = 0; round < 2; round++) w.json(['import', '--from', 'entire', code]);
  const why = (what) => w.json(['why', what], { cwd: code });
  expect(why('cart.js:1')).toMatchObject({ author: 'agent', prompt: 'Add the total' });
  expect(why('HEAD')).toMatchObject({ agent_lines: 1, unknown_lines: 1 });
  expect(w.json(['checkpoint', 'list']).checkpoints).toHaveLength(1);
  expect(w.json(['stats', '--by', 'branch']).groups).toMatchObject([{ key: 'totals' }]);
});

/** Takes a file's content out of the repository, as a copy without its large files lacks it. */
function loseBlob(w, repository, name) {
  const id = w.git(repository, 'rev-parse', name).trim();
  fs.rmSync(`${repository}/.git/objects/${id.slice(0, 2)}/${id.slice(2)}`);
}

test('what a copy of the repository lacks is listed, and the pieces of a session come together in order', () => {
  const w = new World().init();
  const session = new ClaudeSession({ id: sessionId(1), cwd: w.path('shop') });
  for (const name of ['cart', 'tax', 'lost']) {
    session
      .prompt(`Add ${name}`)
      .tool('Write', { file_path: w.path(`shop/${name}.js`), content: `// ${name}\n` });
  }
  // The first versions stored only what was new, and put the day in front of the id.
  const piece = (at) =>
    checkpoint(
      `ab/000000000${at}/`,
      '0',
      `2026-03-0${2 + at}-${session.id}`,
      jsonLines(session.records.slice(3 * at, 3 * at + 3)),
      {
        checkpoint_id: `ab000000000${at}`,
        created_at: `2026-03-0${2 + at}T12:00:00Z`,
      },
    );
  const code = repositoryWith(w, 'shop', 'entire/checkpoints/v1', { ...piece(0), ...piece(1), ...piece(2) });
  w.git(code, 'switch', '-q', '--orphan', 'main');
  for (const [at, name] of ['cart', 'tax', 'lost'].entries())
    w.commit(
      { [`${name}.js`]: `// ${name}\n` },
      { ledger: code, message: `${name}\n\nEntire-Checkpoint: ab000000000${at}` },
    );
  loseBlob(w, code, 'entire/checkpoints/v1:ab/0000000002/0/full.jsonl');
  loseBlob(w, code, 'HEAD:lost.js');
  fs.rmSync(w.path('shop/lost.js'));

  expect(w.json(['import', '--from', 'entire', code])).toMatchObject({
    imported: 1,
    commits_linked: 2,
    skipped: [
      {
        path: 'entire/checkpoints/v1:ab/0000000002/0/full.jsonl',
        reason: expect.stringContaining('lacks it'),
      },
      { path: w.git(code, 'rev-parse', 'HEAD').trim(), reason: expect.stringContaining('not linked') },
    ],
  });
  const { entries } = w.json(['session', 'show', session.id]);
  expect(entries.filter(({ type }) => type === 'user').map(({ content }) => content)).toEqual([
    'Add cart',
    'Add tax',
  ]);
  const groups = w.json(['stats', '--by', 'checkpoint']).groups;
  expect(groups.map(({ tool_calls, model_calls }) => [tool_calls, model_calls])).toEqual([
    [1, 1],
    [1, 1],
  ]);
});

test("every agent that entire stores is read, through entire's short form where need be", () => {
  const w = new World().init();
  const textOf = (name) =>
    Array.isArray(SAMPLES[name].content) ? jsonLines(SAMPLES[name].content) : SAMPLES[name].content;
  const stored = {
    'Gemini CLI': 'gemini, document',
    OpenCode: 'opencode, export',
    Codex: 'codex, token counts',
    'Copilot CLI': 'copilot',
    Cursor: 'cursor, lines',
    'Factory AI Droid': 'droid',
    Pi: 'pi',
  };
  const created_at = '2026-03-02T12:00:00Z';
  const files = Object.assign(
    { 'ab/7/0/transcript.jsonl': textOf('entire, short form') },
    ...Object.entries(stored).map(([agent, sample], at) =>
      checkpoint(`ab/${at}/`, '0', `id-${at}`, textOf(sample), { agent, created_at }),
    ),
    checkpoint('ab/7/', '0', 'quill-1', '{"step":1}\n', { agent: 'Quill', created_at }),
  );
  // A large document is split into documents.
  const { info, messages } = JSON.parse(textOf('opencode, export'));
  files['ab/1/0/full.jsonl'] = JSON.stringify({ info, messages: messages.slice(0, 1) });
  files['ab/1/0/full.jsonl.001'] = JSON.stringify({ info, messages: messages.slice(1) });
  const code = repositoryWith(w, 'shop', 'entire/checkpoints/v1', files);

  expect(w.json(['import', '--from', 'entire', code])).toMatchObject({ imported: 8, skipped: [], empty: [] });
  const { sessions } = w.json(['session', 'list']);
  expect(
    sessions
      .map(({ agent }) => agent)
      .sort()
      .join(' '),
  ).toBe('codex copilot cursor droid gemini opencode pi quill');
  expect(sessions.map(({ started_at }) => started_at.slice(0, 10))).toEqual(Array(8).fill('2026-03-02'));
  expect(w.json(['stats'])).toMatchObject({ prompts: 8, tool_calls: 8 });
  expect(w.json(['import', '--from', 'entire', code])).toMatchObject({
    imported: 0,
    updated: 0,
    unchanged: 8,
  });
});

test("the agent's own transcript takes the place of entire's short form", () => {
  const w = new World().init();
  const session = new ClaudeSession({ id: sessionId(1) }).prompt(PROMPT).answer('Rounding.');
  const short = SAMPLES['entire, short form'].content.map((line) => ({ ...line, agent: 'claude-code' }));
  const code = repositoryWith(w, 'shop', 'entire/checkpoints/v1', {
    ...checkpoint('ab/1/', '0', session.id, undefined),
    'ab/1/0/transcript.jsonl': jsonLines(short),
  });
  expect(w.json(['import', '--from', 'entire', code]).imported).toBe(1);
  expect(w.json(['import', session.write(w.home)]).updated).toBe(1);
  expect(w.json(['import', '--from', 'entire', code]).updated).toBe(0);
  expect(w.json(['stats'])).toMatchObject({ sessions: 1, prompts: 1, tool_calls: 0, model_calls: 1 });
  expect(w.json(['verify']).problems).toEqual([]);
});

test('an ox ledger gives its sessions with their summaries, and names what LFS never fetched', () => {
  const w = new World().init();
  const { file, content } = SAMPLES['ox, flat'];
  const ox = repositoryWith(w, 'ox', 'main', {
    [`sessions/${file}`]: jsonLines(content),
    [`sessions/${file.replace('raw.jsonl', 'summary.json')}`]: JSON.stringify({
      title: 'Café totals',
      summary: 'Found it.',
      outcome: 'success',
      aha_moments: [{ seq: 99 }],
    }),
    [`sessions/${SAMPLES['ox, nested'].file}`]: jsonLines(SAMPLES['ox, nested'].content),
    'sessions/2026-03-03T10-00-dev-Ox14/raw.jsonl':
      'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n',
  });
  w.git(w.dir, 'clone', '-q', '--bare', ox, 'ox.git');
  expect(w.json(['import', '--from', 'ox', w.path('ox.git')])).toMatchObject({
    imported: 2,
    skipped: [{ path: expect.stringContaining('ox.git:sessions/'), reason: expect.stringContaining('LFS') }],
  });
  expect(w.json(['session', 'list']).sessions.map(({ title }) => title)).toContain('Café totals');
  expect(w.json(['import', '--from', 'ox', ox])).toMatchObject({ imported: 0, updated: 0, unchanged: 2 });
});
