import { builtInRule, type Range } from '../rule.js';
import { isWordy } from './values.js';

const LANDMARK = new RegExp(
  [
    String.raw`-{4,5} ?(?<edge>BEGIN|END) [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)? ?-{0,5}`,
    String.raw`Private-Lines: \d+`,
    // How PKCS #1, PKCS #8, elliptic-curve and OpenSSH keys begin in base64, when their header is lost.
    String.raw`(?<![A-Za-z\d/])(?=(?:MII[A-Za-z\d+/]{3}IBA(?:AK|DAN)|MHcCAQEEI|MC4CAQAwBQYDK2V|MIGHAgEAMBMG|b3BlbnNzaC1rZXktdjE)[A-Za-z\d+/]{20})`,
  ].join('|'),
  'g',
);
const FOOTER = /-{4,5} ?END [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)? ?-{0,5}/;
const BASE64_RUN = /[A-Za-z\d+/]+={0,2}/g;
/** Another header ends a line too, so that a text full of them is read once. */
const LINE_BREAK = /\n|(?<!\\)\\+n|(?=-----BEGIN)/g;
const ARMOUR_FIELD = /\b(?:Proc-Type|DEK-Info|Version|Comment|Charset):/;
// A listing's line number, a diff's sign or a string's quotes, around at most one short run.
const SHORT_LINE = /^[\s\d→|:>#*"'`+-]*?(?<run>[A-Za-z\d+/=]*)(?:\\+r)?[\s"'`,;+\\]*$/d;
const LONGEST_LINE = 16_384;
const MOST_BLANK_LINES = 4;

/** Where key material stands in a line, whatever a listing, a diff or a log has put around it. */
function materialIn(line: string): Range | undefined {
  let range: Range | undefined;
  for (const { 0: run, index } of line.matchAll(BASE64_RUN)) {
    const continues = range && index - range[1] === 1 && (run.endsWith('=') || !isWordy(run));
    if (continues || (run.length >= 20 && !isWordy(run)) || run.length >= 60) {
      range = [range?.[0] ?? index, index + run.length];
    }
  }
  return range;
}

/** Where the key that continues at `from` ends; `from` itself if no key material follows. */
function endOfKey(text: string, from: number) {
  let end = from;
  let start = from;
  let blanks = 0;
  while (start < text.length && blanks <= MOST_BLANK_LINES) {
    const ahead = text.slice(start, start + LONGEST_LINE);
    LINE_BREAK.lastIndex = 0;
    const lineBreak = LINE_BREAK.exec(ahead);
    const whole = ahead.slice(0, lineBreak?.index);
    const footer = FOOTER.exec(whole);
    const line = whole.slice(0, footer?.index);
    const material = ARMOUR_FIELD.test(line) && !footer && line.length < 120 ? undefined : materialIn(line);
    const short = line.length < 100 ? SHORT_LINE.exec(line)?.indices?.groups?.run : undefined;
    const run = short ? line.slice(...short) : '';
    if (material) {
      end = start + material[1];
      blanks = 0;
    } else if (short && run.length >= 4 && (/[=\d]/.test(run) || !isWordy(run))) end = start + short[1];
    else if (!short && !footer && !ARMOUR_FIELD.test(line) && !(end > from && endsNext(ahead, whole))) break;
    else blanks++;
    if (footer) return end > from ? start + footer.index + footer[0].length : from;
    if (lineBreak?.[0] === '') break;
    start += whole.length + (lineBreak?.[0].length ?? 0);
  }
  return end;
}

const endsNext = (ahead: string, line: string) =>
  line.length < 200 && FOOTER.test(ahead.slice(line.length + 1, line.length + 200).split('\n')[0] ?? '');

/** Where a key begins of which only the last lines, before the footer at `footer`, are there. */
function startOfTail(text: string, footer: number, floor: number) {
  const from = Math.max(floor, footer - LONGEST_LINE);
  const lines = text.slice(from, footer).split('\n');
  let start = footer;
  let lineStart = footer + 1;
  for (const [back, line] of lines.reverse().entries()) {
    lineStart -= line.length + 1;
    const material = materialIn(line);
    if (material) start = lineStart + material[0];
    else if (back > 1) break;
  }
  return start;
}

function* findPrivateKeys(text: string): Iterable<Range> {
  const landmark = new RegExp(LANDMARK);
  for (let match, floor = 0; (match = landmark.exec(text)); floor = landmark.lastIndex) {
    const after = landmark.lastIndex;
    if (match.groups?.edge === 'END') {
      const start = startOfTail(text, match.index, floor);
      if (start < match.index) yield [start, after];
    } else {
      const end = endOfKey(text, after);
      if (end > after) yield [match.index, end];
      landmark.lastIndex = Math.max(end, match.index + 1);
    }
  }
}

export const privateKeyRule = builtInRule('private-key', {
  definition: 'a PEM, OpenSSH, PGP or PuTTY private key, whole or cut short',
  hints: {
    texts: ['PRIVATE KEY', 'Private-Lines', 'IBAAK', 'IBADAN', 'MHcCAQ', 'MC4CAQ', 'MIGHAg', 'b3BlbnNz'],
  },
  find: findPrivateKeys,
});

const ENCODED_PEM = /LS0tLS1CRUdJTi[A-Za-z\d+/]*={0,2}/g;

export const encodedPrivateKeyRule = builtInRule('encoded-private-key', {
  definition: 'a PEM private key in base64, as a kubeconfig holds it',
  hints: { texts: ['LS0tLS1CRUdJTi'] },
  *find(text) {
    for (const { 0: encoded, index } of text.matchAll(ENCODED_PEM)) {
      if (Buffer.from(encoded, 'base64').includes('PRIVATE KEY')) yield [index, endOfKey(text, index)];
    }
  },
});
