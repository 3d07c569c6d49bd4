// A ledger with a session of each kind that the viewer shows in a way of its own.
import { checkpointPath } from '../../store/records/checkpoints/checkpoint.js';
import { OPENCODE_EXPORT } from '../store/transcripts/samples.js';
import { startModel } from '../support/agents/model.mjs';
import { sessionId } from '../support/history.js';
import { ClaudeSession } from '../support/transcripts.js';
import { writeFile } from '../support/world.js';

export const TYPED = [
  'Fix src/__init__.py and *.js or *.ts, as <b>here</b>: https://example.com/a_b_c.',
  '# no heading',
  '    indented \\d+ `code`',
  '',
  '1. one',
  '```mermaid',
  'graph LR',
  '  A --> B',
  '```',
].join('\n');

const REFUSAL = "The user doesn't want to proceed with this tool use.";
const refused = (words) => `${REFUSAL} To tell you how to proceed, the user said:\n${words}`;
const THOUGHT = [{ type: 'thinking', thinking: 'Perhaps.' }];

function reviewedSession() {
  const questions = [{ question: 'Which store?' }, { question: 'Which port?' }];
  const answers = { 'Which store?': 'The __old__ one', 'Which port?': '8080' };
  const session = new ClaudeSession({ id: sessionId(1) })
    .prompt(TYPED)
    .answer(THOUGHT)
    .tool('Bash', { command: 'make lint' })
    .answer('It is **clean**.')
    .tool('Skill', { skill: 'review' })
    .answer('Reviewed.')
    .tool('Read', { file_path: '/home/dev/shop/a.js' })
    .tool('Bash', { command: 'make deploy' }, REFUSAL, { isError: true })
    .tool('Bash', { command: 'rm -r build' }, refused('Keep build/__cache__'), { isError: true })
    .tool('AskUserQuestion', { questions }, 'Answered.', { details: { questions, answers } })
    .tool('ExitPlanMode', { plan: '# Rewrite the cart\n\nAll of it.' }, refused('Too much'), {
      isError: true,
    });
  return session;
}

function openCodeSession(id, second, prompts) {
  const { info } = OPENCODE_EXPORT;
  const at = (seconds) => ({ created: info.time.created + seconds * 1000 });
  const messages = prompts.map(([text, seconds]) => ({
    info: { id: `msg_${id}_${seconds}`, role: 'user', time: at(seconds) },
    parts: [{ id: `prt_${id}_${seconds}`, type: 'text', text }],
  }));
  return JSON.stringify(
    { info: { ...info, id, title: `Totals in ${id}`, time: at(second) }, messages },
    null,
    2,
  );
}

/** Each copies the prompts of the one before, as OpenCode's forks do, and names no origin. */
export function openCodeForks(w) {
  const prompts = [
    ['Sum the cart', 1],
    ['Add tax', 11],
    ['Add shipping', 21],
  ];
  return ['ses_root', 'ses_fork', 'ses_last'].map((id, at) =>
    writeFile(w.path(`${id}.json`), openCodeSession(id, at * 10, prompts.slice(0, at + 1))),
  );
}

const priorHistory = (meta) =>
  [
    {
      _meta: {
        schema_version: '1',
        source: 'agent_reconstruction',
        agent_id: 'a1',
        agent_type: 'claude',
        ...meta,
      },
    },
    { seq: 1, type: 'user', content: 'Plan the heron page.', ts: '2026-03-01T10:00:00Z' },
    { seq: 2, type: 'tool', content: 'ls', tool_name: 'Bash', tool_input: '{"command":"ls"}' },
    { seq: 3, type: 'assistant', content: 'Planned.', ts: '2026-03-01T10:00:09Z' },
  ]
    .map((line) => `${JSON.stringify(line)}\n`)
    .join('');

async function talk(w, settings) {
  const model = await startModel({ script: { side: { text: 'I **heard**.' } }, port: 0, log: w.path('log') });
  const openai = `{base_url: "http://127.0.0.1:${model.address().port}/v1", model: gpt-4o}`;
  w.commit({ 'daybook.yaml': `${settings}agents: {openai: ${openai}}\n` });
  await w.later(['conversation', 'send', 'Night/Shift', 'Read __init__.py', '--provider', 'openai']);
  w.daybook(['conversation', 'reset', 'Night/Shift']);
  await w.later(['conversation', 'send', 'Night/Shift', 'Start again']);
  model.close().closeAllConnections();
}

function linkCommit(w, { session, turns }) {
  const checkpoint = {
    id: 'c0ffee123456',
    created_at: session.ended_at,
    updated_at: session.ended_at,
    project_id: '/home/dev/billing',
    branch: 'main',
    subject: 'Bill once',
    author: 'Kim',
    patch_id: null,
    commits: [{ sha: 'ab'.repeat(20), parent: null, inferred: false }],
    attribution: 'snapshots',
    turns: [{ session: session.short_id, turn: turns[0].id }],
    files: [],
  };
  w.commit({ [checkpointPath(checkpoint.id)]: JSON.stringify(checkpoint) });
}

/** Returns a function that gives a session's name for the agent's id of it. */
export async function fillViewerLedger(w) {
  const reviewed = reviewedSession();
  const long = new ClaudeSession({ id: sessionId(2), cwd: '/home/dev/billing', model: 'claude-opus-4-1' });
  for (let turn = 1; turn <= 45; turn++) long.prompt(`Step ${turn}.`).answer(`Done ${turn}.`);
  const elsewhere = new ClaudeSession({
    id: sessionId(3),
    cwd: '/home/lee/shop',
    start: '2026-04-02T10:00:00Z',
  })
    .prompt('Feed the heron.')
    .tool('TodoWrite', { todos: [{ content: 'Export it in __init__.py', status: 'pending' }] })
    .answer('Fed.')
    .tool('ExitPlanMode', { plan: '# Buy fish' }, REFUSAL, { isError: true });
  w.daybook([
    'import',
    ...[reviewed, long, elsewhere].map((each) => each.write(w.home)),
    ...openCodeForks(w),
  ]);
  for (const session_id of ['recalled', sessionId(3)])
    w.daybook(['capture-prior', writeFile(w.path('prior.jsonl'), priorHistory({ session_id }))]);

  // A colleague takes the first session over, hours later and on another branch.
  Object.assign(reviewed, { clock: reviewed.clock + 3 * 3_600_000, branch: 'tax' });
  w.git(w.ledger, 'config', 'user.name', 'lee-laptop');
  w.daybook(['import', reviewed.prompt('Add the tax.').answer('Added to __all__.').write(w.home)]);
  w.git(w.ledger, 'config', '--unset', 'user.name');

  const verdict = { outcome: 'partial', topics_found: ['Billing', 'tests'], quality_score: 0.8 };
  const summary = JSON.stringify({ title: 'Bill in steps', summary: 'It **works**.', ...verdict });
  w.daybook(['session', 'push-summary', sessionId(2), writeFile(w.path('summary.json'), summary)]);
  linkCommit(w, w.json(['session', 'show', sessionId(2)]));
  await talk(
    w,
    'format: 2\nsite: {timezone: Europe/Paris}\npeople: {Lee: [lee-laptop]}\nprojects: {Invoices: ["**/billing"]}\n',
  );
  const { sessions } = w.json(['session', 'list']);
  return (id) => sessions.find((session) => session.id === id).name;
}
