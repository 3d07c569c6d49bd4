import { changeFromTexts, joinedChange } from '../entries/changes.js';
import { knownFacts } from '../entries/facts.js';
import { withOutcome } from '../entries/tool-calls.js';
import { toolEntry } from '../entries/tool-entry.js';
import { Passages } from '../reading/passages.js';
import type { Entry, FileChange, Interpreter, SessionFacts, Stream, TranscriptSink } from '../types.js';
import { AiderUsage } from './usage.js';

const APPLIED = /^Applied edit to (.+)$/gm;
// These commands pass the rest of their line to the model.
const COMMAND = /^(!|\/(?!(ask|code|architect|context) +\S)[a-z-]+(\s|$))/;

export function interpretAider(sink: TranscriptSink, { sessionId }: Stream): Interpreter {
  const passages = new Passages();
  return {
    take: (record) => passages.add(record),
    end() {
      const facts: SessionFacts = {};
      const usage = new AiderUsage();
      let answer = '';
      for (const { line, speaker, text } of passages.speeches()) {
        const id = `${sessionId}-${line}`;
        const content = text.trim();
        if (!content) continue;
        if (speaker === 'user') usage.startPrompt();
        if (speaker === 'user') for (const entry of typed(id, content)) sink.entry(entry);
        if (speaker === 'assistant')
          sink.entry({ id, ts: null, type: 'assistant', content: (answer = content) });
        if (speaker !== 'tool') continue;
        for (const entry of reported(id, content, answer)) sink.entry(entry);
        for (const call of usage.callsIn(id, content)) sink.call(call);
        facts.agent_version ??= /^Aider v(\S+)/m.exec(content)?.[1];
        facts.model = /^(?:Main model|Models?): (\S+) with /m.exec(content)?.[1] ?? facts.model;
      }
      sink.facts(knownFacts(facts));
    },
  };
}

/** Commands print nothing when they work, so several inputs can follow one another. */
function typed(id: string, text: string): Entry[] {
  const entries: Entry[] = [];
  for (const line of text.split('\n')) {
    const last = entries.at(-1);
    const base = { id: `${id}-${entries.length + 1}`, ts: null, content: line };
    if (last?.type === 'user') last.content += `\n${line}`;
    else if (COMMAND.test(line)) entries.push({ ...base, type: 'system', kind: 'command' });
    else if (line && line !== '<blank>') entries.push({ ...base, type: 'user' });
  }
  return entries;
}

function reported(id: string, text: string, answer: string): Entry[] {
  const edits = Array.from(text.matchAll(APPLIED), ([tool_output, path = ''], index) =>
    withOutcome(toolEntry({ id: `${id}-${index + 1}`, ts: null }, 'edit', { path }), {
      tool_output,
      changes: [changeIn(answer, path)],
    }),
  );
  const content = text
    .replace(APPLIED, '')
    .replace(/\n{2,}/g, '\n')
    .trim();
  return content ? [...edits, { id, ts: null, type: 'system', kind: 'notice', content }] : edits;
}

/** From the answer's search-and-replace blocks, each of which follows the name of its file. */
function changeIn(answer: string, path: string): FileChange {
  const edits: FileChange[] = [];
  let named = '';
  const [opening = '', ...blocks] = answer.split(/^<{5,9} SEARCH\s*\n/m);
  let before = opening;
  for (const block of blocks) {
    named = before.split('\n').findLast((line) => line.trim() && !line.startsWith('```')) ?? named;
    const [edit = '', after = ''] = block.split(/^>{5,9} REPLACE *$/m);
    const [search = '', replacement = ''] = edit.split(/^={5,9} *\n/m);
    if (named.replace(/[`*#:]/g, '').trim() === path) edits.push(changeFromTexts(path, search, replacement));
    before = after;
  }
  return joinedChange(path, edits);
}
