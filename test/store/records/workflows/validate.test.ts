import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagedFiles } from '../../../../store/base/packaged-files.js';
import { jsonSchemas } from '../../../../store/records/json-schemas.js';
import { mermaidOf } from '../../../../store/records/workflows/mermaid.js';
import { readWorkflow } from '../../../../store/records/workflows/workflow.js';

const load = (content) =>
  readWorkflow(
    'w',
    async (path) =>
      new Map(
        path === 'workflows/w' ? [['workflows/w/workflow.yaml', { content: Buffer.from(content) }]] : [],
      ),
  );

const VALID = `name: Café
triggers: [{ type: manual }]
graph:
  entry: a
  nodes:
    - { id: a, type: end }
`;

test('every finding is reported at once, with its line, path and a suggestion', async () => {
  const { definition, findings } = await load(`name: Broken
triggers:
  - { type: cron, schedule: '61 * * * *' }
graph:
  entry: fetch
  nodes:
    - { id: fetch, type: http, timeout_secs: 5 }
    - { id: pick, type: branch, expr: '{{uper .Node.fetch.body}}' }
    - { id: done, type: shel }
  edges:
    - { from: fetch, to: pick }
    - { from: pick, to: fetch, case: again }
    - { from: pick, to: don, case: other }
`);
  expect(definition).toBeUndefined();
  const at = (line) =>
    findings
      .filter((finding) => finding.line === line)
      .map(({ path, message, fix }) => `${path} ${message} ${fix}`)
      .join('\n');
  expect(at(3)).toContain('never fires');
  expect(at(7)).toMatch(/graph\.nodes\[fetch]\.url[^]*|"timeout_sec"\?/);
  expect(at(7)).toContain('"timeout_sec"?');
  expect(at(8)).toContain('"upper"?');
  expect(at(9)).toContain('"shell"?');
  expect(at(13)).toContain('"done"?');
  expect(JSON.stringify(findings)).toMatch(/cycle/i);
  expect(JSON.stringify(findings)).toMatch(/default/);
});

test('the hash is the same however the file was saved, and whether or not it is enabled', async () => {
  const spellings = [
    `${VALID}enabled: true\n`,
    `\uFEFF${VALID.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\uFEFF${VALID}`, 'utf16le'),
    Buffer.from(VALID, 'latin1'),
    VALID.replaceAll('\n', '\r').replace('entry: ', 'entry:\u00A0'),
    `~~~yaml\n${VALID}~~~\n`,
  ];
  const { hash } = await load(VALID);
  for (const content of spellings) expect((await load(content)).hash).toBe(hash);
  expect((await load(VALID.replace('end', 'end, result: x'))).hash).not.toBe(hash);
});

test.each([
  ['1 MB', `${VALID}# ${'x'.repeat(2 ** 20)}`],
  [
    '1,000 nodes',
    VALID + Array.from({ length: 1000 }, (_, at) => `    - { id: n${at}, type: end }\n`).join(''),
  ],
  ['100', `${VALID}x: &a [1]\ny: [${'*a, '.repeat(101)}]`],
  ['64', `${VALID}x: ${'['.repeat(20_000)}${']'.repeat(20_000)}`],
])('a definition past the limit of %s is refused', async (limit, content) => {
  expect((await load(content)).findings).toMatchObject([
    { level: 'error', message: expect.stringContaining(limit) },
  ]);
});

test('the published schema takes the starter workflows, and refuses a node without its fields', async () => {
  const [, schema] = jsonSchemas().find(([path]) => path.includes('workflow'));
  const fits = new Ajv({ strict: false }).compile(JSON.parse(schema));
  const starters = (await packagedFiles('content')).filter(([path]) => path.endsWith('workflow.yaml'));
  expect(starters.filter(([, content]) => !fits(parse(content.toString()))).map(([path]) => path)).toEqual(
    [],
  );
  expect([fits(parse(VALID)), fits(parse(VALID.replace('end', 'http')))]).toEqual([true, false]);
});

/** `edges` are like `a>b` or `a>b:case`. A node's type is its name, and else it is a shell command. */
async function withEdges(edges, more = {}) {
  const links = edges.split(' ').map((edge) => edge.split(/[>:]/));
  const special = {
    ask: { type: 'approval' },
    ask2: { type: 'approval' },
    pick: { type: 'branch', expr: 'true' },
    end: { type: 'end' },
    ...more,
  };
  const ids = new Set([
    ...links.flatMap(([from, to]) => [from, to]),
    ...Object.values(more).flatMap(({ branches = [] }) => branches),
  ]);
  const nodes = [...ids].map((id) => ({ id, ...(special[id] ?? { type: 'shell', command: ['true'] }) }));
  const graph = {
    entry: links[0][0],
    nodes,
    edges: links.map(([from, to, verdict]) => ({ from, to, case: verdict })),
  };
  return load(JSON.stringify({ name: 'w', triggers: [{ type: 'manual' }], graph }));
}

test.for([
  ['ask>ship:default', 1],
  ['ask>ship:approved ask>log:rejected log>ship', 1],
  ['build>ask build>ship ask>ship:approved', 1],
  ['build>ask build>ask2 ask>ship:approved ask2>ship:approved', 2],
  ['both>ship', 1, { both: { type: 'parallel', branches: ['ask', 'build'] } }],
  ['build>ask join>ship', 1, { join: { type: 'merge', inputs: ['ask'] } }],
  ['ask>ship:approved', 0],
  ['ask>ship:approved ask>tell:default ship>tell', 0],
  ['ask>ask2:approved ask2>ship:approved', 0],
  ['pick>ask:true pick>ship:default ask>ship:approved', 0],
  ['ask>end:default', 0],
])('in %s, %i approvals do not stop what follows', async ([edges, count, more]) => {
  const { definition, findings } = await withEdges(edges, more);
  expect(definition).toBeDefined();
  expect(
    findings.filter(({ message }) => message.startsWith('"ship" runs even if the approval')),
  ).toHaveLength(count);
});

test('a flowchart puts the step after a parallel node behind its branches', async () => {
  const { definition } = await withEdges('both>ship', { both: { type: 'parallel', branches: ['a', 'b'] } });
  expect(mermaidOf(definition).match(/n\d --> n\d/g)).toEqual([
    'n2 --> n1',
    'n3 --> n1',
    'n0 --> n2',
    'n0 --> n3',
  ]);
});
