import { expect, test } from 'vitest';
import { createRedactor } from '../../../store/redact/redactor.js';
import { githubToken, madeUp } from '../../support/made-up.js';

const redactor = createRedactor();
const fill = (pattern) => madeUp(pattern).text;
const wrapped = (text, lineBreak) => text.match(/.{1,64}/g).join(lineBreak);
const address = btoa(fill('postgres://app:{a14}@db/x'));
const settings = btoa(fill(`${'# The settings of the till.\n'.repeat(5)}API_KEY={a32}\nDEBUG=false\n`));

// What stands in ‹…› must be hidden, and all else must stay.
const TEXTS = [
  `DATABASE_URL: ‹${address}›\nPORT: 80`,
  `echo ‹${btoa(githubToken())}› | base64 -d`,
  `https://example.com/cb?state=‹${Buffer.from(fill('{"a":"???>>>","password":"{a16}"}')).toString('base64url')}›&x=1`,
  `‹${wrapped(settings, '\n')}›\nDone.`,
  `env: |\n  ‹${wrapped(settings, '\r\n  ')}›\r\nnext: 1`,
  `twice: ‹${btoa(address)}›`,
  `‹${btoa(fill('ada:{a16}9'))}›`,
  `{"auths": {"example.com": {"auth": "‹${btoa('ada:plum')}›"}}}`,
  `apiVersion: v1\ndata:\n  pin: ‹${btoa('plum')}›\n  blob: "‹${fill('{b44}')}›"\nkind: Secret\nmetadata:\n  name: till\n---\nkind: ConfigMap\ndata:\n  mode: fast`,
  `items:\n- data:\n    mode: fast\n  kind: ConfigMap\n- data:\n    pin: ‹${btoa('plum')}›\n  kind: Secret\n`,
  `     1\tkind: Secret\n     2\tdata:\n     3\t  pin: ‹${btoa('plum')}›\n     4\ttype: Opaque`,
  `{\n "data": {\n  "pin": "‹${btoa('plum')}›"\n },\n "kind": "Secret"\n}`,

  btoa('Nothing in this sentence is a secret of any kind.'),
  btoa('password = os.environ["DB_PASSWORD"]'),
  btoa('cursor:v2:OpK5MjAyNi0wMy0wMg'),
  btoa('PullRequest:4815162342'),
  fill('sha512-{b86}== {h64} data:image/png;base64,iVBORw0KGgo{b400}'),
  'kind: Secret\ndata:\n  pin: {{ .Values.pin | b64enc }}\n  other: <base64>',
];

test.each([
  ['a text', (text) => redactor.text(text)],
  ['a record', (text) => redactor.value({ output: text }).output],
])('in %s, base64 that holds a credential is hidden once, and other base64 stays', (_, redact) => {
  const shown = TEXTS.map((text) => redact(text.replace(/[‹›]/g, '')));
  expect(shown.map((text) => text.replace(/\[REDACTED\w*\]/g, '█'))).toEqual(
    TEXTS.map((text) => text.replace(/‹[^]*?›/g, '█')),
  );
  expect(shown.map(redact)).toEqual(shown);
});

test('a short run is found wherever it stands, also behind a path', () => {
  const encoded = btoa('PASSWORD=plum77');
  for (let at = 0; at < 24; at++) {
    for (const text of [`${'.'.repeat(at)}${encoded}`, `/${'x'.repeat(at)}/${address} and more`])
      expect(redactor.jsonLine({ text })).toContain('[REDACTED_ENCODED_SECRET]');
  }
});
