// The trailer in a commit message that is still being written.
import fs from 'node:fs';
import type { Checkout } from '../../../store/git/checkout.js';
import { ownPath } from '../../../store/ledger/enabled.js';
import { TRAILER, trailersIn } from '../../../store/records/checkpoints/trailer.js';

/** What prepare-commit-msg found out, for commit-msg. */
export interface Decision {
  id: string;
  /** Empty when no editor is opened, since git then keeps every line. */
  comment: string;
  /** The text of the commit template, if one was used. Git refuses a message that still equals it. */
  template?: string;
}

export const decisionFile = (checkout: Checkout) => ownPath(checkout, 'trailer.json');

const TRAILER_LINE = /^[\w-]+: \S|^\(cherry picked from/;

/**
 * Splits a message into its body and the trailing comments, and lists the body's own `words`. Latin-1 keeps the bytes
 * of any encoding.
 */
function readMessage(file: string, comment: string) {
  const lines = fs.readFileSync(file, 'latin1').split('\n');
  const isComment = (line: string) => comment !== '' && line.startsWith(comment);
  const scissors = lines.findIndex((line) => isComment(line) && line.includes(' >8 '));
  const end =
    lines.findLastIndex((line, at) => (scissors < 0 || at < scissors) && line.trim() && !isComment(line)) + 1;
  const body = lines.slice(0, end);
  const words = body.filter(
    (line) =>
      line.trim() && !isComment(line) && !/^Signed-off-by: /.test(line) && !line.startsWith(`${TRAILER}: `),
  );
  return { body, rest: lines.slice(end), words: words.join('\n') };
}

export const wordsOf = (file: string, comment: string) => readMessage(file, comment).words;

/** Adds the trailer to a message that has words of its own, and takes it out of one that has none, so that git still aborts. */
export function settleTrailer(file: string, { id, comment, template }: Decision) {
  const { body, rest, words } = readMessage(file, comment);
  const write = (lines: string[]) =>
    fs.writeFileSync(file, [...lines, ...(rest.length ? rest : [''])].join('\n'), 'latin1');
  if (!words || words === template) return write(body.filter((line) => !line.startsWith(`${TRAILER}: `)));
  // An amended commit keeps its own. Those that a squash quotes are indented, and do not count.
  if (trailersIn(body.filter((line) => !/^\s/.test(line)).join('\n')).length) return;
  const lastParagraph = body.findLastIndex((line) => !line.trim()) + 1;
  const joins = lastParagraph > 0 && body.slice(lastParagraph).every((line) => TRAILER_LINE.test(line));
  write([...body, ...(joins ? [] : ['']), `${TRAILER}: ${id}`]);
}
