import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contextFromFile } from '../../../../store/records/workflows/template/context-file.js';
import { TemplateError } from '../../../../store/records/workflows/template/error.js';
import { renderTemplate } from '../../../../store/records/workflows/template/render.js';

const payload = {
  n: 3,
  big: 12345678,
  half: 0.5,
  name: 'Zoë',
  list: ['a', 'b'],
  map: { b: 2, a: null },
  raw: '{{.Env}}',
};
const contextOf = (Payload) =>
  contextFromFile(
    'context',
    JSON.stringify({ Event: { At: '2026-05-01T08:00:00Z', Payload }, Env: { A: 'x' } }),
  );
const render = (source, given = payload) =>
  renderTemplate(source.replaceAll('§', '.Event.Payload'), contextOf(given));

test.each([
  ['{{§.name | upper | printf "%5s!"}} {{len §.name}}', '  ZOË! 4'],
  ['{{§.big}} {{§.half}} {{printf "%d %.2f %q" §.n §.half §.name}}', '12345678 0.5 3 0.50 "Zoë"'],
  ['{{§.list}} {{§.map}} {{§.map.a}} {{toJson §.map}}', '[a b] map[a:<nil> b:2] <no value> {"a":null,"b":2}'],
  ['{{range $i, $v := §.list}}{{if $i}}, {{end}}{{$v}}{{else}}none{{end}}', 'a, b'],
  ['{{range §.list}}{{if eq . "b"}}{{break}}{{end}}{{.}}{{end}}', 'a'],
  ['{{if gt §.n 3}}x{{else if eq §.n 1 3}}y{{end}} {{and 0 §.absent}} {{or "" "z"}}', 'y 0 z'],
  ['{{§.absent | default "d"}} {{default "d" 0}} [{{index .Env "B"}}]', 'd 0 []'],
  ['a  {{- /* gone */ -}}  b {{define "t"}}<{{.}}>{{end}}{{template "t" §.n}}', 'ab <3>'],
  ['{{truncate 3 §.name}} {{§.raw}} {{.Event.At.Format "Jan 2"}}', 'Zo… {{.Env}} May 1'],
  ['{{0x1F}} {{017}} {{1_000}} {{0x1p-2}} {{-0X_1.8P+1}} {{0x.8p1}}', '31 15 1000 0.25 -3 1'],
])('%s', (source, expected) => expect(render(source)).toBe(expected));

test.each([
  '§.absent',
  '§.constructor',
  '§.__proto__',
  '§.name.length',
  '§.list.map',
  '.parts',
  '.Event.At.constructor',
  'process',
  'index §.list 2',
  'lt §.name 1',
])('{{%s}} is an error: a template reaches only data', (action) =>
  expect(() => render(`{{${action}}}`)).toThrow(TemplateError),
);

test('runaway templates are stopped', () => {
  expect(() => render('{{define "t"}}{{template "t"}}{{end}}{{template "t"}}')).toThrow(TemplateError);
  expect(() => render(`{{${'('.repeat(50_000)}1${')'.repeat(50_000)}}}`)).toThrow(TemplateError);
  expect(() => render(`{{$a := "xx"}}${'{{$a = print $a $a}}'.repeat(40)}`)).toThrow(/16 MB/);
});

test('any text renders or is refused with a template error', () => {
  const word = fc.constantFrom(
    ...'{{ }} {{- -}} if else end range with define template break ( ) | := = , $ $x . §.list §.map §.n "s" ` " \' /* */ 1 -2.5e3 0x nil true printf index slice len eq and toJson "%*d"'.split(
      ' ',
    ),
  );
  const source = fc.array(
    fc.oneof({ weight: 9, arbitrary: word }, fc.string({ maxLength: 3, unit: 'binary' })),
    { maxLength: 12 },
  );
  const property = fc.property(source, fc.boolean(), (words, isWrapped) => {
    try {
      expect(render(isWrapped ? `{{${words.join(' ')}}}` : words.join(' '))).toBeTypeOf('string');
    } catch (error) {
      expect(error).toBeInstanceOf(TemplateError);
    }
  });
  fc.assert(property, { numRuns: 5000 });
});

test('text and JSON pass through unchanged', () => {
  const property = fc.property(fc.string({ unit: 'grapheme' }), fc.jsonValue(), (text, value) => {
    const given = JSON.parse(JSON.stringify({ text, value }));
    expect(render('{{§.text}}', given)).toBe(text);
    expect(JSON.parse(`"${render('{{jsonEscape §.text}}', given)}"`)).toBe(text);
    expect(JSON.parse(render('{{toJson §.value | fromJson | toJson}}', given))).toEqual(given.value);
  });
  fc.assert(property);
});
