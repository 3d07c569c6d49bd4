// What people typed, and what they declined, in the shapes that the agents record them.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { read, scratchFile } from '../../support/reading.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { SAMPLES } from './samples.js';

const readClaude = (session) => read(scratchFile('session.jsonl', session.records));

function queue(session, operation, content = undefined, more = {}) {
  const timestamp = new Date(session.clock).toISOString();
  session.records.push({
    type: 'queue-operation',
    operation,
    content,
    timestamp,
    sessionId: session.id,
    ...more,
  });
  return session;
}

const attach = (session, prompt) =>
  session.add({
    type: 'attachment',
    attachment: { type: 'queued_command', prompt, commandMode: 'prompt', rowSource: 'local' },
  });

test('text beside a tool result is a prompt, and starts no branch', async () => {
  const session = new ClaudeSession().prompt('Run the tests.').tool('Bash', { command: 'make' });
  session.records.at(-1).message.content.push({ type: 'text', text: 'And the changelog.' });
  session.answer('Done.').prompt('Thanks.');
  const { prompts, entries } = await readClaude(session);
  expect(prompts).toEqual(['Run the tests.', 'And the changelog.', 'Thanks.']);
  expect(entries.filter(({ follows }) => follows !== undefined)).toEqual([]);
});

test('a queued prompt counts once, where it was delivered, and not if it was taken back', async () => {
  const session = new ClaudeSession().prompt('Start.');
  queue(queue(session, 'enqueue', 'Small font.'), 'enqueue', '<task-notification>Built</task-notification>');
  session.tool('Bash', { command: 'ls' });
  queue(queue(session, 'remove'), 'remove').answer('Noted.');
  queue(queue(session, 'enqueue', 'Never mind.'), 'popAll', 'Never mind.');
  queue(queue(session, 'enqueue', 'Print it.'), 'dequeue')
    .prompt('Print it.')
    .answer('Printed.');
  const { entries } = await readClaude(session);
  expect(entries.map(({ type, content }) => `${type} ${content.slice(0, 11)}`)).toEqual([
    'user Start.',
    'tool ls',
    'user Small font.',
    'system <task-notif',
    'assistant Noted.',
    'user Print it.',
    'assistant Printed.',
  ]);
});

test.each([{}, { reason: 'absorbed_mid_turn' }])(
  'a queued prompt that also has an attachment counts once, in either order (%o)',
  async (more) => {
    const session = new ClaudeSession().prompt('Start.');
    queue(queue(session, 'enqueue', 'One.'), 'enqueue', 'Two.').tool('Bash', { command: 'ls' });
    queue(queue(attach(session, 'One.'), 'remove', 'One.', more), 'remove', 'Two.', more);
    attach(session, 'Two.').answer('Both.');
    expect((await readClaude(session)).prompts).toEqual(['Start.', 'One.', 'Two.']);
  },
);

test("Gemini's prompt survives a hook's context in the same text", async () => {
  const message = (id, text) => ({
    id,
    timestamp: '2026-03-02T10:00:01Z',
    type: 'user',
    content: [{ text }],
  });
  const [header] = SAMPLES['gemini, log'].content;
  const records = [
    header,
    message('m1', '<hook_context>Be brief.</hook_context>\n\nRound the total.'),
    message('m2', '<hook_context>Only context.</hook_context>'),
  ];
  expect((await read(scratchFile('session.jsonl', records))).prompts).toEqual(['Round the total.']);
});

test("the agent's stock words for a refusal are not the person's reply", async () => {
  const refusal =
    "The user doesn't want to proceed. The user said:\nThe user wants to clarify these questions.";
  const session = new ClaudeSession().prompt('Ask.').tool('AskUserQuestion', {}, refusal, { isError: true });
  const [{ declined, reply }] = (await readClaude(session)).tools;
  expect([declined, reply]).toEqual([true, undefined]);
});

test('a declined call is no failure, changes nothing, and keeps what the person said', async () => {
  const refusal =
    "The user doesn't want to proceed with this tool use. To tell you how to proceed, the user said:\nUse cents.";
  const session = new ClaudeSession()
    .prompt('Tidy up.')
    .tool('Write', { file_path: 'a.js', content: 'x' }, refusal, { isError: true })
    .tool('Bash', { command: 'sleep 99' }, 'Exit code 137\n[Request interrupted by user for tool use]', {
      isError: true,
    })
    .tool('Bash', { command: 'cat log' }, `Exit code 1\n${refusal}`, { isError: true });
  expect((await readClaude(session)).tools).toMatchObject([
    { is_error: false, declined: true, reply: 'Use cents.', changes: undefined },
    { is_error: false, declined: true },
    { is_error: true },
  ]);
});

test.each([
  ['codex, bare items', /"output":".*?}}"/, '"output":"exec command rejected by user"'],
  ['gemini, document', /"status": ?"success"/, '"status":"cancelled"'],
  ['amp', /"status": ?"(done|error)"/, '"status":"rejected-by-user"'],
])('%s: a declined call is no failure', async (name, outcome, declined) => {
  const { file, content } = SAMPLES[name];
  const text = fs.readFileSync(scratchFile(file, content), 'utf8');
  const { tools } = await read(scratchFile(file, text.replace(outcome, declined)));
  expect(tools).toMatchObject([{ is_error: false, declined: true }]);
});

test('a result is shown though the transcript lacks its call, and only once if the call comes later', async () => {
  const [call, result] = new ClaudeSession().tool('Bash', { command: 'ls' }, 'cart.js').records;
  expect((await readClaude({ records: [result] })).tools).toMatchObject([
    { tool_name: 'tool', tool_output: 'cart.js' },
  ]);
  expect((await readClaude({ records: [result, call] })).tools).toMatchObject([
    { command: 'ls', tool_output: 'cart.js' },
  ]);
});
