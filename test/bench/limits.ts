// Each limit, just below and just above, with the heap capped.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { KB, MB } from '../../store/base/limits.js';
import { end, shell, workflowFiles } from '../support/definitions.js';
import { writeFile } from '../support/scratch.js';
import { ClaudeSession } from '../support/transcripts.js';
import { seconds } from './support.js';

const HEAP_MB = 512;

const words = (bytes) => 'a word. '.repeat(bytes / 8 + 1).slice(0, bytes);
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const printing = (bytes) => `yes 'a word.' | tr '\\n' ' ' | head -c ${bytes}`;

/** Each trial does its work at one size, and returns what Daybook objected to, if anything. */
const objection = (w, ...args) => {
  const { error, errors, warnings = [] } = w.json(args, { status: null });
  return error?.message ?? error ?? errors?.[0]?.message ?? warnings[0];
};

function validating(w, text) {
  writeFile(`${w.ledger}/workflows/w/workflow.yaml`, text);
  return w.json(['workflow', 'validate'], { status: null }).errors[0]?.message;
}
const definition = (nodes = [end('done')]) => Object.values(workflowFiles('w', nodes))[0];

function running(w, node) {
  w.commit(workflowFiles('w', [node]));
  return objection(w, 'run', 'w');
}

const importing = (w, lines) =>
  objection(w, 'table', 'import', 't', writeFile(w.path('t.csv'), lines.join('\n')));

async function posting(w, path, body) {
  w.commit(workflowFiles('w', [end('done')], { triggers: [{ type: 'webhook', path: '/hooks/w' }] }));
  const authorization = `Bearer ${w.json(['token', 'create', 'bench']).token}`;
  const server = w.start(['serve', '--engine', '--port', '0', '--json']);
  while (!server.stdout && server.child.exitCode === null) await sleep(50);
  const headers = {
    authorization,
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
  };
  const answer = await fetch(new URL(path, JSON.parse(server.stdout).url), { method: 'POST', headers, body });
  return answer.ok ? undefined : answer.text();
}
const ping = (bytes) => JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' }).padEnd(bytes);

// The largest size that must pass, the smallest that must not, what the objection must say, and the trial.
const LIMITS = {
  'A transcript record': [
    32 * MB - KB,
    32 * MB,
    /too large/,
    (w, bytes) => {
      const file = new ClaudeSession()
        .prompt('Go')
        .tool('Bash', { command: 'ls' }, words(bytes))
        .write(w.home);
      const { entries } = w.json(['session', 'show', w.json(['import', file]).sessions[0]]);
      return entries.find(({ kind }) => kind === 'placeholder')?.content;
    },
  ],
  'A file in the ledger': [
    45 * MB,
    45 * MB + 1,
    /45 MB/,
    (w, bytes) => running(w, shell('s', `${printing(bytes)} > $DAYBOOK_ARTIFACTS/a.txt`)),
  ],
  "A workflow's size": [
    MB,
    MB + 1,
    /1 MB/,
    (w, bytes) => validating(w, `${definition()}#`.padEnd(bytes, 'x')),
  ],
  'Its nodes': [
    1000,
    1001,
    /1,000 nodes/,
    (w, count) =>
      validating(
        w,
        definition(
          times(count, (at) => ({ id: `n${at}`, type: 'transform', engine: 'gotemplate', expression: 'x' })),
        ),
      ),
  ],
  'Its aliases': [
    100,
    101,
    /100/,
    (w, count) => validating(w, `${definition()}x: [&a 1${', *a'.repeat(count)}]`),
  ],
  'Its levels': [
    64,
    65,
    /64 levels/,
    (w, count) => validating(w, `${definition()}x: ${'['.repeat(count - 1)}${']'.repeat(count - 1)}`),
  ],
  "A template's output": [
    16 * MB,
    16 * MB + 1,
    /16 MB/,
    (w, bytes) => {
      const context = writeFile(w.path('c.json'), JSON.stringify({ Env: { TEXT: words(bytes - 1) } }));
      return objection(
        w,
        'workflow',
        'render',
        writeFile(w.path('t'), '{{.Env.TEXT}}.'),
        '--context',
        context,
      );
    },
  ],
  "A node's output": [16 * MB, 16 * MB + 1, /16 MB/, (w, bytes) => running(w, shell('s', printing(bytes)))],
  'An output kept in its run': [
    255 * KB,
    256 * KB,
    /^outputs\//,
    (w, bytes) =>
      running(w, shell('s', printing(bytes))) ?? w.git(w.ledger, 'ls-files').match(/outputs\/.*/)?.[0],
  ],
  "A table's rows": [
    1e6,
    1e6 + 1,
    /1,000,000/,
    (w, count) => importing(w, ['name,n', ...times(count, (at) => `Part ${at},${at}`)]),
  ],
  'Its columns': [
    200,
    201,
    /200/,
    (w, count) =>
      importing(
        w,
        ['column', 'cell'].map((word) => times(count, (at) => `${word} ${at}`).join()),
      ),
  ],
  'One row': [MB - KB, MB, /1 MB/, (w, bytes) => importing(w, ['text', words(bytes)])],
  "A webhook's body": [5 * MB, 5 * MB + 1, /5 MB/, (w, bytes) => posting(w, 'hooks/w', ping(bytes))],
  'An MCP request': [MB, MB + 1, /1 MB/, (w, bytes) => posting(w, 'mcp', ping(bytes))],
  'A page of a list': [
    5000,
    5001,
    /5,?000/,
    (w, count) => objection(w, 'session', 'list', '--limit', String(count)),
  ],
};

export default async (bench) => {
  for (const [name, [below, above, reason, trial]] of Object.entries(LIMITS)) {
    const timeAt = async (size, check) => {
      const w = bench.scratch().init();
      w.env.NODE_OPTIONS = `--max-old-space-size=${HEAP_MB}`;
      const time = await seconds(async () => check(await trial(w, size)));
      await w.close();
      return time;
    };
    const passing = await timeAt(below, (said) => assert.equal(said, undefined, `${name}: ${said}`));
    const refusing = await timeAt(above, (said) => assert.match(String(said), reason, `${name}: ${said}`));
    bench.report(`${name}, past the limit`, refusing, ' s', {
      note: `${passing.toFixed(2)} s just within it`,
    });
  }
};
