import fs from 'node:fs';
import { expect, test } from 'vitest';
import { templateNames } from '../../../../store/records/create-workflow.js';
import { end, shell, Workshop } from '../../../support/workflows.js';

test('every starter workflow and template is valid, and passes its own tests', () => {
  const w = new Workshop();
  w.daybook(['init', w.ledger]);
  expect(w.json(['verify'])).toMatchObject({ problems: [], warnings: [] });
  for (const name of templateNames()) w.daybook(['workflow', 'new', name, '--template', name]);
  const { workflows } = w.json(['workflow', 'test']);
  expect(workflows.filter(({ tests }) => tests.length === 0)).toEqual([]);
  expect(workflows).toHaveLength(templateNames().length + 5);
});

test('a test uses mocks and scratch tables, and leaves the ledger alone', () => {
  const w = new Workshop().init();
  const nodes = [
    shell('fetch', `touch ${w.path('ran')}`),
    { id: 'add', type: 'datatable_insert', table: 'notes', row: { text: '{{.Node.fetch.stdout}}' } },
    { id: 'count', type: 'datatable_count', table: 'notes' },
    end('unreached'),
  ];
  const Node = { fetch: { stdout: 'hi' } };
  const tests = {
    a: {
      input: { Node },
      tables: { notes: [{ text: 'seed' }] },
      expected_output: { count: { count: '2', result: 2 } },
    },
    b: {
      input: { Node: { fetch: { _error: 'down' } } },
      assertions: [{ subject: 'status', operator: '==', value: 'failed' }],
    },
    c: {
      input: { Node },
      assertions: [{ subject: 'node.add.row.text', operator: 'eq', value: 'bye' }, { operator: 'is' }],
    },
    d: {},
  };
  w.commit({
    'tables/notes/schema.yaml': 'columns: [{name: text}]',
    ...Object.fromEntries(
      Object.entries(tests).map(([name, test]) => [
        `workflows/w/__tests__/${name}.json`,
        JSON.stringify(test),
      ]),
    ),
  });
  w.define('w', nodes, {
    edges: [
      { from: 'fetch', to: 'add' },
      { from: 'add', to: 'count' },
    ],
  });
  const head = w.git(w.ledger, 'rev-parse', 'HEAD');

  const [result] = w.json(['workflow', 'test', 'w'], { status: 1 }).workflows;
  expect(result).toMatchObject({ coverage: 0.75, uncovered: ['unreached'] });
  expect(result.tests.map(({ failures }) => failures)).toEqual([
    [],
    [],
    ['node.add.row.text is "hi", and should be "bye".', expect.stringContaining('"is" is not an operator')],
    [expect.stringContaining('"fetch" has no mock')],
  ]);
  expect(fs.existsSync(w.path('ran'))).toBe(false);
  expect(w.json(['workflow', 'test', 'w', '--live'], { status: 1 }).failed).toBe(1);
  expect(fs.existsSync(w.path('ran'))).toBe(true);
  expect(w.git(w.ledger, 'rev-parse', 'HEAD')).toBe(head);
  w.expectSound();
});

test('an accent compares the same as one character and as two', () => {
  const w = new Workshop().init();
  const assertions = ['==', '!='].map((operator) => ({
    subject: 'node.done.result',
    operator,
    value: 'Zoe\u0308',
  }));
  w.commit({ 'workflows/w/__tests__/a.json': JSON.stringify({ assertions }) });
  w.define('w', [end('done', 'Zo\u00eb')]);
  const [{ tests }] = w.json(['workflow', 'test', 'w'], { status: 1 }).workflows;
  expect(tests[0].failures).toEqual([expect.stringContaining('should not be')]);
});
