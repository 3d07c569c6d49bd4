import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { printedBy, printerOf } from '../../../store/redact/printed/commands.js';
import { createRedactor } from '../../../store/redact/redactor.js';
import { madeUp } from '../../support/made-up.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { workflowFiles, Workshop } from '../../support/workflows.js';
import { jsonLines, World, writeFile } from '../../support/world.js';
import { PRINTED } from './printed-corpus.js';

const value = (seed) => madeUp('{a24}', seed).text;
const objects = (w) => w.git(w.ledger, 'cat-file', '--batch-all-objects', '--batch');

function hide(command, output) {
  const printer = printerOf(command);
  const redactor = createRedactor().withPrinted(printer ? printedBy(printer, output) : []);
  return redactor.text(output).replace(/\[REDACTED\w*\]/g, '█');
}

test('of what a command prints, the credential is hidden and nothing else', () => {
  const wrong = PRINTED.flatMap(([command, pattern]) => {
    const marked = madeUp(pattern.replaceAll('⟦', '‹').replaceAll('⟧', '›'), command).text;
    const shown = hide(command, marked.replace(/[‹›]/g, ''));
    return shown === marked.replace(/‹.*?›/g, '█') ? [] : [[command, shown]];
  });
  expect(wrong).toEqual([]);
});

function codexSession(id, ...payloads) {
  const meta = { id, timestamp: '2026-03-02T10:00:00Z', cwd: '/home/dev/shop', cli_version: '0.50.0' };
  const records = [
    ['session_meta', meta],
    ['event_msg', { type: 'user_message', message: 'Go' }],
    ...payloads,
  ];
  return jsonLines(records.map(([type, payload]) => ({ timestamp: meta.timestamp, type, payload })));
}

test('no copy of a printed value is stored, whichever record, stream or import it comes in', () => {
  const w = new World().init();
  const names = ['copied', 'labelled', 'typed', 'background', 'subagent', 'array', 'by hand'];
  const [copied, labelled, typed, background, inSubagent, array, byHand] = names.map(value);
  const session = new ClaudeSession()
    .prompt('Set up the till.')
    .add({ type: 'progress', data: { type: 'bash_progress', output: copied } })
    .prompt('padding '.repeat(600_000))
    .tool('Bash', { command: 'op read op://dev/till/pin' }, copied, { details: { stdout: copied } })
    .tool('Bash', { command: 'env | grep TILL' }, `TILL_API_KEY=${labelled}`)
    .prompt('<bash-input>gh auth token</bash-input>')
    .prompt(`<bash-stdout>${typed}</bash-stdout><bash-stderr></bash-stderr>`)
    .tool('Bash', { command: 'heroku auth:token' }, 'Command running in background with ID: b7f3')
    .tool('BashOutput', { bash_id: 'b7f3' }, `<status>completed</status>\n<stdout>\n${background}\n</stdout>`)
    .tool('Bash', { command: 'git rev-parse HEAD' }, value('ordinary'))
    .answer(`They are ${copied}, ${labelled} and ${inSubagent}.`);
  session.write(w.home);
  session
    .subagent('a1')
    .prompt('Look')
    .tool('Bash', { command: 'echo $TILL_TOKEN' }, inSubagent)
    .write(w.home);
  const call = { name: 'shell', call_id: 'call_1', arguments: '{"command":["bash","-lc","gh auth token"]}' };
  const output = JSON.stringify({ output: `${array}\n`, metadata: { exit_code: 0 } });
  const ownCommand = { source: 'user_shell', call_id: 'own', command: ['printenv', 'TILL_API_KEY'] };
  writeFile(
    join(w.home, '.codex/sessions/2026/03/02/rollout-a.jsonl'),
    codexSession(
      'cccccccc-0000-4000-8000-000000000001',
      ['response_item', { type: 'function_call', ...call }],
      ['response_item', { type: 'function_call_output', call_id: 'call_1', output }],
      ['event_msg', { type: 'exec_command_end', ...ownCommand, aggregated_output: byHand, exit_code: 0 }],
    ),
  );
  expect(w.json(['import']).imported).toBe(2);

  session.tool('Bash', { command: `./till ${copied} ${btoa(`ada:${typed}`)}` }).write(w.home);
  expect(w.json(['import']).updated).toBe(1);
  const stored = objects(w);
  expect(names.filter((name) => stored.includes(value(name)))).toEqual([]);
  expect([btoa(`ada:${typed}`), value('ordinary')].map((text) => stored.includes(text))).toEqual([
    false,
    true,
  ]);
  fs.rmSync(join(w.ledger, '.git/daybook/imports.json'));
  expect(w.json(['import']).unchanged).toBe(2);
  expect(w.json(['verify']).problems).toEqual([]);
});

test('a scan finds a printed value that is already stored, and apply hides it', () => {
  const w = new World().init();
  w.commit({ 'daybook.yaml': `format: 1\nredact: { allow: [${value('old')}] }` });
  new ClaudeSession().prompt('Go').tool('Bash', { command: 'gh auth token' }, value('old')).write(w.home);
  w.json(['import']);
  w.commit({ 'daybook.yaml': 'format: 1\n' });
  expect(w.daybook(['redact', 'scan'], { status: 1 }).stdout).toContain('printed-secret');
  w.daybook(['redact', 'apply', '--yes']);
  expect(w.git(w.ledger, 'log', '--patch', '--', 'sessions')).not.toContain(value('old'));
});

test("a step's printed credential reaches the next step, and not the record", () => {
  const w = new Workshop().init();
  const secret = writeFile(w.path('api-token'), value('step'));
  const nodes = [
    { id: 'fetch', type: 'shell', command: ['sh', '-c', `cat ${secret}`] },
    {
      id: 'use',
      type: 'shell',
      command: ['sh', '-c', `echo got $0; test $0 = "$(cat ${secret})"`, '{{.Node.fetch.stdout}}'],
    },
  ];
  w.commit(workflowFiles('till', nodes));
  const { status, outputs } = w.json(['run', 'till']);
  expect([status, outputs.use.stdout]).toEqual(['success', 'got [REDACTED_SECRET]\n']);
  expect(objects(w).includes(value('step'))).toBe(false);
});
