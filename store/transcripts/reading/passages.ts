// Transcripts in plain text are stored as passages: the consecutive lines of one speaker, without their
// prefixes, so that redaction sees a secret of several lines whole.
import type { JsonObject } from '../../base/json.js';
import { MB } from '../../base/limits.js';
import type { SourceRecord } from '../types.js';
import { countOf, shownText, textOf } from '../values.js';
import { type OversizedLine, readLines } from './lines.js';
import { oversizedRecord, recordOf } from './records.js';

export interface Speech {
  speaker: string;
  text: string;
}

interface Passage extends Speech {
  line: number;
  /** How many whole lines it has. */
  lines: number;
  /** Of an unterminated line: how much had been written, which redaction would hide. */
  length?: number;
}

export interface TextLine {
  text: string | OversizedLine;
  terminated: boolean;
}

const MOST_PASSAGE_LENGTH = 8 * MB;

export async function* readTextLines(path: string): AsyncGenerator<TextLine> {
  for await (const { lines, terminated } of readLines(path)) {
    for (const line of lines) {
      yield { text: typeof line === 'string' ? line.replace(/^\ufeff|\r$/g, '') : line, terminated };
    }
  }
}

/** `attribute` tells who wrote each line in turn. An unterminated line stands alone, to be outgrown later. */
export function passageRecords(lines: TextLine[], attribute: (line: string) => Speech): SourceRecord[] {
  const passages: (Passage | OversizedLine)[] = [];
  lines.forEach(({ text, terminated }, index) => {
    if (typeof text !== 'string') return void passages.push(text);
    const speech = attribute(text);
    const last = passages.at(-1);
    const continues = last && 'text' in last && last.speaker === speech.speaker;
    if (!terminated) passages.push({ line: index + 1, lines: 0, length: text.length, ...speech });
    else if (!continues || last.text.length > MOST_PASSAGE_LENGTH)
      passages.push({ line: index + 1, lines: 1, ...speech });
    else Object.assign(last, { lines: last.lines + 1, text: `${last.text}\n${speech.text}` });
  });
  return passages.map((passage) => ('text' in passage ? recordOf({ ...passage }) : oversizedRecord(passage)));
}

export const passageKey = ({ line, lines }: JsonObject) => `${shownText(line)} ${shownText(lines)}`;

/** Puts stored passages together again, from the longest version of each. */
export class Passages {
  readonly #byLine = new Map<number, JsonObject>();

  add(record: JsonObject) {
    const kept = this.#byLine.get(countOf(record.line)) ?? {};
    const lead = countOf(record.lines) - countOf(kept.lines) || countOf(record.length) - countOf(kept.length);
    if (lead >= 0) this.#byLine.set(countOf(record.line), record);
  }

  speeches() {
    const speeches: (Speech & { line: number })[] = [];
    let next = 0;
    for (const [line, { lines, speaker, text }] of [...this.#byLine].sort(([a], [b]) => a - b)) {
      if (line < next) continue;
      const last = speeches.at(-1);
      if (last && last.speaker === speaker) last.text += `\n${textOf(text)}`;
      else speeches.push({ line, speaker: shownText(speaker), text: textOf(text) });
      next = line + countOf(lines);
    }
    return speeches;
  }
}
