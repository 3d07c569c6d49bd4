import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagedFiles } from '../../../../store/base/packaged-files.js';
import { jsonSchemas } from '../../../../store/records/json-schemas.js';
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
