// Accounts for every piece of text in a transcript: it is shown in an entry, or a rule here says why it is left out.
import { onceAcrossStreams } from '../../store/transcripts/once.js';
import { placeholderOf } from '../../store/transcripts/placeholder.js';
import { identifyFile, readerNamed } from '../../store/transcripts/readers.js';
import { LEFT_OUT } from './left-out.js';

/** Every string in a value, with its path. `#` stands for any position in a list. */
function* stringsIn(value, path = '') {
  if (typeof value === 'string') yield { path, text: value };
  else if (Array.isArray(value)) for (const item of value) yield* stringsIn(item, `${path}.#`);
  else if (value && typeof value === 'object')
    for (const [key, item] of Object.entries(value)) yield* stringsIn(item, `${path}.${key}`);
}

const linesOf = (text) =>
  text
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);

/** Ids, times and names are single words. What a person says may be one too, so its usual fields always count. */
const isText = ({ path, text }) =>
  /\S\s+\S/.test(text) || (/\.(text|content|prompt|message)$/.test(path) && text.trim());

function parsed(text) {
  try {
    return text.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A record's type, with what tells its variants apart. */
const kindOf = (record) =>
  [
    record.type,
    record.subtype ?? record.attachment?.type ?? record.payload?.type ?? record.data?.type,
    record.payload?.role,
    record.isMeta && 'meta',
  ]
    .filter((part) => typeof part === 'string')
    .join('/');

async function shownAndRecorded(sources) {
  const shown = new Set();
  const show = (value) => {
    for (const { text } of stringsIn(value)) for (const line of linesOf(text)) shown.add(line);
  };
  const sink = onceAcrossStreams({
    entry: show,
    facts: show,
    subagent: (_, about) => show(about),
    call() {},
    unknown() {},
  });
  const records = [];
  for (const source of sources) {
    const reader = readerNamed(source.reader);
    const interpreter = reader.interpret(sink, source);
    for await (const batch of reader.records(source)) {
      for (const { value } of batch.filter(({ value }) => !placeholderOf(value))) {
        interpreter.take(value);
        records.push({ source, value });
      }
    }
    interpreter.end();
  }
  return { shown, records };
}

/** `leftOut` counts the pieces by reason. `lost` has those that are neither shown nor explained. */
export async function accountFor(files) {
  const sessions = new Map();
  for (const source of (await Promise.all(files.map(identifyFile))).flat().filter(Boolean))
    sessions.set(source.sessionId, [...(sessions.get(source.sessionId) ?? []), source]);

  const account = { shown: 0, leftOut: {}, lost: [] };
  for (const sources of sessions.values()) {
    const { shown, records } = await shownAndRecorded(sources);
    const isShown = (text) => linesOf(text).every((line) => shown.has(line));
    for (const { source, value } of records) {
      const rules = LEFT_OUT[source.reader] ?? [];
      const all = () => records.map((record) => record.value);
      const pieces = [...stringsIn(value, `${kindOf(value)} `)].flatMap((piece) =>
        !isShown(piece.text) && parsed(piece.text) ? [...stringsIn(parsed(piece.text), piece.path)] : [piece],
      );
      for (const { path, text } of pieces.filter(isText)) {
        // A rule with a pattern for the text explains only what that matches. The rest must be shown.
        let rest = text;
        let reason;
        for (const rule of isShown(text)
          ? []
          : rules.filter((each) => each.path.test(path) && (!each.when || each.when(value, all())))) {
          const less = rest.replace(rule.text ?? /[^]*/, '\n');
          if (less !== rest) reason ??= rule.reason;
          rest = less;
        }
        if (!isShown(rest)) account.lost.push({ file: source.path, path, text: rest.trim().slice(0, 100) });
        else if (reason) account.leftOut[reason] = (account.leftOut[reason] ?? 0) + 1;
        else account.shown++;
      }
    }
  }
  return account;
}
