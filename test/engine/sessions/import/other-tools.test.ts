import { expect, test } from 'vitest';
import { SAMPLES } from '../../../store/transcripts/samples.js';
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
    skipped: [{ path: 'cd/0000000003/0/full.jsonl' }],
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
