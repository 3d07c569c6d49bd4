// Inputs that are hard to read or to store.
import { shell } from './definitions.js';

export const nested = (levels, inner = '1') => `${'{"a":'.repeat(levels)}${inner}${'}'.repeat(levels)}`;

/** Each request file, and what the error of its run must say. */
export const BAD_REQUESTS = {
  'deep.json': [nested(100_000), 'nests more than 64 levels'],
  'deep.yaml': [`a: ${'['.repeat(1_000_000)}`, 'nests more than 64 levels'],
  'indented.yaml': [`a:\n${'- '.repeat(65)}1\n`, 'nests more than 64 levels'],
  'large.json': [`{"a":"${'x'.repeat(5 * 2 ** 20)}"}`, 'larger than the limit of 5 MB'],
  'long.yaml': [`a: [${'1,'.repeat(2_000_000)}]`, '500,000 tokens'],
  'aliases.yaml': [
    Array.from({ length: 2000 }, (_, at) => `a${at}: [&a${at} 1, *a${at}]\n`).join(''),
    '100 aliases',
  ],
  'twice.yaml': ['a: 1\nb: {c: 1}\na: 2\n', 'twice.yaml:3: this is not valid YAML: Map keys must be unique'],
  'loop.yaml': ['a: &self [*self]\n', 'contains itself'],
  'zeros.json': [Buffer.alloc(1000), 'zeros.json'],
};

/** A step that leaves artifacts which no ledger could hold under their own names. */
export const oddArtifacts = shell(
  'odd',
  String.raw`cd "$DAYBOOK_ARTIFACTS"
  for name in acme-report.txt globex-report.txt a.txt A.txt 'what?.txt' con.txt 'GIT~1' .gitattributes "$(printf 'caf\351')"
  do echo text > "$name"; done
  mkdir .git; echo text > .git/config; ln -s /etc/hostname link`,
);
