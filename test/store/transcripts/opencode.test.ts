import Sqlite from 'libsql';
import { expect, test } from 'vitest';
import { read, scratchFile, scratchFolder } from '../../support/reading.js';
import { World } from '../../support/world.js';
import { ANSWER, OPENCODE_EXPORT, PROMPT } from './samples.js';

const { info, messages } = OPENCODE_EXPORT;
const START = info.time.created;
const TOKENS = messages[1].info.tokens;

/** The sample session as a tree of files. The first versions had another layout. */
function treeFiles(top, isFirstLayout = false) {
  const below = isFirstLayout ? `${top}/session` : top;
  const files = {
    [`${top}/session/${isFirstLayout ? 'info' : 'p1'}/ses_1.json`]: {
      ...info,
      share: { url: 'private-address' },
    },
  };
  for (const message of messages) {
    files[`${below}/message/ses_1/${message.info.id}.json`] = message.info;
    for (const part of message.parts)
      files[`${below}/part/${isFirstLayout ? 'ses_1/' : ''}${message.info.id}/${part.id}.json`] = part;
  }
  return Object.entries(files).map(([name, content]) => [name, JSON.stringify(content, null, 2)]);
}

function databaseAt(file, rows) {
  const database = new Sqlite(file);
  database.exec(`
    CREATE TABLE session (id, project_id, parent_id, directory, title, time_created, time_updated);
    CREATE TABLE message (id, session_id, time_created, time_updated, data);
    CREATE TABLE part (id, message_id, session_id, time_created, time_updated, data);
    CREATE TABLE session_v2 (id, project_id, parent_id, fork_session_id, directory, title, time_created, time_updated);
    CREATE TABLE session_message (id, session_id, type, time_created, time_updated, data)`);
  for (const [table, ...values] of rows)
    database.prepare(`INSERT INTO ${table} VALUES (${values.map(() => '?').join()})`).run(values);
  database.close();
  return file;
}

const firstVersionRows = [
  ['session', 'ses_1', 'p1', null, info.directory, info.title, START, START],
  ...messages.flatMap(({ info: { id, ...data }, parts }) => [
    ['message', id, 'ses_1', data.time.created, data.time.created, JSON.stringify(data)],
    ...parts.map(({ id: part, ...rest }) => ['part', part, id, 'ses_1', START, START, JSON.stringify(rest)]),
  ]),
];
const session = (id, second, { parent = null, fork = null } = {}) => [
  'session_v2',
  id,
  'p1',
  parent,
  fork,
  info.directory,
  id,
  START + second * 1000,
  START + second * 1000,
];
function message(id, of, type, second, data) {
  const created = START + second * 1000;
  return ['session_message', id, of, type, created, created, JSON.stringify({ time: { created }, ...data })];
}
const answer = (...content) => ({ model: { id: 'gpt-5' }, tokens: TOKENS, content });
const call = (name, input, state) => ({
  type: 'tool',
  name,
  state: { status: 'completed', input, ...state },
});
/** What version 2 makes of the sample's messages. */
const copies = (prefix, of) => [
  message(`${prefix}_1`, of, 'user', 1, { text: PROMPT }),
  message(
    `${prefix}_2`,
    of,
    'assistant',
    2,
    answer(call('bash', { command: 'make test' }, { metadata: { exit: 2 } }), { type: 'text', text: ANSWER }),
  ),
];

test.each([
  ['storage', false],
  ['project/shop/storage', true],
])('the tree of files in %s is read', async (top, isFirstLayout) => {
  const folder = scratchFolder();
  const [first] = treeFiles(top, isFirstLayout).map(([name, content]) => scratchFile(name, content, folder));
  expect(await read(first)).toMatchObject({
    prompts: [PROMPT],
    tokens: [70, 20, 30, 0],
    facts: { title: 'Totals', cwd: info.directory },
  });
});

test('a session counts once in all its forms, through an upgrade and a fork', () => {
  const w = new World().init();
  const write = (name, content) => scratchFile(`.local/share/opencode/${name}`, content, w.home);
  const tree = treeFiles('storage');
  for (const [name, content] of tree.slice(0, 3)) write(name, content);
  expect(w.json(['import']).imported).toBe(1);
  // An answer does not touch the session's own file.
  for (const [name, content] of tree.slice(3)) write(name, content);
  expect(w.json(['import']).updated).toBe(1);
  w.daybook(['import', write('export.json', JSON.stringify(OPENCODE_EXPORT))]);
  expect(w.json(['stats'])).toMatchObject({ sessions: 1, prompts: 1, tool_calls: 1, model_calls: 1 });

  databaseAt(write('opencode.db', ''), [
    ...firstVersionRows,
    session('ses_1', 0),
    ...copies('msg', 'ses_1'),
    message('msg_3', 'ses_1', 'system', 2, { text: 'The tools have changed.' }),
    message('msg_4', 'ses_1', 'user', 5, { text: 'Look further.' }),
    message(
      'msg_5',
      'ses_1',
      'assistant',
      6,
      answer(call('subagent', { agent: 'general' }, { metadata: { sessionID: 'ses_2' } })),
    ),
    session('ses_2', 7, { parent: 'ses_1' }),
    message('msg_6', 'ses_2', 'assistant', 8, answer({ type: 'text', text: 'Seen.' })),
    session('ses_3', 20, { fork: 'ses_1' }),
    ...copies('copy', 'ses_3'),
    message('msg_7', 'ses_3', 'user', 21, { text: 'Try another way.' }),
  ]);
  expect(w.json(['import'])).toMatchObject({ imported: 1, updated: 1, skipped: [], unknown_types: {} });
  expect(w.json(['stats'])).toMatchObject({
    sessions: 2,
    prompts: 3,
    tool_calls: 2,
    failed_tool_calls: 1,
    model_calls: 3,
    tokens: { output: 60 },
  });
  expect(w.git(w.ledger, 'log', '--patch')).not.toContain('private-address');
});

test('a refused call is declined in either version, and an edit keeps its diff', async () => {
  const refused = (error) => call('shell', { command: 'rm -r build' }, { status: 'error', error });
  const file = databaseAt(scratchFile('opencode.db', ''), [
    session('ses_1', 0),
    message(
      'msg_1',
      'ses_1',
      'assistant',
      1,
      answer(
        refused('The user rejected permission to use this specific tool call.'),
        refused({ type: 'permission.rejected', message: 'Rejected.' }),
        refused({ type: 'tool.execution', message: 'No shell.' }),
        call(
          'edit',
          { path: 'a.js' },
          { metadata: { files: [{ file: 'a.js', patch: '@@ -1 +1,2 @@\n-a\n+b\n+c' }] } },
        ),
      ),
    ),
  ]);
  const { tools } = await read(file);
  expect(tools.map(({ declined, is_error }) => (declined ? 'declined' : is_error))).toEqual([
    'declined',
    'declined',
    true,
    false,
  ]);
  expect(tools[2].tool_output).toBe('No shell.');
  expect(tools[3].changes).toMatchObject([{ path: 'a.js', added: 2, removed: 1 }]);
});

test("Kilo's sessions are its own, and one that was filed as OpenCode's is renamed and not repeated", () => {
  const w = new World().init();
  w.daybook(['import', databaseAt(scratchFile('copy.db', ''), firstVersionRows)]);
  const [{ name, agent }] = w.json(['session', 'list']).sessions;
  expect(agent).toBe('opencode');
  databaseAt(scratchFile('.local/share/kilo/kilo.db', '', w.home), firstVersionRows);
  expect(w.json(['import'])).toMatchObject({ imported: 0, updated: 1 });
  w.daybook(['import', scratchFile('export.json', JSON.stringify(OPENCODE_EXPORT))]);
  expect(w.json(['session', 'list']).sessions).toMatchObject([{ name, agent: 'kilo', prompts: 1 }]);
  expect(w.json(['verify']).problems).toEqual([]);
});
