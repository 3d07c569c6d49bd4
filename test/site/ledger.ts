import { checkpointPath } from '../../store/records/checkpoints/checkpoint.js';
import { sessionId } from '../support/history.js';
import { ClaudeSession } from '../support/transcripts.js';
import { end, shell } from '../support/workflows.js';
import { writeFile } from '../support/world.js';

export const MARKUP = `<script>window.ran = 1</script><img src=x onerror="window.ran = 1"><style>*{display:none}`;
const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';

/** Fills a ledger with one of everything, with markup wherever a user's text goes. */
export function fillLedger(w) {
  const rich = new ClaudeSession({ id: sessionId(1), branch: `fix/${MARKUP}` })
    .prompt([
      { type: 'text', text: `Tidy the cart. ${MARKUP}` },
      { type: 'image', source: { type: 'base64', media_type: 'image/png', data: PIXEL } },
    ])
    .answer([{ type: 'thinking', thinking: 'Perhaps rounding.' }])
    .tool('Bash', { command: 'make test' }, `${MARKUP}\n`.repeat(20), { isError: true })
    .tool('Edit', {
      file_path: '/home/dev/shop/cart.js',
      old_string: 'let a = 1;',
      new_string: 'const a = 2;',
    })
    .tool('TodoWrite', { todos: [{ content: 'Round once', status: 'completed' }] })
    .answer(`[link](javascript:window.ran=1) ![far](https://example.com/a.png) ${MARKUP}`)
    .answer(
      '```js\nconst total = 1;\n```\n\n```mermaid\ngraph LR\n  Cart --> Total\n```\n\n```mermaid\nnot a diagram\n```',
    );
  const long = new ClaudeSession({
    id: sessionId(2),
    cwd: '/home/dev/billing',
    start: '2026-03-04T10:00:00Z',
  });
  for (let turn = 1; turn <= 45; turn++) {
    long
      .prompt(turn === 43 ? 'Find the kingfisher.' : `Step ${turn}.`)
      .tool('Read', { file_path: 'a.js' })
      .tool('Grep', { pattern: 'x' })
      .answer('Done.');
  }
  for (const session of [rich, long]) session.write(w.home);
  w.daybook(['import']);

  const nodes = [
    { id: 'pick', type: 'branch', expr: '{{.Event.Payload.fail}}' },
    shell('boom', 'echo "<script>window.ran = 1</script>" | tee "$DAYBOOK_ARTIFACTS/page.html"; exit 3'),
    end('done', MARKUP),
  ];
  const edges = [
    { from: 'pick', to: 'boom', case: 'yes' },
    { from: 'pick', to: 'done', case: 'default' },
  ];
  w.define('check', nodes, { edges, description: MARKUP });
  w.commit({ 'workflows/broken/workflow.yaml': 'name: [' });
  const [passed, failed] = ['no', 'yes'].map((fail) => w.run('check', [`fail=${fail}`]).run_id);

  const rows = Array.from({ length: 150 }, (_, at) => ({
    title: at ? `Part ${at + 1}` : MARKUP,
    price: at === 1 ? null : (at % 40) / 4,
    sold: at % 3 === 0,
  }));
  w.daybook(['table', 'import', 'parts', writeFile(w.path('rows.json'), JSON.stringify(rows))]);
  const [longName, richName] = w.json(['session', 'list']).sessions.map(({ name }) => name);
  return { rich: richName, long: longName, passed, failed, commit: linkCommit(w, richName) };
}

/** Records a code commit that holds two lines from the session's first turn, and one from a person. */
function linkCommit(w, name) {
  const { session, turns } = w.json(['session', 'show', name]);
  const id = 'c0ffee123456';
  const checkpoint = {
    id,
    created_at: session.ended_at,
    updated_at: session.ended_at,
    project_id: session.project_id,
    branch: session.branch,
    subject: `Round once. ${MARKUP}`,
    author: MARKUP,
    patch_id: null,
    commits: [{ sha: 'ab'.repeat(20), parent: null, inferred: true }],
    attribution: 'snapshots',
    turns: [{ session: session.short_id, turn: turns[0].id }],
    files: [
      {
        path: `cart/${MARKUP}.js`,
        runs: [
          { line: 1, turn: 0, hashes: 'a1a1a1 b2b2b2' },
          { line: 3, turn: null, hashes: 'c3c3c3' },
        ],
      },
    ],
  };
  w.commit({ [checkpointPath(id)]: JSON.stringify(checkpoint) });
  return id;
}
