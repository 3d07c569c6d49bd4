import fs from 'node:fs';
import fc from 'fast-check';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { readInputs } from '../../cli/inputs.js';
import { prose } from '../../cli/session/prose.js';
import { orderOption, whereOption } from '../../cli/tables/conditions.js';
import { AGENTS } from '../../engine/agents/agents.js';
import { readVerdict } from '../../engine/workflows/nodes/agents/classify.js';
import { parseTestCase } from '../../engine/workflows/testing/test-case.js';
import { markupFor } from '../../site/text/markup.js';
import { DaybookError } from '../../store/base/errors.js';
import { isObject, tryParseJson } from '../../store/base/json.js';
import { packagePath } from '../../store/base/package.js';
import { decodeText } from '../../store/base/text/decode.js';
import { parseExactly } from '../../store/base/text/exact-json.js';
import { parseValues } from '../../store/base/text/values.js';
import { readTimeRange } from '../../store/queries/time-range.js';
import { parseHistory } from '../../store/records/sessions/capture/validate.js';
import { parseAnswer } from '../../store/records/sessions/summaries/answer.js';
import { readSheet } from '../../store/records/tables/import/read.js';
import { parseSchemaFile } from '../../store/records/tables/schema.js';
import { parseTimestamp } from '../../store/records/tables/timestamps.js';
import { evaluateCondition } from '../../store/records/workflows/condition.js';
import { renderTemplate } from '../../store/records/workflows/template/render.js';
import { readWorkflow } from '../../store/records/workflows/workflow.js';
import { createRedactor } from '../../store/redact/redactor.js';
import { parseRuleFile } from '../../store/redact/rule-file.js';
import { parseAddress } from '../../store/sync/url.js';
import { changeFromDiff, changesFromPatch } from '../../store/transcripts/entries/changes.js';
import { salvage } from '../../store/transcripts/reading/salvage.js';
import { githubToken } from '../support/made-up.js';
import { jsonLines } from '../support/world.js';
import { damaged, runs } from './mutate.js';

const content = (pattern) =>
  glob
    .sync(pattern, { cwd: packagePath('content'), absolute: true })
    .sort()
    .map((file) => fs.readFileSync(file, 'utf8'));

const workflow = (text) =>
  readWorkflow(
    'w',
    async (path) =>
      new Map(path === 'workflows/w' ? [[`${path}/workflow.yaml`, { content: Buffer.from(text) }]] : []),
  );

function hear(text) {
  for (const event of text.split('\n').map(tryParseJson).filter(isObject))
    for (const { headless } of AGENTS) headless?.readEvent(event, { text: '', tools: [] });
}

const DATA = { n: 3, s: 'é合', list: [1, 'a', null], map: { k: 1.5 } };
const MARKDOWN =
  '# Plan\n\n- [x] **one** [a](https://example.com "t")\n\n| a | b |\n| - | - |\n| `c` | ![i](x) |\n\n```mermaid\ngraph LR\nA-->B{c}\nB-- no -->A\n```\n';
const RULES =
  '```redact\nliteral "Bluebird" -> [PROJECT]\nregex "(?i)acme-(\\d{2,4}|[a-f]+)\\b" -> [ID]\n```\n';
const EVENTS = jsonLines([
  { type: 'assistant', session_id: 's', message: { content: [{ type: 'tool_use', name: 'Read' }] } },
  {
    type: 'result',
    result: 'Done',
    is_error: true,
    errors: ['no'],
    status: 'error',
    error: { message: 'no' },
  },
  { type: 'item.completed', item: { type: 'agent_message', text: 'Done' } },
  { type: 'error', sessionID: 's', part: { text: 'Done', tool: 'read' }, error: { data: { message: 'no' } } },
]);
const HISTORY = jsonLines([
  {
    _meta: {
      schema_version: '1',
      source: 'agent_reconstruction',
      agent_id: 'Ox12',
      captured_at: '2026-03-02T10:00:00Z',
    },
  },
  { seq: 1, type: 'user', content: 'Go', ts: '2026-03-02T10:00:00Z' },
  { seq: 2, type: 'tool', content: 'ls', tool_name: 'Bash', tool_input: 'ls', is_plan: false },
]);

const PARSERS = {
  'workflow.yaml': [workflow, ...content('**/workflow.yaml')],
  "a workflow's test": [(text) => parseTestCase('t.json', text), ...content('**/__tests__/*.json')],
  'a template': [
    (text) => renderTemplate(text, DATA),
    '{{- range $i, $v := .list}}{{if and $i (ne $i 2)}}{{printf "%5.2f|%-4q|%x" 1.5 $.s 255}}{{else}}{{break}}{{end}}{{end}}',
    '{{with .map}}{{index . "k" | toJson}}{{end}}{{/* c */}}{{slice .s 0 2}}{{len .list | lt 0x1f}}{{`raw`}}{{\'\\n\'}}',
  ],
  'a condition': [(text) => evaluateCondition(text, DATA), '{{.n}} >= 2.5', '"{{.s}}" == "a == b"'],
  'a schema': [(text) => parseSchemaFile('schema.yaml', text), ...content('**/schema.yaml')],
  'a sheet': [
    (text) => readSheet(Buffer.from(text), ['name'], {}),
    'name,price,day\n"Plate, ""wide""\none",1.50,2026-03-01\nCafé,2,2026-03-02\n',
    'sep=;\nname;price\nFork;1,5\nTotal;1,5\n',
    '[{"name": "Fork", "id": 12345678901234567890}, // last\n{"tags": ["a"]},]',
    '{"name": "Fork"}\n{"name": "Cup", "n": 1}\n',
  ],
  'a time in a table': [
    (text) => parseTimestamp(text, 'dmy'),
    '2026-03-02T10:00:00.123+05:30',
    '2/3/2026 10:00 PM',
    'Mar 2, 2026',
  ],
  '--where and --order': [
    (text) => [orderOption(), whereOption()].map((option) => option.parseArg(text)),
    'price:gte:1.5',
    'a=b:desc',
  ],
  '--since': [
    (since) => readTimeRange({ since, timezone: 'Europe/Paris' }),
    '7d',
    '2026-03-29',
    '2026-03-29T02:30:00.5+01:00',
  ],
  'an input': [
    (text) => readInputs({ readInput: async () => Buffer.from('a: 1') }, [text]),
    'tags=a,"b,\\"c",n=\'1\'',
    'k=@file',
    '@f.yaml',
  ],
  'a file of inputs': [
    (text) => parseValues('f', text),
    'a: &x [1, {b: 12345678901234567890}]\nc: *x\n',
    '{"a": [1, {"b": null}]}',
  ],
  'REDACT.md': [
    async (text) => createRedactor(await parseRuleFile('REDACT.md', text)).text('Bluebird, ACME-12 é😀'),
    RULES,
  ],
  'a prior history': [(text) => parseHistory('f', text), HISTORY],
  'a summary': [
    (text) => parseAnswer('f', text, [{ id: 'e1', type: 'user' }]),
    JSON.stringify({
      title: 'T',
      summary: 'S',
      key_actions: ['a'],
      outcome: 'success',
      quality_score: 0.5,
      aha_moments: [{ seq: 1, role: 'user', type: 'insight', highlight: 'h', why: 'w' }],
    }),
  ],
  "a remote's address": [
    (text) => parseAddress(text, '/'),
    'https://dev:pw@example.com:8443/a.git?x=1',
    'git@example.com:a/b.git',
  ],
  'a diff or patch': [
    (text) => [changeFromDiff('a', text), changesFromPatch(text)],
    '--- a\n+++ b\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n\\ No newline at end of file\n',
    '*** Begin Patch\n*** Update File: a\n*** Move to: b\n@@\n-b\n+c\n*** Add File: c\n+d\n*** End Patch\n',
  ],
  "a provider's events": [hear, EVENTS],
  "a model's verdict": [
    (text) => readVerdict({ output_cases: ['a', 'b'], normalize: true, fuzzy_match: true }, text),
    '{"verdict": "A", "confidence": "85%", "reasoning": "r"}',
  ],
  'Markdown for a terminal': [prose, MARKDOWN],
};

async function expectResultOrAdvice(parse) {
  try {
    await parse();
  } catch (error) {
    if (!(error instanceof DaybookError)) throw error;
    expect([error.message, error.fix]).not.toContain('');
  }
}

test.each(Object.keys(PARSERS))('%s, however damaged, is read or refused with advice', async (name) => {
  const [parse, ...samples] = PARSERS[name];
  for (const sample of samples) await parse(sample);
  await fc.assert(
    fc.asyncProperty(damaged(...samples), (text) => expectResultOrAdvice(() => parse(text))),
    runs(200),
  );
});

test('any bytes are decoded or refused with advice', () =>
  fc.assert(
    fc.asyncProperty(fc.uint8Array({ size: 'medium' }), (bytes) =>
      expectResultOrAdvice(() => decodeText(bytes)),
    ),
    runs(200),
  ));

test('salvage loses no character of a line', () =>
  fc.assert(
    fc.property(damaged(HISTORY.replaceAll('\n', '')), (line) => {
      const { leading, damaged, trailing } = salvage(line);
      const kept = [...leading, { line: damaged }, ...trailing].map((record) => record.line).join('');
      expect(kept.replace(/\s/g, '')).toBe(line.replace(/\s/g, ''));
    }),
    runs(500),
  ));

test('exact JSON accepts what JSON does', () =>
  fc.assert(
    fc.property(
      damaged('{"a": [12345678901234567890, -1.5e3], "b": "x 12345678901234567890\\""}'),
      (text) => {
        expect(parseExactly(text) === undefined).toBe(tryParseJson(text) === undefined);
      },
    ),
    runs(500),
  ));

test('a redacted record is the JSON that it says it is, without the token', () =>
  fc.assert(
    fc.property(damaged(HISTORY), (text) => {
      const line = `{"text": ${JSON.stringify(`${text} ${githubToken()}`)}, "value": ${tryParseJson(text.split('\n')[1] ?? '') ? text.split('\n')[1] : 0}}`;
      const record = createRedactor().record(line, JSON.parse(line));
      expect([JSON.parse(record.line), record.line.includes(githubToken())]).toEqual([record.value, false]);
    }),
    runs(500),
  ));

test('Markdown never becomes a script, a frame or a handler', () =>
  fc.assert(
    fc.property(
      damaged(
        `${MARKDOWN}\n<script>x</script> [a](javascript:x) ![" onerror="x](https://example.com/"><img)`,
      ),
      (text) => {
        const tags =
          markupFor()
            .markdown(text)
            .match(/<[^>]*>/g) ?? [];
        const unquoted = tags.map((tag) => tag.replace(/ href="(https?|mailto):[^"]*"|="[^"]*"/gi, ''));
        expect(unquoted.filter((tag) => /^<(script|img|iframe)| (on\w+|href|src)/i.test(tag))).toEqual([]);
      },
    ),
    runs(500),
  ));
